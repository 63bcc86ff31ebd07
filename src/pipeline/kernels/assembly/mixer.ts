// The wideband front end: DC removal, I/Q correction and mixing in one pass, from interleaved integers to planar i16.
//
// The table holds a 2×2 matrix for each of 1,024 samples, in Q14: the oscillator times the I/Q correction.
// For every four samples there is a vector of (I→I, Q→I) pairs, then one of (I→Q, Q→Q) pairs.
// Counts and `tableIndex` are multiples of 8. The output is half as large as the input, which leaves headroom.
import { highBytes, lowBytes } from './vectors';

const TABLE_BYTES = 8192;

function mixEight(first: v128, second: v128, row: usize, i: usize, q: usize): void {
  const lowI = i32x4.shr_s(i32x4.dot_i16x8_s(first, v128.load(row)), 15);
  const lowQ = i32x4.shr_s(i32x4.dot_i16x8_s(first, v128.load(row, 16)), 15);
  const highI = i32x4.shr_s(i32x4.dot_i16x8_s(second, v128.load(row, 32)), 15);
  const highQ = i32x4.shr_s(i32x4.dot_i16x8_s(second, v128.load(row, 48)), 15);
  v128.store(i, i16x8.narrow_i32x4_s(lowI, highI));
  v128.store(q, i16x8.narrow_i32x4_s(lowQ, highQ));
}

/** `signFlip` is 0x80 for unsigned bytes. `dcPair` is I and Q as two i16, on the scale of a byte times 256. */
export function mixBytes(
  input: usize,
  count: i32,
  signFlip: i32,
  dcPair: i32,
  table: usize,
  tableIndex: i32,
  i: usize,
  q: usize,
): void {
  const flip = i8x16.splat(<i8>signFlip);
  const dc = i32x4.splat(dcPair);
  const zero = i32x4.splat(0);
  for (let at = 0, row = 8 * tableIndex; at < 2 * count; at += 16, row = (row + 64) & (TABLE_BYTES - 1)) {
    const bytes = v128.xor(v128.load(input + at), flip);
    mixEight(
      i16x8.sub_sat_s(lowBytes(zero, bytes), dc),
      i16x8.sub_sat_s(highBytes(zero, bytes), dc),
      table + row,
      i + at,
      q + at,
    );
  }
}

export function mixWords(
  input: usize,
  count: i32,
  dcPair: i32,
  table: usize,
  tableIndex: i32,
  i: usize,
  q: usize,
): void {
  const dc = i32x4.splat(dcPair);
  for (let at = 0, row = 8 * tableIndex; at < 2 * count; at += 16, row = (row + 64) & (TABLE_BYTES - 1)) {
    const first = i16x8.sub_sat_s(v128.load(input + 2 * at), dc);
    mixEight(first, i16x8.sub_sat_s(v128.load(input + 2 * at, 16), dc), table + row, i + at, q + at);
  }
}
