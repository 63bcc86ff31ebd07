import { Fourier } from '../../dsp/fourier.js';
import type { Planar } from '../../dsp/planar.js';
import { raisedCosineSpectrum } from '../../dsp/pulses.js';
import { createSeries, powerOfTwoFrom, TINY, type Series } from './series.js';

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

/** The spectrum of one window, as it came and with its tones cut down. Real and imaginary parts alternate. */
export class WindowSpectrum {
  readonly raw: Float64Array;
  readonly cleaned: Float64Array;
  hasTones = false;
  /** The window's first sample, counted from the last restart. */
  start = 0;

  private readonly fourier: Fourier;
  private readonly taper: Float32Array;
  private readonly powers: Float64Array;
  private readonly levels: Float64Array;

  constructor(private readonly shape: WindowShape) {
    const { samples, symbols } = shape;
    this.fourier = new Fourier(samples);
    this.raw = this.fourier.output;
    this.cleaned = new Float64Array(2 * samples);
    this.powers = new Float64Array(samples);
    this.levels = new Float64Array(samples / powerOfTwoFrom(symbols / 8));
    this.taper = Float32Array.from({ length: samples }, (_, n) => {
      const rise = Math.min(n + 0.5, samples - n - 0.5) / (TAPER_SHARE * samples);
      return Math.sin((Math.PI / 2) * Math.min(1, rise)) ** 2;
    });
  }

  take({ i, q }: Planar, start: number): void {
    const { fourier, taper, shape } = this;
    for (let n = 0; n < shape.samples; n++) {
      fourier.input[2 * n] = i[n] * taper[n];
      fourier.input[2 * n + 1] = q[n] * taper[n];
    }
    fourier.transform();
    if (shape.real) this.raw.fill(0, shape.samples);
    this.start = start;
    this.measureLevels();
    this.cutTones();
  }

  /** The mean power in each group of bins, by way of the geometric mean, which a tone hardly moves. */
  private measureLevels(): void {
    const { raw, powers, levels } = this;
    const width = powers.length / levels.length;
    for (let bin = 0; bin < powers.length; bin++) powers[bin] = raw[2 * bin] ** 2 + raw[2 * bin + 1] ** 2 + TINY;
    for (let group = 0; group < levels.length; group++) {
      let sum = 0;
      for (let bin = group * width; bin < (group + 1) * width; bin += 4)
        sum += Math.log(powers[bin] * powers[bin + 1] * powers[bin + 2] * powers[bin + 3]);
      levels[group] = MEAN_OVER_GEOMETRIC * Math.exp(sum / width);
    }
  }

  private cutTones(): void {
    const { raw, cleaned, powers, levels } = this;
    const [width, mask] = [powers.length / levels.length, powers.length - 1];
    cleaned.set(raw);
    this.hasTones = false;
    const cut = (bin: number, ceiling: number): boolean => {
      if (powers[bin] <= ceiling) return false;
      const gain = Math.sqrt(ceiling / powers[bin]);
      cleaned[2 * bin] *= gain;
      cleaned[2 * bin + 1] *= gain;
      powers[bin] = ceiling;
      return true;
    };
    for (let group = 0; group < levels.length; group++) {
      // The edge of an audio filter is no tone, so the stronger neighbour counts.
      const level = Math.max(levels.at(group - 1) ?? 0, levels[group], levels[(group + 1) % levels.length]);
      for (let bin = group * width; bin < (group + 1) * width; bin++) {
        if (powers[bin] <= TONE_RATIO * level) continue;
        this.hasTones = true;
        for (let above = 0; above < width && cut((bin + above) & mask, SKIRT_RATIO * level);) above++;
        for (let below = 1; below < width && cut((bin - below) & mask, SKIRT_RATIO * level);) below++;
      }
    }
  }
}

/** Mixes, filters with the matched pulse and resamples in one step, by taking some bins of a spectrum back to time. */
export class BandCutter {
  /** Samples in what `cut` gives: a power of two, across the whole window. */
  readonly length: number;
  private readonly fourier: Fourier;
  private readonly response: Float64Array;

  constructor(
    private readonly shape: WindowShape,
    leastSamplesPerSymbol: number,
  ) {
    const { symbols, rollOff, samples } = shape;
    this.length = powerOfTwoFrom(symbols * Math.max(leastSamplesPerSymbol, 1.01 + rollOff));
    this.fourier = new Fourier(this.length);
    this.response = Float64Array.from(
      { length: Math.ceil((symbols * (1 + rollOff)) / 2) },
      (_, bin) => Math.sqrt(raisedCosineSpectrum(bin / symbols, rollOff)) / samples,
    );
  }

  createOutput(): Series {
    return createSeries(this.length);
  }

  /** The power that the matched filter lets through in each of some equal slices of a band, the lowest first. */
  slices(spectrum: Float64Array, centreBin: number, count: number): number[] {
    const { response } = this;
    const mask = this.shape.samples - 1;
    const width = Math.floor((2 * response.length - 1) / count);
    return Array.from({ length: count }, (_, slice) => {
      let power = 0;
      for (let k = (slice - count / 2) * width, end = k + width; k < end; k++) {
        const at = 2 * ((centreBin + k) & mask);
        power += response[Math.abs(k)] ** 2 * (spectrum[at] ** 2 + spectrum[at + 1] ** 2);
      }
      return power;
    });
  }

  cut(spectrum: Float64Array, centreBin: number, { i, q }: Series): void {
    const { fourier, response, length } = this;
    const { input, output } = fourier;
    const mask = this.shape.samples - 1;
    for (let k = 1 - response.length; k < response.length; k++) {
      // With the bins in reverse order, the forward transform is the inverse one.
      const from = 2 * ((centreBin + k) & mask);
      const to = 2 * (-k & (length - 1));
      const gain = response[Math.abs(k)];
      input[to] = spectrum[from] * gain;
      input[to + 1] = spectrum[from + 1] * gain;
    }
    fourier.transform();
    for (let n = 0; n < length; n++) {
      i[n] = output[2 * n];
      q[n] = output[2 * n + 1];
    }
  }
}
