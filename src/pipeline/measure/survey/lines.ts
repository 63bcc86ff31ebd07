import { FourierPlan } from '../../dsp/fourier-plan.js';
import { parabolaPeak } from '../../dsp/fourier.js';
import type { Planar } from '../../dsp/planar.js';
import { powerOfTwoFrom, quantile, type BandSignal, type Span } from './signal.js';

/** A spectral line, at a frequency in turns a sample. */
export interface Line {
  turns: number;
  significance: number;
}

/** Writes a function of a piece of a signal, from index 0 on. */
export type Nonlinearity = (signal: BandSignal, piece: Span, target: Planar) => void;

/** It has a line at the symbol rate, but for OQPSK. */
export const envelope: Nonlinearity = (signal, piece, target) => {
  const mean = signal.meanPower(piece) || 1;
  for (let n = piece.first; n < piece.end; n++) target.i[n - piece.first] = signal.powerAt(n) / mean - 1;
};

/** For OQPSK it has two lines, a symbol rate either side of twice the carrier. */
export const square: Nonlinearity = ({ i, q }, { first, end }, target) => {
  for (let n = first; n < end; n++) {
    target.i[n - first] = i[n] * i[n] - q[n] * q[n];
    target.q[n - first] = 2 * i[n] * q[n];
  }
};

/**
 * Minus the logarithm of the chance that noise lifts one of so many bins to this ratio, in a mean of so many
 * periodograms. It is Chernoff's bound for the gamma distribution.
 */
export function significanceOf(ratio: number, averages: number, bins: number): number {
  return ratio > 1 ? averages * (ratio - 1 - Math.log(ratio)) - Math.log(bins) : -Infinity;
}

/** The floor under a line is the median of the bins within this share of the range that is searched. */
const FLOOR_REACH = 0.08;
const FLOOR_POINTS = 16;

/** The mean periodogram of a nonlinearity over pieces of a signal, which need not share a phase. */
export class LineSpectrum {
  private readonly powers: Float64Array;
  private readonly averages: number;

  constructor(signal: BandSignal, pieces: Span[], nonlinearity: Nonlinearity) {
    const lengths = pieces.map(({ first, end }) => end - first);
    const plan = FourierPlan.of(2 * powerOfTwoFrom(Math.max(128, ...lengths)));
    this.powers = new Float64Array(plan.size);
    this.averages = lengths.reduce((a, b) => a + b) ** 2 / lengths.reduce((sum, length) => sum + length ** 2, 0);
    for (const piece of pieces) {
      plan.input.i.fill(0);
      plan.input.q.fill(0);
      nonlinearity(signal, piece, plan.input);
      const powers = plan.powers();
      for (let bin = 0; bin < plan.size; bin++) this.powers[bin] += powers[bin];
    }
  }

  /** The lines in a range that are at least this significant, the most significant first. */
  linesWithin(lowTurns: number, highTurns: number, leastSignificance: number): Line[] {
    const { powers, averages } = this;
    const at = (bin: number): number => powers[bin & (powers.length - 1)];
    const [low, high] = [Math.floor(lowTurns * powers.length), Math.ceil(highTurns * powers.length)];
    const reach = Math.max(12, Math.round(FLOOR_REACH * (high - low)));
    // The median of a gamma distribution lies below its mean.
    const floors = Array.from({ length: FLOOR_POINTS + 2 }, (_, point) => {
      const first = Math.round(low + (point * (high - low)) / FLOOR_POINTS) - reach;
      return quantile(new Float64Array(2 * reach + 1).map((_, n) => at(first + n))) / (1 - 1 / (3 * averages));
    });
    const lines: Line[] = [];
    for (let bin = low; bin <= high; bin++) {
      if (at(bin) <= at(bin - 1) || at(bin) < at(bin + 1)) continue;
      const place = ((bin - low) * FLOOR_POINTS) / (high - low);
      const point = Math.floor(place);
      const floor = floors[point] + (place - point) * (floors[point + 1] - floors[point]);
      const significance = significanceOf(at(bin) / floor, averages, high - low);
      if (!(significance >= leastSignificance)) continue;
      const fraction = parabolaPeak(Math.sqrt(at(bin - 1)), Math.sqrt(at(bin)), Math.sqrt(at(bin + 1)));
      lines.push({ turns: (bin + fraction) / powers.length, significance });
    }
    return lines.sort((a, b) => b.significance - a.significance);
  }
}
