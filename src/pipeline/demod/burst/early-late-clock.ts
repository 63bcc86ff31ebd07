import type { Planar } from '../../dsp/planar.js';
import { OVERSAMPLING, SymbolSampler } from './symbol-sampler.js';

export interface EarlyLateOptions {
  tracking: 'separate' | 'alternating' | 'split';
  /** δt */
  offsetSymbols: number;
  /** α */
  stepSymbols: number;
  depth: number;
  preambleDepth: number;
}

/** What the loop has done in one burst. */
export interface ClockState {
  /** The up/down counter: positive towards a later clock. */
  counter: number;
  stepsEarlier: number;
  stepsLater: number;
  /** Of half a symbol, while it pulled in on the preamble. */
  jumps: number;
}

/** On the preamble the power is cos² of the timing error. Under this share, the clock is nearer to half a symbol off. */
const SMALL_POWER = 0.4;
/** One small pair may be noise. */
const LEAST_PAIRS_BEFORE_JUMP = 2;

/**
 * A symbol clock that compares what it gets a little early with what it gets a little late. The better side goes into
 * an up/down counter, and the clock steps that way when the counter overflows.
 */
export class EarlyLateClock {
  /** Where symbol 0 lies, by the clock as it now stands. */
  position = 0.5;
  readonly alternating: boolean;
  /** I is sampled early and Q late. */
  readonly split: boolean;
  readonly early: SymbolSampler;
  readonly late: SymbolSampler;
  private readonly onTime: SymbolSampler;
  private counter = 0;
  private stepsEarlier = 0;
  private stepsLater = 0;
  private jumps = 0;
  private earlySymbol = -1;
  private earlyError = 0.5;

  constructor(
    signal: Planar,
    private readonly options: EarlyLateOptions,
  ) {
    this.alternating = options.tracking === 'alternating';
    this.split = options.tracking === 'split';
    this.early = new SymbolSampler(signal);
    this.late = new SymbolSampler(signal);
    this.onTime = new SymbolSampler(signal);
  }

  get state(): ClockState {
    const { counter, stepsEarlier, stepsLater, jumps } = this;
    return { counter, stepsEarlier, stepsLater, jumps };
  }

  /** Starts to track a burst from here. */
  begin(position: number): void {
    this.stepsEarlier = this.stepsLater = 0;
    this.moveTo(position);
  }

  moveTo(position: number): void {
    const offset = OVERSAMPLING * this.options.offsetSymbols;
    this.position = position;
    this.counter = 0;
    this.earlySymbol = -1;
    this.early.moveTo(position - offset);
    this.onTime.moveTo(position);
    this.late.moveTo(position + offset);
  }

  /**
   * Returns the sample that is this symbol's data. Unless they alternate, `early` and `late` are read beside it. If
   * they are split, the data is I of the early one and Q of the late one.
   */
  read(symbol: number): SymbolSampler {
    const { early, late, onTime } = this;
    if (this.alternating) {
      const data = symbol & 1 ? late : early;
      data.read(symbol);
      return data;
    }
    early.read(symbol);
    late.read(symbol);
    if (this.split) return early;
    onTime.read(symbol);
    return onTime;
  }

  /** For separate or split samples: the errors on both sides of one symbol. */
  compare(earlyError: number, lateError: number): void {
    this.count(earlyError > lateError ? 1 : -1, this.options.depth);
  }

  /** For alternating samples: the error of one symbol. A late one is compared with an early one just before it. */
  compareInTurn(symbol: number, error: number): void {
    if (symbol % 2 === 0) {
      this.earlySymbol = symbol;
      this.earlyError = error;
    } else if (symbol === this.earlySymbol + 1) {
      this.compare(this.earlyError, error);
    }
  }

  /** Pulls in on the first symbols, which alternate with this amplitude. The larger sample is the better one there. */
  acquire(symbols: number, amplitude: number): void {
    const { early, late } = this;
    const stride = this.alternating ? 2 : 1;
    this.jumps = 0;
    let [pairs, earlySum, lateSum] = [0, 0, 0];
    for (let symbol = 0; symbol + stride <= symbols; symbol += stride) {
      early.read(symbol);
      late.read(symbol + stride - 1);
      earlySum += early.power;
      lateSum += late.power;
      // Half a symbol off, both sides are equal and small, and comparing them would lead nowhere.
      if (++pairs >= LEAST_PAIRS_BEFORE_JUMP && Math.max(earlySum, lateSum) < SMALL_POWER * pairs * amplitude ** 2) {
        this.moveTo(this.position - OVERSAMPLING / 2);
        this.jumps++;
        pairs = earlySum = lateSum = 0;
      } else {
        this.count(late.power > early.power ? 1 : -1, this.options.preambleDepth);
      }
    }
  }

  private count(vote: number, depth: number): void {
    this.counter += vote;
    if (Math.abs(this.counter) < depth) return;
    if (vote > 0) this.stepsLater++;
    else this.stepsEarlier++;
    this.moveTo(this.position + vote * OVERSAMPLING * this.options.stepSymbols);
  }
}
