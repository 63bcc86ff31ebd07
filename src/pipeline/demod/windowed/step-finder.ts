import { FourierPlan } from '../../dsp/fourier-plan.js';
import { parabolaPeak } from '../../dsp/fourier.js';
import type { Planar } from '../../dsp/planar.js';
import { BandCutter } from './band-cutter.js';
import { createSeries, powerOfTwoFrom, removeChirp, stripData, type Chirp, type Series } from './series.js';
import type { WindowShape } from './window-spectrum.js';

/** The carrier jumps by `cycles` at this share of the window, with its phase unbroken. */
export interface Step {
  at: number;
  cycles: number;
}

export interface Steps {
  steps: Step[];
  /** Where the carrier lies after the last. */
  cycles: number;
}

/** The largest step that is looked for, in symbol rates. */
const REACH = 0.3;
const PADDING = 2;
/** A segment holds the carrier if its line is this far over its mean, and has this share of the window's strongest. */
const LINE_RATIO = 13;
const LEAST_LINE_SHARE = 0.1;
/** Lines this many bins apart, without the padding, are two frequencies. */
const LEAST_STEP_BINS = 1.25;

/**
 * Finds steps of frequency, as a tracking program makes when it retunes the radio. A step shows as different lines in
 * the stripped signal before and after it, and lies where the two tones, joined in phase, fit best.
 */
export class StepFinder {
  private readonly cutter: BandCutter;
  private readonly band: Series;
  private readonly stripped: Series;
  private readonly plan: FourierPlan;
  /** In points of the stripped signal. */
  private readonly segment: number;
  private readonly reach: number;

  /** A segment has from `leastSymbols` to twice as many. */
  constructor(
    private readonly shape: WindowShape,
    leastSymbols: number,
  ) {
    this.cutter = new BandCutter(shape, shape.order === 2 ? 2 : 3.2);
    const points = this.cutter.length;
    this.band = this.cutter.createOutput();
    this.stripped = createSeries(points);
    this.segment = Math.min(points / 4, powerOfTwoFrom((leastSymbols * points) / shape.symbols));
    this.plan = FourierPlan.of(PADDING * this.segment);
    this.reach = Math.ceil((REACH * shape.order * shape.symbols * this.plan.size) / points);
  }

  /** Null if the carrier near `rough` has none. */
  find(spectrum: Planar, rough: Chirp): Steps | null {
    const { band, segment, shape } = this;
    const [centreBin, points] = [Math.round(rough.cycles), band.i.length];
    this.cutter.cut(spectrum, centreBin, band);
    removeChirp(band, { cycles: 0, chirpRate: rough.chirpRate }, band);
    stripData(band, points, shape.order, 1, this.stripped);

    // Segments overlap by half, so line k ends where line k + 2 begins.
    const lines = Array.from({ length: (2 * points) / segment - 1 }, (_, k) => this.lineFrom((k * segment) / 2));
    const least = LEAST_LINE_SHARE * Math.max(...lines.map(({ power }) => power));
    const fits = lines.slice(2).map((after, k) => {
      const before = lines[k];
      const apart = Math.abs(after.turns - before.turns) * segment > LEAST_STEP_BINS;
      return apart && Math.min(before.power, after.power) > least ? before.power + after.power : 0;
    });
    const found: Steps = { steps: [], cycles: 0 };
    fits.forEach((fit, k) => {
      if (fit === 0 || [-2, -1, 1, 2].some((away) => fits[k + away] > fit)) return;
      const rough = this.bestJoin((k / 2 + 1) * segment, segment / 2, lines[k].turns, lines[k + 2].turns, false);
      const [before, after] = [rough - segment, rough].map((from) => this.lineFrom(from).turns);
      const at = this.bestJoin(rough, segment / 4, before, after, true);
      found.steps.push({ at: at / points, cycles: ((after - before) * points) / shape.order });
      found.cycles = centreBin + (after * points) / shape.order;
    });
    return found.steps.length > 0 ? found : null;
  }

  /** The strongest line in a segment, in turns a point. Its power is 0 if it may be noise. */
  private lineFrom(start: number): { turns: number; power: number } {
    const { plan, stripped, reach } = this;
    const [from, to] = [Math.max(0, start), start + this.segment];
    plan.input.i.fill(0).set(stripped.i.subarray(from, to));
    plan.input.q.fill(0).set(stripped.q.subarray(from, to));
    const { i, q } = plan.transform();
    const mask = plan.size - 1;
    const powerAt = (bin: number): number => i[bin & mask] ** 2 + q[bin & mask] ** 2;
    let [best, power, sum] = [0, 0, 0];
    for (let bin = -reach; bin <= reach; bin++) {
      const candidate = powerAt(bin);
      sum += candidate;
      if (candidate > power) [best, power] = [bin, candidate];
    }
    const fraction = parabolaPeak(Math.sqrt(powerAt(best - 1)), Math.sqrt(power), Math.sqrt(powerAt(best + 1)));
    return { turns: (best + fraction) / plan.size, power: power * (2 * reach + 1) > LINE_RATIO * sum ? power : 0 };
  }

  /** The point within `reach` of `near` at which one tone gives way to another. With `inPhase`, they must meet there. */
  private bestJoin(near: number, reach: number, beforeTurns: number, afterTurns: number, inPhase: boolean): number {
    const first = Math.max(0, near - this.segment);
    const end = Math.min(this.stripped.i.length, near + this.segment);
    const [before, after] = [beforeTurns, afterTurns].map((turns) => this.runningSums(first, end, turns));
    let [best, bestSize] = [near, 0];
    for (let at = Math.max(first, near - reach); at <= Math.min(end, near + reach); at++) {
      const n = at - first;
      const [x, y] = [after.i[end - first] - after.i[n], after.q[end - first] - after.q[n]];
      const angle = 2 * Math.PI * (afterTurns - beforeTurns) * (n - 0.5);
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      const size = inPhase
        ? Math.hypot(before.i[n] + x * cos - y * sin, before.q[n] + x * sin + y * cos)
        : Math.hypot(before.i[n], before.q[n]) + Math.hypot(x, y);
      if (size > bestSize) [best, bestSize] = [at, size];
    }
    return best;
  }

  /** Entry n is the correlation of the n points from `first` on with a tone. */
  private runningSums(first: number, end: number, turns: number): Series {
    const { i, q } = this.stripped;
    const sums = createSeries(end - first + 1);
    for (let n = 0; n < end - first; n++) {
      const [cos, sin] = [Math.cos(2 * Math.PI * turns * n), Math.sin(2 * Math.PI * turns * n)];
      sums.i[n + 1] = sums.i[n] + i[first + n] * cos + q[first + n] * sin;
      sums.q[n + 1] = sums.q[n] + q[first + n] * cos - i[first + n] * sin;
    }
    return sums;
  }
}
