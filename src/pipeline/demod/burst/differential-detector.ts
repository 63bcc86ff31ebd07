import { countOnes } from '../../fec/bits.js';
import { correctionTable, PAIRS, phasesOf, sliceEven, sliceOdd, type StepBits } from './four-chip.js';
import type { Planar } from '../../dsp/planar.js';

export const DETECTORS = ['conventional', 'four-chip', 'soft'] as const;
export type DetectorKind = (typeof DETECTORS)[number];

/** Reads the values that were sent as phase steps, without knowing the carrier's phase. */
export class DifferentialDetector {
  /** What each step gives when it is sliced alone. */
  readonly plain: Uint8Array;
  private readonly table: Uint16Array;
  /** For each sequence that a window can hold, its phases in eighths of a turn, the oldest being 0. */
  private readonly sequences: Uint8Array;
  /** For each pair of a window, its product's projection on each eighth of a turn. */
  private readonly projections = new Float64Array(8 * PAIRS.length);

  constructor(
    private readonly bits: StepBits,
    private readonly kind: DetectorKind,
    mostSteps: number,
  ) {
    this.plain = new Uint8Array(mostSteps + 1);
    this.table = correctionTable(bits);
    this.sequences = Uint8Array.from(Array.from({ length: 8 ** bits }, (_, data) => phasesOf(bits, data)).flat());
  }

  /** Writes values[n], for the step from symbol n − 1 to symbol n, for n from 1 to `last`, which is at least 3. */
  detect(symbols: Planar, last: number, values: Uint8Array): void {
    const { bits, plain } = this;
    const { i, q } = symbols;
    for (let n = 1; n <= last; n++) {
      values[n] = plain[n] = sliceOdd(bits, i[n] * i[n - 1] + q[n] * q[n - 1], q[n] * i[n - 1] - i[n] * q[n - 1]);
    }
    if (this.kind === 'conventional') return;

    const mask = (1 << bits) - 1;
    let twoApart = sliceEven(bits, i[2] * i[0] + q[2] * q[0], q[2] * i[0] - i[2] * q[0]);
    // The data of the last three windows. Each step is in all three, as their newest, middle and oldest value.
    let [data, previous] = [0, 0];
    for (let n = 3; n <= last; n++) {
      const newest = sliceEven(bits, i[n] * i[n - 2] + q[n] * q[n - 2], q[n] * i[n - 2] - i[n] * q[n - 2]);
      const across = sliceOdd(bits, i[n] * i[n - 3] + q[n] * q[n - 3], q[n] * i[n - 3] - i[n] * q[n - 3]);
      const steps = (((plain[n - 2] << bits) | plain[n - 1]) << bits) | plain[n];
      const vector = (((((steps << bits) | newest) << bits) | twoApart) << bits) | across;
      const nearest = this.table[vector];
      twoApart = newest;
      const oldest = previous;
      previous = data;
      // In an ideal vector every pair is at its own best, so no other sequence can correlate better.
      data = this.kind === 'soft' && nearest !== vector ? this.bestSequence(symbols, n - 3) : nearest >> (3 * bits);
      const first = data >> (2 * bits);
      const second = (previous >> bits) & mask;
      values[n - 2] = n < 5 ? first : (first & second) | ((first | second) & oldest);
    }
    values[last - 1] = (data >> bits) & mask;
    values[last] = data & mask;
  }

  /** How many bits of the values from `first` to `last` differ from what slicing each step alone gave. */
  countCorrections(values: Uint8Array, first: number, last: number): number {
    let corrections = 0;
    for (let n = first; n <= last; n++)
      if (values[n] !== this.plain[n]) corrections += countOnes(values[n] ^ this.plain[n]);
    return corrections;
  }

  /** The squared correlation of a window with a sequence is, but for a constant, the sum of its pairs' projections. */
  private bestSequence({ i, q }: Planar, start: number): number {
    const { projections, sequences } = this;
    for (let pair = 0; pair < PAIRS.length; pair++) {
      const from = start + PAIRS[pair][0];
      const to = start + PAIRS[pair][1];
      const real = i[to] * i[from] + q[to] * q[from];
      const imaginary = q[to] * i[from] - i[to] * q[from];
      const at = 8 * pair;
      projections[at] = real;
      projections[at + 1] = (real + imaginary) * Math.SQRT1_2;
      projections[at + 2] = imaginary;
      projections[at + 3] = (imaginary - real) * Math.SQRT1_2;
      for (let eighth = 0; eighth < 4; eighth++) projections[at + 4 + eighth] = -projections[at + eighth];
    }
    let best = 0;
    let bestSum = -Infinity;
    for (let at = 0; at < sequences.length; at += 4) {
      const first = sequences[at + 1];
      const second = sequences[at + 2];
      const third = sequences[at + 3];
      const sum =
        projections[first & 7] +
        projections[8 + ((second - first) & 7)] +
        projections[16 + ((third - second) & 7)] +
        projections[24 + ((third - first) & 7)] +
        projections[32 + (second & 7)] +
        projections[40 + (third & 7)];
      if (sum > bestSum) {
        best = at >> 2;
        bestSum = sum;
      }
    }
    return best;
  }
}
