import { clamp } from '../../../common/units.js';
import { addressOf, type Address, type Workspace } from '../../kernels/workspace.js';
import { Average } from '../../dsp/average.js';
import type { CarrierEstimate } from './carrier-search.js';
import { LoopBandwidth, type LoopGains } from './loop-bandwidth.js';
import { allocateIntegers, plotPoints, type Placed, type PlanarQueue } from '../../dsp/planar.js';

interface CarrierKernels {
  track(
    i: Address,
    q: Address,
    count: number,
    blockSymbols: number,
    quadrature: boolean,
    loop: Address,
    statistics: Address,
    phaseGain: number,
    frequencyGain: number,
    outI: Address,
    outQ: Address,
  ): void;
}

/** What 1.0 becomes in derotated symbols. */
export const SYMBOL_SCALE = 1024;

/** The carrier at the head of the symbol queue, kept where kernels can update it. */
export class Oscillator implements CarrierEstimate {
  readonly address: Address;
  private readonly state: Float64Array;

  constructor(workspace: Workspace) {
    this.state = workspace.allocate(Float64Array, 2);
    this.address = addressOf(this.state);
  }

  get phaseTurns(): number {
    return this.state[0];
  }

  get turnsPerSymbol(): number {
    return this.state[1];
  }

  set({ phaseTurns, turnsPerSymbol }: CarrierEstimate): void {
    this.state[0] = phaseTurns;
    this.state[1] = turnsPerSymbol;
  }

  shift(turnsPerSymbol: number): void {
    this.state[1] += turnsPerSymbol;
  }
}

/** A block is short enough for the loop to act as a continuous one while bandwidth times length stays below this. */
const LARGEST_BANDWIDTH_PER_BLOCK = 0.07;
/** A loop that phase noise has widened may go further, which saves work. */
const LARGEST_WIDENED_PER_BLOCK = 0.14;
const SHORTEST_BLOCK_SYMBOLS = 8;
/** Symbols leave in multiples of this, which lets later kernels work on whole words. */
const OUTPUT_MULTIPLE = 256;
const LOCK_SYMBOLS = 32;
const LOCK_MEMORY_SYMBOLS = 2048;
const LOCK_THRESHOLD = 0.035;
/** Seven standard deviations of the recent alignment in noise. */
const COLLAPSE = 0.25;

/**
 * Tracks the carrier of BPSK (on the I axis) or QPSK (on the diagonals), by soft decisions. The half-symbols of OQPSK
 * (`staggered`) are BPSK that turns by a quarter at each step, and are tracked as that: what each leaves on Q cancels
 * against its neighbours in the phase detector's sum.
 */
export class CarrierLoop {
  /** What `track` gave, on the scale of SYMBOL_SCALE. */
  readonly output: Placed<Int16Array>;
  private readonly kernels: CarrierKernels;
  private readonly cleanBandwidth: number;
  private readonly bandwidth: LoopBandwidth;
  private blockSymbols = OUTPUT_MULTIPLE;
  private gains: LoopGains = { phaseGain: 0, frequencyGain: 0 };
  private readonly alignment = new Average(LOCK_MEMORY_SYMBOLS / LOCK_SYMBOLS);
  private readonly recentAlignment = new Average(8);
  private outputCount = 0;

  /** `bandwidth` is the loop's noise bandwidth, in symbol rates. If `adaptive`, phase noise widens it from there. */
  constructor(
    workspace: Workspace,
    private readonly symbols: PlanarQueue,
    private readonly oscillator: Oscillator,
    private readonly order: 2 | 4 | 'staggered',
    bandwidth: number,
    private readonly adaptive = true,
  ) {
    this.kernels = workspace.kernels('carrier');
    this.output = allocateIntegers(workspace, symbols.i.length);
    this.cleanBandwidth = order === 'staggered' ? bandwidth / 2 : bandwidth;
    this.bandwidth = new LoopBandwidth(workspace);
    this.setGains();
  }

  get locked(): boolean {
    return this.alignment.value > LOCK_THRESHOLD;
  }

  /** Derotates the waiting symbols into `output`, and returns how many: a multiple of 256 unless `draining`. */
  track(draining: boolean): number {
    const { symbols, output, gains } = this;
    const count = draining ? symbols.length : symbols.length - (symbols.length % OUTPUT_MULTIPLE);
    if (count === 0) return 0;
    const [i, q] = [symbols.iAt(symbols.head), symbols.qAt(symbols.head)];
    if (this.order === 'staggered') this.oscillator.shift(1 / 4);
    this.kernels.track(
      i,
      q,
      count,
      this.blockSymbols,
      this.order === 4,
      this.oscillator.address,
      this.bandwidth.statisticsAddress,
      gains.phaseGain,
      gains.frequencyGain,
      output.iAt(0),
      output.qAt(0),
    );
    if (this.order === 'staggered') this.oscillator.shift(-1 / 4);
    symbols.head += count;
    this.outputCount = count;
    if (count >= LOCK_SYMBOLS) this.measureAlignment();
    const mostWidening = LARGEST_WIDENED_PER_BLOCK / SHORTEST_BLOCK_SYMBOLS / this.cleanBandwidth;
    if (this.adaptive && this.bandwidth.adapt(mostWidening)) this.setGains();
    return count;
  }

  /** For a carrier that has just been found. */
  start(): void {
    this.bandwidth.clear();
    this.setGains();
    this.alignment.clear();
    this.alignment.add(6 * LOCK_THRESHOLD, 16);
    this.recentAlignment.add(6 * LOCK_THRESHOLD, 8);
  }

  recentPoints(): number[] {
    const { output, outputCount } = this;
    if (this.order !== 'staggered') return plotPoints(output, outputCount, SYMBOL_SCALE);
    const rail = (first: number): Int16Array => output.i.subarray(0, outputCount).filter((_, n) => n % 2 === first);
    return plotPoints({ i: rail(0), q: rail(1) }, outputCount >> 1, SYMBOL_SCALE);
  }

  private setGains(): void {
    const { cleanBandwidth, bandwidth } = this;
    const longest =
      Math.min(LARGEST_BANDWIDTH_PER_BLOCK, LARGEST_WIDENED_PER_BLOCK / bandwidth.widening) / cleanBandwidth;
    this.blockSymbols = clamp(2 ** Math.floor(Math.log2(longest)), SHORTEST_BLOCK_SYMBOLS, OUTPUT_MULTIPLE);
    this.gains = bandwidth.gains(cleanBandwidth, this.blockSymbols);
  }

  /** The mean of cos(order × angle from the nearest point): 1 when clean, 0 when the constellation spins. */
  private measureAlignment(): void {
    const { i, q } = this.output;
    let sum = 0;
    for (let n = 0; n < LOCK_SYMBOLS; n++) {
      const doubled = (i[n] * i[n] - q[n] * q[n]) / (i[n] * i[n] + q[n] * q[n] + 1);
      sum += this.order === 4 ? 1 - 2 * doubled * doubled : doubled;
    }
    const measured = i[0] === 0 && q[0] === 0 ? 0 : sum / LOCK_SYMBOLS;
    this.recentAlignment.add(measured);
    // On a good signal a collapse is beyond doubt long before the slow average has run down.
    if (this.recentAlignment.value < this.alignment.value - COLLAPSE) this.alignment.clear();
    else this.alignment.add(measured);
  }
}
