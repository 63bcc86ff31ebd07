import { clamp } from '../../../common/units.js';
import { FourierPlan } from '../../dsp/fourier-plan.js';
import { parabolaPeak } from '../../dsp/fourier.js';
import { significanceOf } from './lines.js';
import { powerOfTwoFrom, quantile, type Signal } from './signal.js';

export interface Tone {
  centreHz: number;
  power: number;
}

const WIDEST_BIN_HZ = 40;
const [LEAST_SIZE, LARGEST_SIZE] = [64, 2 ** 17];
const LEAST_SEGMENTS = 16;
/** Segments overlap by half in a signal shorter than this, which has no samples to spare. */
const OVERLAP_BELOW = 2 ** 22;
/** Of a longer one, only every so many segments are taken. */
const MOST_SAMPLES = 2 ** 24;
const TIME_SLICES = 32;
/** The noise bandwidth of Hann's window. */
const NOISE_BINS = 1.5;
/** A tone is compared with the bins this near. Noise passes for one in e⁻⁹ of all surveys. */
const TONE = { reach: 16, leastRatio: 4, leastSignificance: 9 };

/** The mean spectrum of a signal (Welch, 1967), as tones and as the density that is left without them. */
export class BandSpectrum {
  readonly size: number;
  readonly binHz: number;
  /** How many independent spectra the mean is worth. */
  readonly averages: number;
  readonly tones: Tone[] = [];
  private readonly slices: Float32Array[];
  /** The running sum of the density, over three turns, so that a range may wrap around. */
  private readonly sums: Float64Array;

  constructor(private readonly signal: Signal) {
    const longest = 2 ** Math.floor(Math.log2(signal.length / LEAST_SEGMENTS));
    const size = clamp(Math.min(longest, powerOfTwoFrom(signal.rate / WIDEST_BIN_HZ)), LEAST_SIZE, LARGEST_SIZE);
    const plan = FourierPlan.of(size);
    const hop = size * (signal.length < OVERLAP_BELOW ? 0.5 : Math.ceil(signal.length / MOST_SAMPLES));
    const segments = Math.floor((signal.length - size) / hop) + 1;
    [this.size, this.binHz, this.averages] = [size, signal.rate / size, 0.9 * segments];
    this.slices = Array.from({ length: Math.min(segments, TIME_SLICES) }, () => new Float32Array(size));
    const mean = new Float64Array(size);
    for (let segment = 0; segment < segments; segment++) {
      const slice = this.slices[Math.floor((segment * this.slices.length) / segments)];
      signal.read(segment * hop, plan.input);
      plan.applyWindow();
      const powers = plan.powers();
      for (let bin = 0; bin < size; bin++) slice[bin] += powers[bin];
    }
    for (const slice of this.slices) for (let bin = 0; bin < size; bin++) mean[bin] += slice[bin] / segments;
    this.takeOutTones(mean);
    this.sums = new Float64Array(3 * size + 1);
    for (let n = 0; n < 3 * size; n++) this.sums[n + 1] = this.sums[n] + mean[n % size] / NOISE_BINS / this.binHz;
  }

  /** The mean power in a hertz, between two frequencies. */
  density(lowHz: number, highHz: number): number {
    return ((this.sumBelow(highHz) - this.sumBelow(lowHz)) * this.binHz) / (highHz - lowHz);
  }

  /** The sample near which this range first comes close to its strongest. */
  onsetOf(lowHz: number, highHz: number): number {
    const powers = this.slices.map((slice) => {
      let sum = 0;
      for (let bin = Math.round(lowHz / this.binHz); bin <= highHz / this.binHz; bin++)
        sum += slice[bin & (this.size - 1)];
      return sum;
    });
    const strongest = Math.max(...powers);
    const slice = powers.findIndex((power) => power >= 0.7 * strongest);
    return Math.floor((Math.max(0, slice) * this.signal.length) / powers.length);
  }

  private sumBelow(hertz: number): number {
    const place = clamp(hertz / this.binHz + this.size + 0.5, 0, 3 * this.size - 1);
    const below = Math.floor(place);
    return this.sums[below] + (place - below) * (this.sums[below + 1] - this.sums[below]);
  }

  private takeOutTones(powers: Float64Array): void {
    const { size, binHz } = this;
    const at = (bin: number): number => powers[bin & (size - 1)];
    for (let bin = this.signal.real ? 0 : -size / 2; bin < size / 2; bin++) {
      const peak = at(bin);
      if (peak < at(bin - 1) || peak < at(bin + 1) || peak <= 2.5 * Math.max(at(bin - 3), at(bin + 3))) continue;
      const floor = quantile(Array.from({ length: 2 * TONE.reach + 1 }, (_, n) => at(bin - TONE.reach + n)));
      const significance = significanceOf(peak / floor, this.averages, size);
      if (peak < TONE.leastRatio * floor || significance < TONE.leastSignificance) continue;
      const centre = bin + parabolaPeak(Math.log(at(bin - 1)), Math.log(peak), Math.log(at(bin + 1)));
      let [low, high, power] = [bin, bin, 0];
      while (bin - low < TONE.reach && at(low - 1) > floor && at(low - 1) < at(low)) low--;
      while (high - bin < TONE.reach && at(high + 1) > floor && at(high + 1) < at(high)) high++;
      for (let n = low; n <= high; n++) {
        power += (at(n) - floor) / NOISE_BINS;
        powers[n & (size - 1)] = floor;
      }
      // What is left of a centre spike that wanders is no signal.
      if (Math.abs(centre) > 0.5) this.tones.push({ centreHz: centre * binHz, power });
    }
  }
}
