import { countOnes } from '../../fec/bits.js';

/** SDPSK has one bit a symbol, and SDQPSK two. */
export type StepBits = 1 | 2;

/** The phase step that sends each value, in eighths of a turn. */
export const STEP_EIGHTHS: Record<StepBits, readonly number[]> = { 1: [2, 6], 2: [1, 7, 3, 5] };

/** The symbols of a window whose differences make up its vector, first field first. */
export const PAIRS = [
  [0, 1],
  [1, 2],
  [2, 3],
  [1, 3],
  [0, 2],
  [0, 3],
] as const;

/** The bits for the phase difference between symbols that are one or three apart. */
export function sliceOdd(bits: StepBits, real: number, imaginary: number): number {
  return (bits === 2 && real < 0 ? 2 : 0) | (imaginary < 0 ? 1 : 0);
}

/** The same for symbols two apart, whose differences lie on the axes. */
export function sliceEven(bits: StepBits, real: number, imaginary: number): number {
  return bits === 1 ? sliceOdd(1, 0, real) : sliceOdd(2, real - imaginary, real + imaginary);
}

/** The vector of four phases, given in eighths of a turn. */
export function vectorOf(bits: StepBits, eighths: readonly number[]): number {
  return PAIRS.reduce((vector: number, [from, to]) => {
    const angle = ((eighths[to] - eighths[from]) * Math.PI) / 4;
    return (vector << bits) | (to - from === 2 ? sliceEven : sliceOdd)(bits, Math.cos(angle), Math.sin(angle));
  }, 0);
}

/** The phases of a window that sends three values, joined with the oldest highest. */
export function phasesOf(bits: StepBits, data: number): number[] {
  const phases = [0];
  for (const shift of [2 * bits, bits, 0]) {
    phases.push(phases[phases.length - 1] + STEP_EIGHTHS[bits][(data >> shift) & (2 ** bits - 1)]);
  }
  return phases;
}

/** The vectors that arrive without noise, by their data. */
export function idealVectors(bits: StepBits): number[] {
  return Array.from({ length: 8 ** bits }, (_, data) => vectorOf(bits, phasesOf(bits, data)));
}

/**
 * The nearest ideal vector to each vector. A tie goes to the one that changes the fewest data bits, and then to the one
 * whose change is nearest the first bit.
 */
export function correctionTable(bits: StepBits): Uint16Array {
  const ideals = idealVectors(bits);
  const size = 64 ** bits;
  const cost = (change: number): number => (8 * countOnes(change) + countOnes(change >> (3 * bits))) * size - change;
  return Uint16Array.from({ length: size }, (_, vector) =>
    ideals.reduce((best, ideal) => (cost(ideal ^ vector) < cost(best ^ vector) ? ideal : best)),
  );
}
