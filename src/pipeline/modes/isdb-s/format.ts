// ISDB-S, ITU-R BO.1408.
import { packBits, shiftRegisterSequence } from '../../fec/bits.js';
import type { ReedSolomonCode } from '../../fec/reed-solomon.js';

export const SYMBOL_RATE = 28.86e6;
export const ROLL_OFF = 0.35;

export const SLOTS = 48;
export const FRAMES = 8;
export const PACKET_BYTES = 188;
export const CODED_PACKET_BYTES = 204;
/** A coded packet without its sync byte. */
export const SLOT_BYTES = 203;
export const SLOT_SYMBOLS = 812;
export const SYNC_BYTE = 0x47;

export const HEADER_SYMBOLS = 192;
export const HEADER_BYTES = 12;
/** After the header come blocks of data and pilots. */
export const BLOCKS = 192;
export const BLOCK_DATA_SYMBOLS = 203;
export const BLOCK_PILOTS = 4;
export const BLOCK_SYMBOLS = BLOCK_DATA_SYMBOLS + BLOCK_PILOTS;
export const DATA_SYMBOLS = BLOCKS * BLOCK_DATA_SYMBOLS;
export const FRAME_SYMBOLS = HEADER_SYMBOLS + BLOCKS * BLOCK_SYMBOLS;

/** The header's first and last two bytes, before coding. */
export const OPENING_WORD = 0x1b95;
export function closingWord(frame: number): number {
  return frame === 0 ? 0xa340 : 0x5cbf;
}

/** The last 20 coded bits of each do not depend on the encoder's state. W3 is the complement of W2. */
export const WORD_SYMBOLS = 20;
export const W1 = 0xecd28;
export const W2 = 0x0b677;
const signsOf = (word: number): number[] =>
  Array.from({ length: WORD_SYMBOLS }, (_, n) => 1 - 2 * ((word >> (WORD_SYMBOLS - 1 - n)) & 1));
/** The words as BPSK symbols. */
export const [W1_SIGNS, W2_SIGNS] = [signsOf(W1), signsOf(W2)];
export const W1_START = 32 - WORD_SYMBOLS;
export const W2_START = HEADER_SYMBOLS - WORD_SYMBOLS;

export const TMCC_BYTES = 48;
export const TMCC_BYTES_A_FRAME = 8;

export const OUTER_CODE: ReedSolomonCode = { fieldPolynomial: 0x11d, firstRoot: 0, rootStep: 1, parityBytes: 16 };

export interface Scheme {
  name: string;
  code: number;
  modulation: 'tc8psk' | 'qpsk' | 'bpsk';
  /** A layer takes slots in units, of which the first are sent and the rest are dummies. */
  unitSlots: number;
  sentSlots: number;
  /** Which of X₁ Y₁ X₂ Y₂ … are sent. */
  kept: readonly number[];
  /** The Es/N0 at which an ideal receiver loses one packet in a thousand. */
  thresholdDb: number;
}

function scheme(
  name: string,
  code: number,
  unitSlots: number,
  sentSlots: number,
  keptX: string,
  keptY: string,
  thresholdDb: number,
): Scheme {
  const modulation = name.split('-')[0] as Scheme['modulation'];
  return {
    name,
    code,
    modulation,
    unitSlots,
    sentSlots,
    kept: [...keptX].flatMap((x, n) => [Number(x), Number(keptY[n])]),
    thresholdDb,
  };
}

/** In the order in which layers take their slots. */
export const SCHEMES: readonly Scheme[] = [
  scheme('tc8psk-2/3', 7, 1, 1, '1', '1', 7.2),
  scheme('qpsk-7/8', 6, 8, 7, '1000101', '1111010', 6.6),
  scheme('qpsk-5/6', 5, 6, 5, '10101', '11010', 5.9),
  scheme('qpsk-3/4', 4, 4, 3, '101', '110', 4.9),
  scheme('qpsk-2/3', 3, 3, 2, '10', '11', 3.9),
  scheme('qpsk-1/2', 2, 2, 1, '1', '1', 2.1),
  scheme('bpsk-1/2', 1, 4, 1, '1', '1', -0.9),
];

/** `latestFirst` is the register before the first output. */
function outputsOf(latestFirst: string, lags: number[], length: number): Uint8Array {
  const start = [...latestFirst].map(Number).reverse();
  return shiftRegisterSequence(start, lags, start.length + length).subarray(start.length);
}

let dispersalBytes: Uint8Array | undefined;

/**
 * Energy dispersal: added to a superframe from its second byte on, and to the headers from the first TMCC byte on.
 * It is made on first use, since every thread of every mode loads this file.
 */
export function dispersal(): Uint8Array {
  const bits = 8 * FRAMES * SLOTS * CODED_PACKET_BYTES;
  return (dispersalBytes ??= packBits(outputsOf('100101010000000', [14, 15], bits)));
}

/** What is added to the bytes of a slot that follow its sync byte. */
export function dispersalOf(frame: number, slot: number): Uint8Array {
  const start = (frame * SLOTS + slot) * CODED_PACKET_BYTES;
  return dispersal().subarray(start, start + SLOT_BYTES);
}

export const PILOT_BITS = outputsOf('111101101', [4, 9], BLOCKS * BLOCK_PILOTS);
