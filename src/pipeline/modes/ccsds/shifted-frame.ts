import { countOnes } from '../../fec/bits.js';
import { PARITY_BYTES, type Codeblock } from './codeblock.js';
import { MARKER } from './line-code.js';

/** A burst of the Viterbi decoder's errors is seldom so long, and more seldom begins right behind a marker. */
const SUSPECT_RUN_BYTES = 6;
/** Wrong bits in a marker: where one is due, and anywhere else. */
const MOST_ERRORS = { due: 6, early: 2 };

/** Bytes past the end count as right. */
export function markerErrorsAt(bytes: Uint8Array, at: number): number {
  return MARKER.reduce((sum, byte, n) => sum + countOnes(byte ^ (bytes[at + n] ?? byte)), 0);
}

/**
 * Reed-Solomon is a cyclic code. Where whole bytes are lost or gained just behind a marker, it "repairs" the codeblock
 * into the rotation of a true one. Then the next marker is out of place, and it was the first bytes that were wrong.
 * `stream` starts with the codeblock that was decoded last, and goes on as far as is known.
 */
export function isShiftedFrame(codeblock: Codeblock, stream: Uint8Array): boolean {
  const { length, interleave, correctedBits, wrongFirstBytes } = codeblock;
  if (correctedBits === 0) return false;
  if (markerErrorsAt(stream, length) <= MOST_ERRORS.due && stream.length >= length + MARKER.length) return false;
  const last = Math.min(length - 1, stream.length - MARKER.length);
  for (let at = length - interleave * PARITY_BYTES; at <= last; at++)
    if (markerErrorsAt(stream, at) <= MOST_ERRORS.early) return true;
  return wrongFirstBytes >= SUSPECT_RUN_BYTES && markerErrorsAt(stream, length) > MOST_ERRORS.due;
}
