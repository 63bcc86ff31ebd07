import { sliceOdd, STEP_EIGHTHS, type StepBits } from '../../demod/burst/four-chip.js';
import type { Planar } from '../../dsp/planar.js';
import { EIGHTHS } from '../../transmit/transmitter.js';

export const MODULATION_NAMES = ['bpsk', 'qpsk', '8psk', '16qam', 'sdpsk', 'sdqpsk'] as const;
export type ModulationName = (typeof MODULATION_NAMES)[number];

export interface Modulation {
  bits: number;
  /** By value. For a differential modulation they are the steps. */
  points: Planar;
  /** At how many phases a carrier loop can lock. Null for a differential modulation. */
  sectors: number | null;
  /** The value whose point is nearest. */
  slice(i: number, q: number): number;
}

function pointsAt(eighths: readonly number[]): Planar {
  return { i: Float32Array.from(eighths, (n) => EIGHTHS.i[n]), q: Float32Array.from(eighths, (n) => EIGHTHS.q[n]) };
}

const TAN_SIXTEENTH = Math.tan(Math.PI / 8);

function slice8psk(i: number, q: number): number {
  if (Math.abs(q) < TAN_SIXTEENTH * Math.abs(i)) return i < 0 ? 0b100 : 0b000;
  if (Math.abs(i) < TAN_SIXTEENTH * Math.abs(q)) return q < 0 ? 0b111 : 0b011;
  if (q < 0) return i < 0 ? 0b101 : 0b110;
  return i < 0 ? 0b010 : 0b001;
}

const QAM_UNIT = 1 / Math.sqrt(10);
const QAM_LEVELS = [3, 1, -3, -1].map((level) => level * QAM_UNIT);

function sliceQamRail(value: number): number {
  return (value < 0 ? 2 : 0) | (Math.abs(value) < 2 * QAM_UNIT ? 1 : 0);
}

function differential(bits: StepBits): Modulation {
  return { bits, points: pointsAt(STEP_EIGHTHS[bits]), sectors: null, slice: (i, q) => sliceOdd(bits, i, q) };
}

export const MODULATIONS: Record<ModulationName, Modulation> = {
  bpsk: { bits: 1, points: pointsAt([0, 4]), sectors: 2, slice: (i) => (i < 0 ? 1 : 0) },
  qpsk: { bits: 2, points: pointsAt([1, 3, 7, 5]), sectors: 4, slice: (i, q) => (q < 0 ? 2 : 0) | (i < 0 ? 1 : 0) },
  '8psk': { bits: 3, points: pointsAt([0, 1, 3, 2, 4, 5, 7, 6]), sectors: 8, slice: slice8psk },
  '16qam': {
    bits: 4,
    points: {
      i: Float32Array.from({ length: 16 }, (_, value) => QAM_LEVELS[value >> 2]),
      q: Float32Array.from({ length: 16 }, (_, value) => QAM_LEVELS[value & 3]),
    },
    sectors: 4,
    slice: (i, q) => (sliceQamRail(i) << 2) | sliceQamRail(q),
  },
  sdpsk: differential(1),
  sdqpsk: differential(2),
};

/** The value of symbol `index` in a run of bits. Past the end of the run they are zeros. */
export function valueAt(bits: Uint8Array, index: number, bitsPerSymbol: number): number {
  let value = 0;
  for (let n = index * bitsPerSymbol; n < (index + 1) * bitsPerSymbol; n++) value = 2 * value + (bits[n] ?? 0);
  return value;
}

/** The alternating preamble, and then the bits, one to an element. */
export function modulate(modulation: Modulation, preambleSymbols: number, bits: Uint8Array): Planar {
  const { points, sectors } = modulation;
  const length = preambleSymbols + Math.ceil(bits.length / modulation.bits);
  const [i, q] = [new Float32Array(length), new Float32Array(length)];
  for (let n = 0; n < preambleSymbols; n++) i[n] = n % 2 === 0 ? 1 : -1;
  let eighths = preambleSymbols % 2 === 0 ? 4 : 0;
  for (let n = preambleSymbols; n < length; n++) {
    const value = valueAt(bits, n - preambleSymbols, modulation.bits);
    if (sectors === null) eighths = (eighths + STEP_EIGHTHS[modulation.bits as StepBits][value]) % 8;
    i[n] = sectors === null ? EIGHTHS.i[eighths] : points.i[value];
    q[n] = sectors === null ? EIGHTHS.q[eighths] : points.q[value];
  }
  return { i, q };
}
