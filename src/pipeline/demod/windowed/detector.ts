import { clamp } from '../../../common/units.js';
import { Equaliser } from './equaliser.js';
import { interpolate } from '../../dsp/interpolation.js';
import { createSeries, Smoother, stripData, TINY, turnsNear, type Series } from './series.js';

/** One way to read the symbols. No way is best for every signal, so several run side by side. */
export interface Hypothesis {
  /** The phase is averaged over about three times this many symbols: the counterpart of a loop's bandwidth. */
  phaseReach: number;
  timing: 'steady' | 'wideband';
  /** Follows a frequency that leaves the window's fit, as when a receiver is retuned in steps against Doppler. */
  followsSteps?: true;
  /** Cutting tones down saves a signal from a whistle, and harms one that has lines of its own. */
  tones: 'cut' | 'kept';
  equalised: boolean;
}

/** The first estimate of the phase is made once in this many symbols. */
const PHASE_GROUP = 2;
const FREQUENCY_REACH = 16;
const LEVEL_REACH = 40;
const NOISE_REACH = 96;
/** Decisions level off at this share of the level: a ramp that stands in for the ideal tanh. */
const DECISION_KNEE = 0.5;
/** Noise alone reads as a signal of about this share of its power. */
const LEAST_SIGNAL_SHARE = 0.03;

/** Turns a window's samples into soft decisions, with a phase that is taken from before and after each symbol. */
export class Detector {
  /** BPSK on the I axis, QPSK on the diagonals. */
  readonly symbols: Series;
  /** The size of a clean rail at each symbol. */
  readonly levels: Float64Array;
  /** What turns a rail's value into the log of the odds that it was sent positive. */
  readonly weights: Float64Array;

  private readonly smoother: Smoother;
  private readonly equaliser: Equaliser;
  /** The unit vectors that the symbols have been turned back by. */
  private readonly phases: Series;
  private readonly scratch: Series;
  private readonly smoothed: Series;
  private count = 0;

  constructor(
    mostSymbols: number,
    private readonly order: 2 | 4,
  ) {
    this.symbols = createSeries(mostSymbols);
    this.levels = new Float64Array(mostSymbols);
    this.weights = new Float64Array(mostSymbols);
    this.smoother = new Smoother(mostSymbols);
    this.equaliser = new Equaliser(mostSymbols, order);
    this.phases = createSeries(mostSymbols);
    this.scratch = createSeries(mostSymbols);
    this.smoothed = createSeries(mostSymbols);
  }

  run(samples: Series, positions: Float64Array, count: number, hypothesis: Hypothesis): void {
    const { phaseReach, equalised, followsSteps } = hypothesis;
    const { symbols, phases } = this;
    this.count = count;
    for (let n = 0; n < count; n++) {
      symbols.i[n] = interpolate(samples.i, positions[n]);
      symbols.q[n] = interpolate(samples.q, positions[n]);
    }
    phases.i.fill(1);
    phases.q.fill(0);
    if (followsSteps) this.followFrequency();
    this.alignBlindly(phaseReach);
    this.measureLevels();
    this.alignByDecisions(phaseReach);
    if (equalised) {
      this.equalise(samples, positions);
      this.measureLevels();
    }
    this.weigh();
  }

  private turnBack(n: number, cos: number, sin: number): void {
    const { symbols, phases } = this;
    const x = symbols.i[n];
    symbols.i[n] = x * cos + symbols.q[n] * sin;
    symbols.q[n] = symbols.q[n] * cos - x * sin;
    const before = phases.i[n];
    phases.i[n] = before * cos - phases.q[n] * sin;
    phases.q[n] = before * sin + phases.q[n] * cos;
  }

  /** Takes out the mean step of phase from each group of symbols to the next. */
  private followFrequency(): void {
    const { scratch, smoothed: steps, count, order } = this;
    const groups = Math.ceil(count / PHASE_GROUP);
    stripData(this.symbols, count, order, PHASE_GROUP, scratch);
    for (let group = 0; group < groups; group++) {
      const next = Math.min(group + 1, groups - 1);
      steps.i[group] = scratch.i[next] * scratch.i[group] + scratch.q[next] * scratch.q[group];
      steps.q[group] = scratch.q[next] * scratch.i[group] - scratch.i[next] * scratch.q[group];
    }
    this.smoother.runBoth(steps, groups, FREQUENCY_REACH / PHASE_GROUP, steps);
    for (let group = 0, n = 0, angle = 0; n < count; group++) {
      const step = Math.atan2(steps.q[group], steps.i[group]) / order / PHASE_GROUP;
      for (const end = Math.min(count, n + PHASE_GROUP); n < end; n++, angle += step)
        this.turnBack(n, Math.cos(angle), Math.sin(angle));
    }
  }

  private alignBlindly(reach: number): void {
    const { scratch, count, order } = this;
    stripData(this.symbols, count, order, PHASE_GROUP, scratch);
    this.smoother.runBoth(scratch, Math.ceil(count / PHASE_GROUP), Math.ceil(reach / PHASE_GROUP), scratch);
    for (let group = 0, n = 0, turns = 0; n < count; group++) {
      turns = turnsNear(scratch.i[group], scratch.q[group], turns);
      const cos = Math.cos((2 * Math.PI * turns) / order);
      const sin = Math.sin((2 * Math.PI * turns) / order);
      for (const end = Math.min(count, n + PHASE_GROUP); n < end; n++) this.turnBack(n, cos, sin);
    }
  }

  /** Decisions strip the data with less noise than a power does. */
  private alignByDecisions(reach: number): void {
    const { scratch, smoothed, count, levels } = this;
    const { i, q } = this.symbols;
    for (let n = 0; n < count; n++) {
      const scale = 1 / (DECISION_KNEE * levels[n]);
      const x = clamp(i[n] * scale, -1, 1);
      const y = this.order === 4 ? clamp(q[n] * scale, -1, 1) : 0;
      scratch.i[n] = i[n] * x + q[n] * y;
      scratch.q[n] = q[n] * x - i[n] * y;
    }
    this.smoother.runBoth(scratch, count, reach, smoothed);
    // A symbol must not vouch for itself.
    const ownShare = 1 / (2 * reach + 1);
    for (let n = 0; n < count; n++) {
      const x = smoothed.i[n] - ownShare * scratch.i[n] + TINY;
      const y = smoothed.q[n] - ownShare * scratch.q[n];
      const scale = 1 / Math.sqrt(x * x + y * y);
      this.turnBack(n, x * scale, y * scale);
    }
  }

  /** BPSK's Q rail holds as much noise as its I rail, so their difference is the signal alone, even in a fade. */
  private measureLevels(): void {
    const { scratch, levels, count } = this;
    const { i, q } = this.symbols;
    const bpsk = this.order === 2;
    for (let n = 0; n < count; n++) {
      scratch.i[n] = bpsk ? i[n] * i[n] : Math.abs(i[n]);
      scratch.q[n] = bpsk ? q[n] * q[n] : Math.abs(q[n]);
    }
    this.smoother.runBoth(scratch, count, LEVEL_REACH, scratch);
    for (let n = 0; n < count; n++) {
      const x = scratch.i[n];
      const y = scratch.q[n];
      levels[n] = (bpsk ? Math.sqrt(Math.max(0, x - y, LEAST_SIGNAL_SHARE * x)) : (x + y) / 2) + TINY;
    }
  }

  private equalise(samples: Series, positions: Float64Array): void {
    const { symbols, phases, count } = this;
    const { input } = this.equaliser;
    for (let n = 0; n < count; n++) {
      const between = (positions[n] + positions[Math.min(n + 1, count - 1)]) / 2;
      const x = interpolate(samples.i, between);
      const y = interpolate(samples.q, between);
      input.i[2 * n] = symbols.i[n];
      input.q[2 * n] = symbols.q[n];
      input.i[2 * n + 1] = x * phases.i[n] + y * phases.q[n];
      input.q[2 * n + 1] = y * phases.i[n] - x * phases.q[n];
    }
    this.equaliser.run(symbols, this.levels, count);
  }

  private weigh(): void {
    const { weights, levels, count } = this;
    for (let n = 0; n < count; n++) weights[n] = (Math.abs(this.symbols.i[n]) - levels[n]) ** 2;
    this.smoother.run(weights, count, NOISE_REACH, weights);
    for (let n = 0; n < count; n++) weights[n] = (2 * levels[n]) / (Math.abs(weights[n]) + TINY);
  }
}
