import { fromDecibels } from '../../../common/units.js';
import { Average } from '../../dsp/average.js';
import { allocateFloats, PlanarQueue, type Planar } from '../../dsp/planar.js';
import { esn0DbOf } from '../../measure/esn0.js';
import type { ReceiverContext } from '../../mode.js';
import type { Oscillator } from './carrier-loop.js';
import { strongestEcho } from './echo-report.js';
import { ModulusTrainer, usefulSnrDb, type Gradient } from './modulus-trainer.js';
import { powerOf, REACH, SparseFilter, twisted, type Tap } from './sparse-filter.js';
import type { Waveform } from './waveform.js';

const WINDOW_SYMBOLS = 8192;
/** Below this the kurtosis is too near that of noise to steer by. */
const LEAST_SIGNAL_SHARE = 0.3;
/** Noise alone passes the first at some lag once in ten thousand windows. The second is for when taps are in use. */
const [SIGNIFICANT, SIGNIFICANT_IN_USE] = [14, 9];
/** It starts for this gain, and stops when its taps are worth less than half of it. */
const WORTHWHILE_GAIN_DB = 0.15;
const MOST_TAPS = 24;
/** Settled taps move by this share of each step, which averages the steps' noise. */
const SETTLED_STEP = 0.25;
/** Each window takes this share off the taps, so that they cannot wander where the kurtosis is blind. */
const LEAKAGE = 0.01;
/** Between windows it rests for the longer of these, while it is off and while its taps are settled. */
const OFF_REST = { seconds: 1, windows: 24 };
const SETTLED_REST = { seconds: 0.025, windows: 1 };
/** A fall of Es/N0 by this much may be a new echo, and ends a rest. */
const SUSPICIOUS_FALL_DB = 1;
/** So many windows follow one another after a start, before the first rest. */
const FIRST_WINDOWS = 3;

/**
 * Takes echoes out of the symbols, between the clock loop and the carrier loop. It looks at a window of them now and
 * then, and filters only while that measurably raises their signal-to-noise ratio. Its taps are kept as for a carrier
 * at rest, so that nothing changes when the mixer takes over some of the frequency.
 */
export class Equaliser {
  /** Whether it is trained behind the carrier loop, where data on one rail are on I. */
  oneRail = false;
  private readonly input: PlanarQueue;
  private readonly filter: SparseFilter;
  private readonly trainer: ModulusTrainer;
  private readonly signalShare = new Average(4);
  private taps: Tap[] = [];
  private stepsPerSymbol = 1;
  private restSteps = 0;
  private windows = 0;
  private bestEsn0Db = -Infinity;

  constructor(
    private readonly context: ReceiverContext,
    private readonly symbols: PlanarQueue,
    private readonly oscillator: Oscillator,
  ) {
    const { workspace } = context;
    this.input = new PlanarQueue(allocateFloats(workspace, symbols.i.length + 3 * REACH));
    this.filter = new SparseFilter(workspace);
    this.trainer = new ModulusTrainer(workspace, 2 * WINDOW_SYMBOLS);
  }

  /** How many symbols it holds back. */
  get length(): number {
    return this.input.length;
  }

  /** Behind the equaliser. Null while it is off. */
  get esn0Db(): number | null {
    if (this.taps.length === 0 || !this.signalShare.known) return null;
    // BPSK has all its energy on the rail that is judged, but only half the noise.
    return esn0DbOf(this.signalShare.value) - (this.oneRail && this.stepsPerSymbol === 1 ? 3.01 : 0);
  }

  start(waveform: Waveform): void {
    this.oneRail = waveform.staggered || waveform.oneRail;
    this.stepsPerSymbol = waveform.staggered ? 2 : 1;
    this.input.head = this.input.tail = REACH;
    this.windows = 0;
    this.rest(0);
  }

  stop(): void {
    this.setTaps([]);
  }

  /** Where the next symbols are to be written: in front of the filter, or straight behind it while it is off. */
  open(): PlanarQueue {
    const { input } = this;
    if (this.taps.length > 0) return input;
    if (input.length > 0) this.run(true);
    return this.symbols;
  }

  /** Filters what has been written. */
  run(draining: boolean): void {
    const { input, symbols } = this;
    const count = input.length - (draining ? 0 : REACH);
    if (count <= 0) return;
    if (draining) for (const rail of [input.i, input.q]) rail.fill(0, input.tail, input.tail + REACH);
    const taps = this.taps.map((tap) => twisted(tap, this.oscillator.turnsPerSymbol));
    this.filter.run(taps, input, input.head, count, symbols, symbols.tail);
    symbols.tail += count;
    input.head += count - REACH;
    input.compact();
    input.head = REACH;
  }

  /** What it holds is turned as `PlanarQueue.turn` does. */
  turn(startTurns: number, stepTurns: number): void {
    const { input } = this;
    input.head = 0;
    input.turn(startTurns - REACH * stepTurns, stepTurns);
    input.head = REACH;
    if (!this.oneRail) this.rest(this.restSteps);
  }

  /** Takes its own output, from behind the carrier loop if `oneRail`, and the Es/N0 in front of it. */
  train(output: Planar<Float32Array | Int16Array>, from: number, to: number, esn0Db: number | null): void {
    if (this.restSteps > 0) {
      this.restSteps -= to - from;
      if (esn0Db === null) return;
      if (esn0Db < this.bestEsn0Db - SUSPICIOUS_FALL_DB) this.restSteps = 0;
      this.bestEsn0Db = Math.max(this.bestEsn0Db, esn0Db);
    } else if (this.trainer.fill(output, from, to)) {
      if (!this.oneRail) this.trainer.derotate(this.oscillator.turnsPerSymbol);
      const changing = this.adapt() || ++this.windows < FIRST_WINDOWS;
      const { seconds, windows } = this.taps.length > 0 ? SETTLED_REST : OFF_REST;
      const restSymbols = changing ? 0 : Math.max(seconds * this.context.symbolRate, windows * WINDOW_SYMBOLS);
      this.rest(restSymbols * this.stepsPerSymbol);
    }
  }

  private rest(steps: number): void {
    this.restSteps = steps;
    this.bestEsn0Db = -Infinity;
    this.trainer.start(WINDOW_SYMBOLS * this.stepsPerSymbol, this.oneRail);
  }

  /** Returns true if the taps have made a step that gains. */
  private adapt(): boolean {
    const { trainer, taps } = this;
    const share = trainer.signalShare([]);
    if (!(share > LEAST_SIGNAL_SHARE)) {
      this.signalShare.clear();
      return false;
    }
    const gradient = trainer.gradient();
    const least = taps.length > 0 ? SIGNIFICANT_IN_USE : SIGNIFICANT;
    const steps = gradient.steps
      .filter(({ lag, significance }) => significance > least || taps.some((tap) => tap.lag === lag))
      .sort((a, b) => b.significance - a.significance)
      .slice(0, 2 * MOST_TAPS);
    const best = steps.length > 0 && steps[0].significance > least ? this.bestSize(steps, share) : { size: 0, share };
    const gains = usefulSnrDb(best.share) - usefulSnrDb(share) > WORTHWHILE_GAIN_DB / (taps.length > 0 ? 3 : 1);
    if (!gains && taps.length === 0) return false;
    if (gains) this.signalShare.clear();
    this.signalShare.add(gains ? best.share : share);
    this.step(steps, gains ? best.size : SETTLED_STEP / this.stepsPerSymbol, gradient, share);
    return gains;
  }

  /** Lags are not independent, least of all under a tone, so the step is halved for as long as that is better. */
  private bestSize(steps: readonly Tap[], shareBefore: number): { size: number; share: number } {
    let best = { size: 0, share: shareBefore };
    for (let size = 1; size > 1 / 64; size /= 2) {
      const share = this.trainer.signalShare(steps.map((step) => scaled(step, size)));
      if (share > best.share) best = { size, share };
      else if (best.size > 0) break;
    }
    return best;
  }

  private step(steps: readonly Tap[], size: number, { variance }: Gradient, share: number): void {
    const moved = steps.map((step) => {
      // The carrier loop turns half-symbols back by a quarter each.
      const { lag, real, imaginary } = twisted(scaled(step, size), this.stepsPerSymbol === 2 ? 1 / 4 : 0);
      const old = scaled(this.taps.find((tap) => tap.lag === lag) ?? { lag, real: 0, imaginary: 0 }, 1 - LEAKAGE);
      return { lag, real: old.real + real, imaginary: old.imaginary + imaginary };
    });
    const taps = moved
      .filter((tap) => powerOf(tap) > variance / 2)
      .sort((a, b) => powerOf(b) - powerOf(a))
      .slice(0, MOST_TAPS);
    const worth = taps.reduce((sum, tap) => sum + powerOf(tap), 0) * (1 + fromDecibels(usefulSnrDb(share)));
    this.setTaps(1 + worth > fromDecibels(WORTHWHILE_GAIN_DB / 2) ? taps : []);
  }

  private setTaps(taps: Tap[]): void {
    // What the filter remembers is from when it last ran.
    if (this.taps.length === 0 && this.input.length === 0)
      for (const rail of [this.input.i, this.input.q]) rail.fill(0, 0, REACH);
    this.taps = taps;
    this.context.site.echo = taps.length > 0 ? strongestEcho(taps, this.stepsPerSymbol) : null;
  }
}

function scaled({ lag, real, imaginary }: Tap, factor: number): Tap {
  return { lag, real: factor * real, imaginary: factor * imaginary };
}
