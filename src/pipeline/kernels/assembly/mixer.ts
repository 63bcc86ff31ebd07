// The wideband front end: DC removal, I/Q correction and mixing in one pass, from interleaved integers to planar i16.
//
// The table holds a 2×2 matrix for each of 1,024 samples, in Q14: the oscillator times the I/Q correction.
// For every four samples there is a vector of (I→I, Q→I) pairs, then one of (I→Q, Q→Q) pairs.
// Counts and `tableIndex` are multiples of 8, and up to 16 samples more may be written. The output is half as large as
// the input, which leaves headroom.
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

function mixEightBytes(bytes: v128, dc: v128, row: usize, i: usize, q: usize): void {
  const zero = i32x4.splat(0);
  mixEight(i16x8.sub_sat_s(lowBytes(zero, bytes), dc), i16x8.sub_sat_s(highBytes(zero, bytes), dc), row, i, q);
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
  const end = input + 2 * count;
  let row = 8 * tableIndex;
  do {
    mixEightBytes(v128.xor(v128.load(input), flip), dc, table + row, i, q);
    mixEightBytes(v128.xor(v128.load(input, 16), flip), dc, table + ((row + 64) & (TABLE_BYTES - 1)), i + 16, q + 16);
    row = (row + 128) & (TABLE_BYTES - 1);
    input += 32;
    i += 32;
    q += 32;
  } while (input < end);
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
