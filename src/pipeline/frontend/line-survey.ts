import { parabolaPeak, PowerSpectrum } from '../dsp/fourier.js';
import type { Planar } from '../dsp/planar.js';

/** A narrow line in the spectrum. */
export interface Line {
  turnsPerSample: number;
  power: number;
  /** The power that the whole band would have, if it were all at the level of the line's surroundings. */
  floorDensity: number;
}

const LEAST_SEGMENTS = 4;
/**
 * A line stands this far above nine tenths of the bins around it. That leaves out the combs of many lines that sync
 * words and short scramblers make, and takes in tones from about 20 dB under the signal.
 */
const LINE_RATIO = 5;
const PICKED_BINS = 128;
/** A strong line's skirts, rounding and distortion reach up to this share of it. */
const SPUR_SHARE = 1e-4;
/** The noise bandwidth of Hann's window, in bins. */
const WINDOW_BINS = 1.5;
const LOBE_BINS = 3;
/** A line this near to zero is what the input meter has yet to learn of the radio's DC. */
const DC_BINS = 0.05;

/** Finds the lines in an averaged spectrum of a short stretch of the input. */
export class LineSurvey {
  readonly samplesNeeded: number;
  private readonly spectrum: PowerSpectrum;
  private readonly segment: Planar;
  private readonly picked = new Float32Array(PICKED_BINS);
  private filled = 0;

  /** A line is judged against the `surroundingBins` around it. */
  constructor(
    readonly size: number,
    private readonly surroundingBins: number,
    leastSamples: number,
  ) {
    this.spectrum = new PowerSpectrum(size);
    this.segment = { i: new Float32Array(size), q: new Float32Array(size) };
    this.samplesNeeded = size * Math.max(LEAST_SEGMENTS, Math.ceil(leastSamples / size));
  }

  clear(): void {
    this.spectrum.clear();
    this.filled = 0;
  }

  /** Returns true once it has enough. */
  add({ i, q }: Planar, count: number): boolean {
    const { segment, spectrum, size } = this;
    for (let at = 0; at < count;) {
      const length = Math.min(count - at, size - this.filled);
      segment.i.set(i.subarray(at, at + length), this.filled);
      segment.q.set(q.subarray(at, at + length), this.filled);
      at += length;
      this.filled = (this.filled + length) % size;
      if (this.filled === 0) spectrum.add(segment, 0);
      if (spectrum.segments * size >= this.samplesNeeded) return true;
    }
    return false;
  }

  /** Between two frequencies in turns a sample, the strongest first. */
  lines(lowestTurns: number, highestTurns: number): Line[] {
    const { spectrum, size, surroundingBins } = this;
    const lines: Line[] = [];
    const last = Math.floor(highestTurns * size);
    for (let from = Math.ceil(lowestTurns * size); from <= last; from += surroundingBins >> 2) {
      const to = Math.min(last + 1, from + (surroundingBins >> 2));
      let sum = 0;
      let largest = 0;
      for (let bin = from; bin < to; bin++) {
        sum += spectrum.powerAt(bin);
        largest = Math.max(largest, spectrum.powerAt(bin));
      }
      if (largest * (to - from) < Math.min(LINE_RATIO, (to - from) / 4) * sum) continue;
      const { median, decile } = this.levelsAround((from + to) >> 1);
      for (let bin = from; bin < to; bin++) {
        if (spectrum.powerAt(bin) > LINE_RATIO * decile && this.isPeak(bin)) lines.push(this.lineAt(bin, median));
      }
    }
    lines.sort((a, b) => b.power - a.power);
    const isDc = ({ turnsPerSample }: Line): boolean => Math.abs(turnsPerSample * size) < DC_BINS;
    return lines.filter((line) => line.power > SPUR_SHARE * lines[0].power && !isDc(line));
  }

  private levelsAround(middle: number): { median: number; decile: number } {
    const { picked, surroundingBins } = this;
    for (let n = 0; n < PICKED_BINS; n++)
      picked[n] = this.spectrum.powerAt(middle + Math.floor((n / PICKED_BINS - 0.5) * surroundingBins));
    picked.sort();
    return { median: picked[PICKED_BINS / 2], decile: picked[Math.floor(0.9 * PICKED_BINS)] };
  }

  private isPeak(bin: number): boolean {
    const { spectrum } = this;
    for (let away = 1; away <= LOBE_BINS; away++) {
      if (spectrum.powerAt(bin - away) >= spectrum.powerAt(bin)) return false;
      if (spectrum.powerAt(bin + away) > spectrum.powerAt(bin)) return false;
    }
    return true;
  }

  private lineAt(bin: number, floor: number): Line {
    const [before, at, after] = [-1, 0, 1].map((away) => this.spectrum.powerAt(bin + away));
    return {
      turnsPerSample: (bin + parabolaPeak(Math.log(before), Math.log(at), Math.log(after))) / this.size,
      power: (before + at + after - 3 * floor) / WINDOW_BINS,
      floorDensity: (floor * this.size) / WINDOW_BINS,
    };
  }
}

/**
 * Whether a line belongs to a comb that PSK makes of a repeated pattern, such as a preamble or a run of flags: it has
 * a twin a multiple of an eighth of the symbol rate away, or two fellows at multiples of a sixteenth.
 */
export function isOfPattern(line: Line, lines: Line[], symbolsPerSample: number): boolean {
  const spacedBy = (other: Line, parts: number): boolean => {
    const spacings = (Math.abs(other.turnsPerSample - line.turnsPerSample) * parts) / symbolsPerSample;
    const whole = Math.round(spacings);
    // Senders' clocks are up to 1.5% off.
    return whole >= 1 && whole <= 8 && Math.abs(spacings - whole) < 0.02 * whole;
  };
  const hasTwin = lines.some((other) => spacedBy(other, 8) && Math.abs(Math.log2(other.power / line.power)) < 1);
  return hasTwin || lines.filter((other) => spacedBy(other, 16)).length >= 2;
}
