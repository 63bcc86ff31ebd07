import { clamp } from '../../../common/units.js';
import { addressOf, type Address, type Workspace } from '../../kernels/workspace.js';
import { LARGEST_CLOCK_OFFSET, type ClockEstimate } from './clock-search.js';
import { allocateFloats, type Placed, type PlanarQueue } from '../../dsp/planar.js';
import type { PolyphaseFilter, PolyphaseKernels } from '../../dsp/polyphase-filter.js';
import { SymbolMeter } from '../../measure/symbol-meter.js';

/** The loop is closed once in this many symbols. */
export const CLOCK_BLOCK_SYMBOLS = 512;
/** Above this rate, a settled loop looks at one symbol in eight, and takes up to so many blocks as one. */
const SPARSE_SYMBOL_RATE = 2e6;
const SPARSE_SHARE = 1 / 8;
const MOST_SPARSE_BLOCKS = 8;
const SETTLED_BLOCKS = 128;
const LONGEST_MEMORY_BLOCKS = 512;
const LEVEL_MEMORY_SYMBOLS = 4096;
const ESN0_MEMORY_SECONDS = 0.2;

/**
 * Runs the matched filter once a symbol, and keeps it on time with Gardner's detector. The gains are those of a
 * straight line fitted through all the timing errors so far, so the loop narrows by itself as it settles.
 */
export class ClockLoop {
  readonly meter: SymbolMeter;
  /** The filter position of the next symbol, in the sample queue. */
  position = 0;
  samplesPerSymbol: number;

  private readonly kernels: PolyphaseKernels;
  private readonly symbolFilter: Pick<PolyphaseFilter, 'run'>;
  private readonly midpoints: Placed;
  private readonly sums: Float32Array;
  private readonly sumsAddress: Address;
  /** Gardner's error for a clean signal, for each symbol that the timing is off. */
  private readonly slope: number;
  private readonly sparse: boolean;
  private gain = 1;
  private memoryBlocks = 0;

  constructor(
    workspace: Workspace,
    private readonly filter: PolyphaseFilter,
    private readonly nominalSamplesPerSymbol: number,
    symbolRate: number,
    rollOff: number,
  ) {
    this.kernels = workspace.kernels('polyphase');
    this.symbolFilter = filter.forStep(nominalSamplesPerSymbol);
    this.midpoints = allocateFloats(workspace, CLOCK_BLOCK_SYMBOLS);
    this.sums = workspace.allocate(Float32Array, 4);
    this.sumsAddress = addressOf(this.sums);
    this.slope = (8 * Math.sin((Math.PI * rollOff) / 2)) / (4 - rollOff ** 2);
    this.sparse = symbolRate > SPARSE_SYMBOL_RATE;
    this.meter = new SymbolMeter(rollOff, ESN0_MEMORY_SECONDS * symbolRate * (this.sparse ? SPARSE_SHARE : 1));
    this.samplesPerSymbol = nominalSamplesPerSymbol;
  }

  get offsetPpm(): number {
    return 1e6 * (this.nominalSamplesPerSymbol / this.samplesPerSymbol - 1);
  }

  /** `symbols` is how many the estimate was made from. */
  start(estimate: ClockEstimate, symbols: number): void {
    this.position = estimate.position;
    this.samplesPerSymbol = estimate.samplesPerSymbol;
    this.gain = estimate.gain;
    this.memoryBlocks = (2 * symbols) / CLOCK_BLOCK_SYMBOLS;
    this.meter.clear();
  }

  /** For a clock that can be measured only behind the carrier loop: takes that loop's output. */
  observeDerotated?(symbols: Placed<Int16Array>, count: number): void;

  /** Turns samples into symbols of unit power, in whole blocks unless `draining`. */
  run(samples: PlanarQueue<Int16Array>, symbols: PlanarQueue, draining: boolean): void {
    for (;;) {
      const available = this.filter.outputsWithin(samples.tail, this.position, this.samplesPerSymbol);
      const blocks = Math.min(Math.floor(available / CLOCK_BLOCK_SYMBOLS), this.looksSparsely ? MOST_SPARSE_BLOCKS : 1);
      const count = blocks === 0 && draining ? available : blocks * CLOCK_BLOCK_SYMBOLS;
      if (count === 0) break;
      this.symbolFilter.run(samples, this.position, this.samplesPerSymbol, this.gain, symbols, symbols.tail, count);
      const next = this.position + count * this.samplesPerSymbol;
      this.position = blocks > 0 ? next + this.correct(samples, symbols, count) : next;
      symbols.tail += count;
    }
    samples.head = Math.min(samples.tail, Math.floor(this.position));
    this.position -= samples.head;
    samples.compact();
  }

  private get looksSparsely(): boolean {
    return this.sparse && this.memoryBlocks > SETTLED_BLOCKS;
  }

  /** Measures the `span` symbols just filtered, and returns the timing's correction in samples. */
  protected correct(samples: PlanarQueue<Int16Array>, symbols: PlanarQueue, span: number): number {
    const { midpoints, sums, samplesPerSymbol } = this;
    const count = this.looksSparsely ? span * SPARSE_SHARE : span - 4;
    this.symbolFilter.run(
      samples,
      this.position + samplesPerSymbol / 2,
      samplesPerSymbol,
      this.gain,
      midpoints,
      0,
      count,
    );
    this.kernels.measureSymbols(
      symbols.iAt(symbols.tail),
      symbols.qAt(symbols.tail),
      midpoints.iAt(0),
      midpoints.qAt(0),
      count,
      this.sumsAddress,
    );
    this.meter.add(count, sums[1], sums[2], sums[3]);
    return this.closeLoop(sums[0] / sums[1], sums[1] / count, count, span);
  }

  /**
   * Corrects the rate and the gain by Gardner's error (against the power) and the power, as measured on `count` of the
   * last `span` symbols. Returns the timing's correction in samples.
   */
  protected closeLoop(error: number, power: number, count: number, span: number): number {
    const { samplesPerSymbol, nominalSamplesPerSymbol: nominal } = this;
    const blocks = span / CLOCK_BLOCK_SYMBOLS;
    if (!(power > 1e-9)) return 0;
    // A jump in level is followed at once; otherwise the gain must not add noise of its own.
    this.gain *=
      power > 4 || power < 1 / 4 ? 1 / Math.sqrt(power) : 1 - ((power - 1) * count) / (2 * LEVEL_MEMORY_SYMBOLS);

    const errorSymbols = clamp(error / (this.slope * Math.max(0.4, this.meter.signalShare)), -0.5, 0.5);
    const errorSamples = blocks * samplesPerSymbol * errorSymbols;
    const n = (this.memoryBlocks = Math.min(this.memoryBlocks + blocks, LONGEST_MEMORY_BLOCKS));
    const corrected = samplesPerSymbol + (errorSamples * 6) / (n * (n + 1)) / CLOCK_BLOCK_SYMBOLS;
    this.samplesPerSymbol = clamp(
      corrected,
      nominal * (1 - 2 * LARGEST_CLOCK_OFFSET),
      nominal * (1 + 2 * LARGEST_CLOCK_OFFSET),
    );
    return (errorSamples * (4 * n - 2)) / (n * (n + 1));
  }
}
