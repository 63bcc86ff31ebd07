import { clamp } from '../../../common/units.js';
import { addressOf, type Address, type Workspace } from '../../kernels/workspace.js';
import { Average } from '../../dsp/average.js';
import type { CarrierEstimate } from './carrier-search.js';
import { LoopBandwidth, type LoopGains } from './loop-bandwidth.js';
import { allocateIntegers, plotPoints, type Placed, type PlanarQueue } from '../../dsp/planar.js';

interface CarrierKernels {
  derotate(i: Address, q: Address, count: number, phase: number, frequency: number, outI: Address, outQ: Address): void;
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
export const OUTPUT_MULTIPLE = 256;
const LOCK_SYMBOLS = 32;
const LOCK_MEMORY_SYMBOLS = 2048;
const LOCK_THRESHOLD = 0.035;
/** Seven standard deviations of the recent alignment in noise. */
const COLLAPSE = 0.25;

export type LoopOrder = 2 | 4 | 'staggered';

/**
 * Tracks the carrier of BPSK (on the I axis) or QPSK (on the diagonals), by soft decisions. The half-symbols of OQPSK
 * (`staggered`) are BPSK that turns by a quarter at each step, and are tracked as that: what each leaves on Q cancels
 * against its neighbours in the phase detector's sum.
 */
export class CostasLoop {
  private readonly kernels: CarrierKernels;
  private readonly cleanBandwidth: number;
  private readonly bandwidth: LoopBandwidth;
  private readonly staggerTurns: number;
  private blockSymbols = OUTPUT_MULTIPLE;
  private gains: LoopGains = { phaseGain: 0, frequencyGain: 0 };

  /** `bandwidth` is the loop's noise bandwidth on a clean signal, in symbol rates. */
  constructor(
    workspace: Workspace,
    private readonly oscillator: Oscillator,
    private readonly order: LoopOrder,
    bandwidth: number,
  ) {
    this.kernels = workspace.kernels('carrier');
    this.cleanBandwidth = order === 'staggered' ? bandwidth / 2 : bandwidth;
    this.staggerTurns = order === 'staggered' ? 1 / 4 : 0;
    this.bandwidth = new LoopBandwidth(workspace);
    this.setGains();
  }

  /** Derotates `count` symbols onto the scale of SYMBOL_SCALE, and moves the oscillator past them. */
  run(input: Placed, from: number, count: number, output: Placed<Int16Array>, to: number): void {
    const { oscillator, gains, staggerTurns } = this;
    oscillator.shift(staggerTurns);
    this.kernels.track(
      input.iAt(from),
      input.qAt(from),
      count,
      this.blockSymbols,
      this.order === 4,
      oscillator.address,
      this.bandwidth.statisticsAddress,
      gains.phaseGain,
      gains.frequencyGain,
      output.iAt(to),
      output.qAt(to),
    );
    oscillator.shift(-staggerTurns);
  }

  /** Derotates by a given carrier, with the loop open. It may write 7 values too many. */
  coast(
    input: Placed,
    from: number,
    count: number,
    carrier: CarrierEstimate,
    output: Placed<Int16Array>,
    to = 0,
  ): void {
    const turns = carrier.turnsPerSymbol + this.staggerTurns;
    for (let n = 0; n < count; n += OUTPUT_MULTIPLE) {
      const [i, q, length] = [input.iAt(from + n), input.qAt(from + n), Math.min(OUTPUT_MULTIPLE, count - n)];
      this.kernels.derotate(
        i,
        q,
        length,
        carrier.phaseTurns + n * turns,
        turns,
        output.iAt(to + n),
        output.qAt(to + n),
      );
    }
  }

  /** Lets phase noise widen the loop. */
  adapt(): void {
    if (this.bandwidth.adapt(LARGEST_WIDENED_PER_BLOCK / SHORTEST_BLOCK_SYMBOLS / this.cleanBandwidth)) this.setGains();
  }

  /** For a carrier that has just been found. */
  restart(): void {
    this.bandwidth.clear();
    this.setGains();
  }

  private setGains(): void {
    const { cleanBandwidth, bandwidth } = this;
    const longest =
      Math.min(LARGEST_BANDWIDTH_PER_BLOCK, LARGEST_WIDENED_PER_BLOCK / bandwidth.widening) / cleanBandwidth;
    this.blockSymbols = clamp(2 ** Math.floor(Math.log2(longest)), SHORTEST_BLOCK_SYMBOLS, OUTPUT_MULTIPLE);
    this.gains = bandwidth.gains(cleanBandwidth, this.blockSymbols);
  }
}

/** A Costas loop at the head of the symbol queue, with a lock detector. */
export class CarrierLoop {
  /** What `track` gave, on the scale of SYMBOL_SCALE. */
  readonly output: Placed<Int16Array>;
  private readonly loop: CostasLoop;
  private readonly alignment = new Average(LOCK_MEMORY_SYMBOLS / LOCK_SYMBOLS);
  private readonly recentAlignment = new Average(8);
  private outputCount = 0;

  /** If `adaptive`, phase noise widens the loop from `bandwidth`. */
  constructor(
    workspace: Workspace,
    private readonly symbols: PlanarQueue,
    oscillator: Oscillator,
    private readonly order: 2 | 4,
    bandwidth: number,
    private readonly adaptive = true,
  ) {
    this.loop = new CostasLoop(workspace, oscillator, order, bandwidth);
    this.output = allocateIntegers(workspace, symbols.i.length);
  }

  get locked(): boolean {
    return this.alignment.value > LOCK_THRESHOLD;
  }

  /** Derotates the waiting symbols into `output`, and returns how many: a multiple of 256 unless `draining`. */
  track(draining: boolean): number {
    const { symbols, loop } = this;
    const count = draining ? symbols.length : symbols.length - (symbols.length % OUTPUT_MULTIPLE);
    if (count === 0) return 0;
    loop.run(symbols, symbols.head, count, this.output, 0);
    symbols.head += count;
    this.outputCount = count;
    if (count >= LOCK_SYMBOLS) this.measureAlignment();
    if (this.adaptive) loop.adapt();
    return count;
  }

  /** For a carrier that has just been found. */
  start(): void {
    this.loop.restart();
    this.alignment.clear();
    this.alignment.add(6 * LOCK_THRESHOLD, 16);
    this.recentAlignment.add(6 * LOCK_THRESHOLD, 8);
  }

  recentPoints(): number[] {
    return plotPoints(this.output, this.outputCount, SYMBOL_SCALE);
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
