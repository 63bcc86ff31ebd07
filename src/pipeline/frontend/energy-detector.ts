import { BYTES_PER_SAMPLE } from '../../common/samples.js';
import { clamp } from '../../common/units.js';
import { Baseband } from '../dsp/baseband.js';
import { PowerSpectrum } from '../dsp/fourier.js';
import { allocateFloats, type Placed } from '../dsp/planar.js';
import type { ReceiverContext } from '../mode.js';
import type { SampleBlock } from '../sample-block.js';

const BINS_PER_SYMBOL_RATE = 8;
const SIZES = { least: 64, most: 16384 };
/** Past this many samples a second, only a share of them is looked at. */
const MEASURED_RATE = 600e3;
const LEAST_DUTY = 1 / 16;
/**
 * A short average catches a burst, and a long one a signal a few dB under the noise. Noise alone passes either ratio
 * to its floor about once in 10⁷ tries.
 */
const FAST = { segments: 4, ratio: 3.2 };
const SLOW = { segments: 64, ratio: 1.42 };
/** Under Hann's window, this many bins make one independent value. */
const BINS_PER_VALUE = 1.9;
const PICKED_SLICES = 48;
/** What is this far under the strongest may be its skirt or its image. */
const DYNAMIC_RANGE = 1e-4;

/** Finds where in the whole band there is power as wide as one symbol rate (Urkowitz, 1967). A tone is too narrow. */
export class EnergyDetector {
  private readonly baseband: Baseband;
  private readonly samples: Placed;
  private readonly spectrum: PowerSpectrum;
  private readonly size: number;
  /** A third of the symbol rate, in bins. */
  private readonly slice: number;
  private readonly period: number;
  /** Running sums of the power, from the lowest frequency up. */
  private readonly fast: Float64Array;
  private readonly slow: Float64Array;
  private readonly picked = new Float64Array(PICKED_SLICES);
  private slowSegments = 0;
  private slowFloor: number | null = null;
  private position = 0;

  constructor(private readonly context: ReceiverContext) {
    const { workspace, sampleRate, symbolRate } = context;
    const wanted = 2 ** Math.ceil(Math.log2((BINS_PER_SYMBOL_RATE * sampleRate) / symbolRate));
    this.size = clamp(wanted, SIZES.least, SIZES.most);
    this.slice = Math.max(1, Math.round((this.size * symbolRate) / sampleRate / 3));
    this.period = this.size * Math.floor(1 / clamp(MEASURED_RATE / sampleRate, LEAST_DUTY, 1));
    this.baseband = new Baseband(workspace);
    this.samples = allocateFloats(workspace, this.size);
    this.spectrum = new PowerSpectrum(this.size);
    this.fast = new Float64Array(this.size + 1);
    this.slow = new Float64Array(this.size + 1);
  }

  clear(): void {
    this.spectrum.clear();
    this.slow.fill(0);
    this.position = this.slowSegments = 0;
    this.slowFloor = null;
  }

  /** Calls back with the centre of each signal that it sees, in hertz from the centre of the samples. */
  measure(block: SampleBlock, found: (hertz: number) => void): void {
    const { size, samples, spectrum, baseband } = this;
    const { format, meter } = this.context;
    for (let at = 0; at < block.count;) {
      const taking = this.position < size;
      const count = Math.min(block.count - at, (taking ? size : this.period) - this.position);
      if (taking)
        baseband.convert(format, block.address + at * BYTES_PER_SAMPLE[format], count, samples, this.position);
      at += count;
      this.position += count;
      if (taking && this.position === size) {
        baseband.correct(samples, 0, size, meter.correction);
        spectrum.add(samples, 0);
        if (spectrum.segments === FAST.segments) this.judge(found);
      }
      this.position %= this.period;
    }
  }

  private judge(found: (hertz: number) => void): void {
    const { size, spectrum, fast, slow } = this;
    for (let bin = 0, sum = 0; bin < size; bin++) {
      fast[bin + 1] = sum += spectrum.powerAt(bin - size / 2);
      slow[bin + 1] += (sum * FAST.segments) / SLOW.segments;
    }
    spectrum.clear();
    this.findIn(fast, this.slowFloor ?? this.floorOf(fast, FAST.segments), FAST.ratio, found);
    this.slowSegments += FAST.segments;
    if (this.slowSegments < SLOW.segments) return;
    this.slowFloor = this.floorOf(slow, SLOW.segments);
    this.findIn(slow, this.slowFloor, SLOW.ratio, found);
    slow.fill(0);
    this.slowSegments = 0;
  }

  /** The noise in a slice, from the lower quartile of the slices, and how far under the mean that lies in noise. */
  private floorOf(sums: Float64Array, segments: number): number {
    const { picked, slice, size } = this;
    for (let n = 0; n < PICKED_SLICES; n++) {
      // A radio's filter takes the noise off the outermost tenths.
      const from = Math.floor((size - slice) * (0.1 + (0.8 * n) / PICKED_SLICES));
      picked[n] = sums[from + slice] - sums[from];
    }
    const values = segments * Math.max(1, slice / BINS_PER_VALUE);
    return picked.sort()[PICKED_SLICES / 4] / (1 - 0.674 / Math.sqrt(values));
  }

  private findIn(sums: Float64Array, floor: number, ratio: number, found: (hertz: number) => void): void {
    const { size, slice } = this;
    const width = 3 * slice;
    const least = Math.max(3 * floor * ratio, DYNAMIC_RANGE * sums[size]);
    const excess = (from: number, slices: number): number =>
      sums[clamp(from + slices * slice, 0, size)] - sums[clamp(from, 0, size)] - slices * floor;
    for (let from = 0; from + width <= size; from++) {
      if (sums[from + width] - sums[from] <= least) continue;
      const power = excess(from, 3);
      let isPeak = true;
      for (let away = 1; away <= 2 * slice && isPeak; away++)
        isPeak = power > excess(from - away, 3) && power >= excess(from + away, 3);
      if (!isPeak) continue;
      const thirds = [0, 1, 2].map((third) => excess(from + third * slice, 1));
      const beside = Math.min(excess(from - 4 * slice, 3), excess(from + 4 * slice, 3));
      if (Math.min(...thirds) > power / 12 && beside < power / 3) found(this.centroidOf(sums, floor, from));
    }
  }

  private centroidOf(sums: Float64Array, floor: number, from: number): number {
    const { size, slice } = this;
    let [moment, total] = [0, 0];
    for (let bin = Math.max(0, from - slice); bin < Math.min(size, from + 4 * slice); bin++) {
      // Amplitudes, so that the data's own swings count for less than the band's edges.
      const weight = Math.sqrt(Math.max(0, sums[bin + 1] - sums[bin] - floor / slice));
      moment += weight * bin;
      total += weight;
    }
    return (moment / total / size - 0.5) * this.context.sampleRate;
  }
}
