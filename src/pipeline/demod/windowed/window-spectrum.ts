import { FourierPlan } from '../../dsp/fourier-plan.js';
import type { Planar } from '../../dsp/planar.js';
import { powerOfTwoFrom } from './series.js';
import type { Step } from './step-finder.js';

/** The stretch of samples that is looked at in one piece. Frequencies are in its bins: cycles a window. */
export interface WindowShape {
  /** A power of two. */
  samples: number;
  /** At the stated symbol rate. It is also that rate, in bins. */
  symbols: number;
  rollOff: number;
  order: 2 | 4;
  /** The samples are real, so their negative frequencies are only a mirror. */
  real: boolean;
  /** The most bins that the carrier moves across a window. */
  mostChirpRate: number;
}

/** Each end fades over this share of the window, which keeps a strong tone within a few bins. */
export const TAPER_SHARE = 1 / 8;
/** A bin of noise or of random data is this far above the mean once in 160,000. */
const TONE_RATIO = 12;
/** A tone and its skirts are cut down to this. Not to zero: it may be a line of the signal itself. */
const SKIRT_RATIO = 3;
/** The mean of an exponential distribution over its geometric mean. */
const MEAN_OVER_GEOMETRIC = 1.781;
/** Keeps a product of eight powers above zero in digital silence. */
const LEAST_POWER = 1e-36;

const createRails = (length: number): Planar => ({ i: new Float32Array(length), q: new Float32Array(length) });

/** The spectrum of one window, as it came and with its tones cut down. */
export class WindowSpectrum {
  readonly raw: Planar;
  /** The same as `raw` unless there are tones. */
  cleaned: Planar;
  /** Of the cleaned bins. */
  readonly powers: Float32Array;
  /** The window's first sample, counted from the last restart. */
  start = 0;

  private readonly plan: FourierPlan;
  private readonly tapered: Planar;
  private readonly withoutTones: Planar;
  private readonly rise: Float32Array;
  private readonly levels: Float64Array;
  private readonly peaks: Float64Array;

  constructor(private readonly shape: WindowShape) {
    const { samples, symbols } = shape;
    this.plan = FourierPlan.of(samples);
    this.cleaned = this.raw = createRails(samples);
    this.withoutTones = createRails(samples);
    this.tapered = createRails(samples);
    this.powers = new Float32Array(samples);
    this.levels = new Float64Array(samples / powerOfTwoFrom(symbols / 8));
    this.peaks = new Float64Array(this.levels.length);
    const length = TAPER_SHARE * samples;
    this.rise = Float32Array.from({ length }, (_, n) => Math.sin(((Math.PI / 2) * (n + 0.5)) / length) ** 2);
  }

  get hasTones(): boolean {
    return this.cleaned !== this.raw;
  }

  take(samples: Planar, start: number): void {
    const { rise, tapered } = this;
    tapered.i.set(samples.i);
    tapered.q.set(samples.q);
    for (const rail of [tapered.i, tapered.q]) {
      for (let n = 0, last = rail.length - 1; n < rise.length; n++) {
        rail[n] *= rise[n];
        rail[last - n] *= rise[n];
      }
    }
    this.plan.input.i.set(tapered.i);
    this.plan.input.q.set(tapered.q);
    this.transform(start);
  }

  /** Another's window, turned as if its carrier had always been where it is after these steps. */
  takeWithout({ tapered, start }: WindowSpectrum, steps: Step[]): void {
    const { samples } = this.shape;
    const { i, q } = this.plan.input;
    i.set(tapered.i);
    q.set(tapered.q);
    for (const { at, cycles } of steps) {
      const [last, angle] = [Math.round(at * samples), (-2 * Math.PI * cycles) / samples];
      const [stepCos, stepSin] = [Math.cos(angle), Math.sin(angle)];
      for (let n = Math.min(last, samples - 1), cos = 1, sin = 0; n >= 0; n--) {
        const x = i[n];
        i[n] = x * cos - q[n] * sin;
        q[n] = x * sin + q[n] * cos;
        const nextCos = cos * stepCos - sin * stepSin;
        sin = cos * stepSin + sin * stepCos;
        cos = nextCos;
      }
    }
    this.transform(start);
  }

  private transform(start: number): void {
    const { raw, shape } = this;
    const bins = this.plan.transform();
    raw.i.set(bins.i);
    raw.q.set(bins.q);
    if (shape.real) for (const rail of [raw.i, raw.q]) rail.fill(0, shape.samples / 2);
    this.start = start;
    this.measureLevels();
    this.cutTones();
  }

  /** The mean power in each group of bins, by way of the geometric mean, which a tone hardly moves. */
  private measureLevels(): void {
    const { powers, levels, peaks } = this;
    const { i, q } = this.raw;
    const width = powers.length / levels.length;
    for (let group = 0; group < (this.shape.real ? levels.length / 2 : levels.length); group++) {
      let sum = 0;
      let peak = 0;
      for (let bin = group * width; bin < (group + 1) * width;) {
        let product = 1;
        for (const end = bin + 8; bin < end; bin++) {
          const power = i[bin] * i[bin] + q[bin] * q[bin] + LEAST_POWER;
          powers[bin] = power;
          product *= power;
          if (power > peak) peak = power;
        }
        sum += Math.log(product);
      }
      levels[group] = MEAN_OVER_GEOMETRIC * Math.exp(sum / width);
      peaks[group] = peak;
    }
  }

  private cutTones(): void {
    const { raw, withoutTones, powers, levels } = this;
    const [width, mask] = [powers.length / levels.length, powers.length - 1];
    this.cleaned = raw;
    const cut = (bin: number, ceiling: number): boolean => {
      if (powers[bin] <= ceiling) return false;
      const gain = Math.sqrt(ceiling / powers[bin]);
      withoutTones.i[bin] *= gain;
      withoutTones.q[bin] *= gain;
      powers[bin] = ceiling;
      return true;
    };
    for (let group = 0; group < levels.length; group++) {
      // The edge of an audio filter is no tone, so the stronger neighbour counts.
      const level = Math.max(levels.at(group - 1) ?? 0, levels[group], levels[(group + 1) % levels.length]);
      if (this.peaks[group] <= TONE_RATIO * level) continue;
      if (!this.hasTones) {
        withoutTones.i.set(raw.i);
        withoutTones.q.set(raw.q);
        this.cleaned = withoutTones;
      }
      for (let bin = group * width; bin < (group + 1) * width; bin++) {
        if (powers[bin] <= TONE_RATIO * level) continue;
        for (let above = 0; above < width && cut((bin + above) & mask, SKIRT_RATIO * level);) above++;
        for (let below = 1; below < width && cut((bin - below) & mask, SKIRT_RATIO * level);) below++;
      }
    }
  }
}
