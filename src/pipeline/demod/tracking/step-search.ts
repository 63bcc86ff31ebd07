import { Fourier, phaseOfLine } from '../../dsp/fourier.js';
import type { Placed } from '../../dsp/planar.js';
import { addressOf, type Address, type Workspace } from '../../kernels/workspace.js';
import type { CarrierEstimate } from './carrier-search.js';

interface StripKernel {
  sumStripped(i: Address, q: Address, groups: number, groupSymbols: number, quadrature: boolean, sums: Address): void;
}

/** What a loop made of `count` symbols, from `first` on in its output. */
export interface Tracked {
  output: Placed<Int16Array>;
  first: number;
  count: number;
  /** By how much it led the old carrier at a symbol. */
  leadTurnsAt(at: number): number;
  /** The mean of a stripped symbol while the carrier is held, and what turns sums of them into log-likelihoods. */
  level: number;
  llrScale: number;
}

/** The new carrier against the old, and the symbol from which it holds. Its phase is that symbol's. */
export interface Step extends CarrierEstimate {
  at: number;
}

/** Stripped symbols are summed in such groups, which sets the largest step: about 2% of the symbol rate in QPSK. */
const GROUP = 4;
/** The line's power over the mean. Noise alone reaches this about once in ten thousand tries. */
const DETECTION_RATIO = 16;
/** The new carrier's line has at least this share of the old one's height, and explains the symbols better by this. */
const LEAST_LINE_SHARE = 0.5;
const LEAST_GAIN_LLR = 8;
/** What a join loses if the two phases are as far apart as they can be. */
const BROKEN_PHASE_LLR = 8;

/** Finds a step of frequency in symbols that a loop has failed to track, by the line in their `power`. */
export class StepSearch {
  private readonly kernel: StripKernel;
  private readonly fourier: Fourier;
  private readonly sum: Float64Array;
  private readonly trackedSums: Float64Array;
  private readonly coastedSums: Float64Array;

  /** The new carrier is looked for in the last `windowSymbols`, a power of two. */
  constructor(
    workspace: Workspace,
    private readonly power: 2 | 4,
    private readonly windowSymbols: number,
    mostSymbols: number,
  ) {
    this.kernel = workspace.kernels('strip');
    this.fourier = new Fourier((2 * windowSymbols) / GROUP);
    this.sum = workspace.allocate(Float64Array, 2);
    this.trackedSums = workspace.allocate(Float64Array, (2 * mostSymbols) / GROUP);
    this.coastedSums = workspace.allocate(Float64Array, (2 * mostSymbols) / GROUP);
  }

  /** The real and imaginary parts of the sum of stripped symbols, lent until the next call. */
  sumOf(symbols: Placed<Int16Array>, first: number, count: number): Float64Array {
    this.strip(symbols, first, 1, count, this.sum);
    return this.sum;
  }

  /** `coasted` has the same symbols, derotated by the old carrier alone. Null if the loop did as well as can be done. */
  find(coasted: Placed<Int16Array>, tracked: Tracked): Step | null {
    const { fourier, power, windowSymbols, coastedSums } = this;
    const [groups, windowGroups] = [tracked.count / GROUP, windowSymbols / GROUP];
    this.strip(coasted, 0, groups, GROUP, coastedSums);
    fourier.input.set(coastedSums.subarray(2 * (groups - windowGroups), 2 * groups));
    fourier.transform();
    const line = fourier.peak();
    const noisePower = fourier.input.reduce((sum, value) => sum + value * value, 0);
    const leastPower = Math.max(DETECTION_RATIO * noisePower, (LEAST_LINE_SHARE * tracked.level * windowSymbols) ** 2);
    if (!(line.power > leastPower)) return null;
    const startTurns = phaseOfLine(fourier.input, windowGroups, line.turns) - line.turns * (groups - windowGroups);
    return this.bestJoin(tracked, {
      phaseTurns: (startTurns - (line.turns * (GROUP - 1)) / (2 * GROUP)) / power,
      turnsPerSymbol: line.turns / GROUP / power,
    });
  }

  /** The likeliest place for the loop to have given way to this carrier. That is also what tells which of its phases. */
  private bestJoin(tracked: Tracked, { phaseTurns, turnsPerSymbol }: CarrierEstimate): Step | null {
    const { power, coastedSums, trackedSums } = this;
    const groups = tracked.count / GROUP;
    this.strip(tracked.output, tracked.first, groups, GROUP, trackedSums);
    let [best, bestLlr, gain]: [Step | null, number, number] = [null, LEAST_GAIN_LLR, 0];
    for (let group = groups - 1; group >= 0; group--) {
      const at = group * GROUP;
      const angle = 2 * Math.PI * power * (phaseTurns + turnsPerSymbol * (at + (GROUP - 1) / 2));
      const along = coastedSums[2 * group] * Math.cos(angle) + coastedSums[2 * group + 1] * Math.sin(angle);
      gain += tracked.llrScale * (along - trackedSums[2 * group]);
      if (gain <= bestLlr) continue;
      const leadTurns = tracked.leadTurnsAt(at);
      const apart = power * (phaseTurns + turnsPerSymbol * at - leadTurns);
      const llr = gain - BROKEN_PHASE_LLR * Math.sin(Math.PI * apart) ** 2;
      if (llr <= bestLlr) continue;
      bestLlr = llr;
      best = { at, phaseTurns: leadTurns + (apart - Math.round(apart)) / power, turnsPerSymbol };
    }
    return best;
  }

  private strip(symbols: Placed<Int16Array>, first: number, groups: number, size: number, sums: Float64Array): void {
    this.kernel.sumStripped(symbols.iAt(first), symbols.qAt(first), groups, size, this.power === 4, addressOf(sums));
  }
}
