import { FourierPlan } from '../../dsp/fourier-plan.js';
import { parabolaPeak } from '../../dsp/fourier.js';
import { clamp } from '../../../common/units.js';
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

/** The carrier in one segment, in bins of the window. Its power is 0 if it may be noise. */
interface Line {
  cycles: number;
  power: number;
}

/** The signal around one bin: its data stripped, and the energy up to each point. */
interface Band {
  centreBin: number;
  stripped: Series;
  energy: Float64Array;
}

/** In symbol rates: how far from a band's centre a line is looked for, and how far the bands on either side lie. */
const [REACH, SIDE_BAND] = [0.3, 0.4];
/** Those are looked at if two segments have no line, but this share of the energy of the one with the strongest. */
const SIDE_BAND_ENERGY_SHARE = 0.5;
const PADDING = 2;
/** A segment holds the carrier if its line is this far over its mean, and has this share of the window's strongest. */
const LINE_RATIO = 10;
const LEAST_LINE_SHARE = 0.03;
/** Lines this many bins apart, without the padding, are two frequencies. */
const LEAST_STEP_BINS = 1.25;

/**
 * Finds steps of frequency, as a tracking program makes when it retunes the radio. A step shows as different lines in
 * the stripped signal before and after it, and lies where the two tones, joined in phase, fit best.
 */
export class StepFinder {
  private readonly cutter: BandCutter;
  private readonly samples: Series;
  private readonly bands: [Band, Band];
  private readonly points: number;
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
    const points = (this.points = this.cutter.length);
    const createBand = (): Band => ({
      centreBin: 0,
      stripped: createSeries(points),
      energy: new Float64Array(points + 1),
    });
    this.samples = this.cutter.createOutput();
    this.bands = [createBand(), createBand()];
    this.segment = Math.min(points / 4, powerOfTwoFrom((leastSymbols * points) / shape.symbols));
    this.plan = FourierPlan.of(PADDING * this.segment);
    this.reach = Math.ceil((REACH * shape.order * shape.symbols * this.plan.size) / points);
  }

  /** Null if the carrier near `rough` has none. */
  find(spectrum: Planar, rough: Chirp): Steps | null {
    const { bands, segment, points } = this;
    const lines = this.linesOf(spectrum, rough);
    const least = LEAST_LINE_SHARE * Math.max(...lines.map(({ power }) => power));
    const fits = lines.slice(2).map((after, k) => {
      const before = lines[k];
      const apart = Math.abs(this.turnsOf(after.cycles - before.cycles)) * segment > LEAST_STEP_BINS;
      return apart && Math.min(before.power, after.power) > least ? before.power + after.power : 0;
    });
    const found: Steps = { steps: [], cycles: 0 };
    fits.forEach((fit, k) => {
      if (fit === 0 || [-2, -1, 1, 2].some((away) => fits[k + away] > fit)) return;
      // Each side gets its own matched filter. One that is off the carrier adds interference, which misplaces the join.
      const sides = [lines[k].cycles, lines[k + 2].cycles];
      sides.forEach((cycles, side) => this.cut(spectrum, { ...rough, cycles }, bands[side]));
      const near = Math.round(this.bestJoin((k / 2 + 1) * segment, segment / 2, sides, false));
      const [before, after] = [near - segment, near].map((from, side) => this.lineFrom(bands[side], from).cycles);
      found.steps.push({
        at: this.bestJoin(near, segment / 4, [before, after], true) / points,
        cycles: after - before,
      });
      found.cycles = after;
    });
    return found.steps.length > 0 ? found : null;
  }

  /** Segments overlap by half, so line k ends where line k + 2 begins. */
  private linesOf(spectrum: Planar, rough: Chirp): Line[] {
    const { segment } = this;
    const [band] = this.bands;
    const starts = Array.from({ length: (2 * this.points) / segment - 1 }, (_, k) => (k * segment) / 2);
    this.cut(spectrum, rough, band);
    const lines = starts.map((start) => this.lineFrom(band, start));
    const energies = starts.map((start) => band.energy[start + segment] - band.energy[start]);
    const strongest = lines.reduce((best, { power }, k) => (power > lines[best].power ? k : best), 0);
    const { power } = lines[strongest];
    const isWeak = (k: number): boolean => lines[k].power < LEAST_LINE_SHARE * power;
    const weak = [...lines.keys()].filter(isWeak);
    if (weak.filter((k) => isWeak(k && k - 1) && energies[k] > SIDE_BAND_ENERGY_SHARE * energies[strongest]).length < 2)
      return lines;
    for (const side of [-SIDE_BAND, SIDE_BAND]) {
      this.cut(spectrum, { ...rough, cycles: rough.cycles + side * this.shape.symbols }, band);
      for (const k of weak) {
        const line = this.lineFrom(band, starts[k]);
        if (line.power > lines[k].power) lines[k] = line;
      }
    }
    return lines;
  }

  private cut(spectrum: Planar, { cycles, chirpRate }: Chirp, band: Band): void {
    const { samples, points } = this;
    band.centreBin = Math.round(cycles);
    this.cutter.cut(spectrum, band.centreBin, samples);
    if (chirpRate !== 0) removeChirp(samples, { cycles: 0, chirpRate }, samples);
    stripData(samples, points, this.shape.order, 1, band.stripped);
    for (let n = 0; n < points; n++) band.energy[n + 1] = band.energy[n] + samples.i[n] ** 2 + samples.q[n] ** 2;
  }

  /** How fast so many bins turn in the stripped signal, in turns a point. */
  private turnsOf(cycles: number): number {
    return (cycles * this.shape.order) / this.points;
  }

  /** The strongest line in a segment. */
  private lineFrom({ stripped, centreBin }: Band, start: number): Line {
    const { plan, reach } = this;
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
    const cycles = centreBin + (best + fraction) / plan.size / this.turnsOf(1);
    return { cycles, power: power * (2 * reach + 1) > LINE_RATIO * sum ? power : 0 };
  }

  /**
   * The place within `reach` of `near` at which the first band's carrier gives way to the second's: where the least
   * energy is left that follows neither. With `inPhase`, they must meet there.
   */
  private bestJoin(near: number, reach: number, cycles: number[], inPhase: boolean): number {
    const { bands } = this;
    const [first, end] = [Math.max(0, near - this.segment), Math.min(this.points, near + this.segment)];
    const [before, after] = bands.map((band, side) => this.runningSums(band, first, end, cycles[side]));
    const stepAngle = 2 * Math.PI * this.turnsOf(cycles[1] - cycles[0]);
    let [best, bestFit] = [near, -Infinity];
    for (let at = Math.max(first, near - reach); at <= Math.min(end, near + reach); at++) {
      const n = at - first;
      const [x, y] = [after.i[end - first] - after.i[n], after.q[end - first] - after.q[n]];
      const [sizeBefore, sizeAfter] = [Math.hypot(before.i[n], before.q[n]), Math.hypot(x, y)];
      // Between two points, the join moves to where the phases meet.
      const lead = Math.atan2(y, x) + stepAngle * (at - 0.5) - Math.atan2(before.q[n], before.i[n]);
      const shift = inPhase ? clamp(-Math.atan2(Math.sin(lead), Math.cos(lead)) / (stepAngle || 1), -0.5, 0.5) : 0;
      const apart = inPhase ? lead + stepAngle * shift : 0;
      const size = Math.hypot(sizeBefore + sizeAfter * Math.cos(apart), sizeAfter * Math.sin(apart));
      const fit = size - bands[0].energy[at] + bands[1].energy[at];
      if (fit > bestFit) [best, bestFit] = [at - 0.5 + shift, fit];
    }
    return best;
  }

  /** Entry n is the correlation of the n points from `first` on with a carrier whose phase is 0 at point 0. */
  private runningSums({ stripped: { i, q }, centreBin }: Band, first: number, end: number, cycles: number): Series {
    const angle = 2 * Math.PI * this.turnsOf(cycles - centreBin);
    const sums = createSeries(end - first + 1);
    for (let n = 0, at = first; at < end; n++, at++) {
      const [cos, sin] = [Math.cos(angle * at), Math.sin(angle * at)];
      sums.i[n + 1] = sums.i[n] + i[at] * cos + q[at] * sin;
      sums.q[n + 1] = sums.q[n] + q[at] * cos - i[at] * sin;
    }
    return sums;
  }
}
