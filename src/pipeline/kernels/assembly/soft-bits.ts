// From derotated symbols (planar i16, on which 1.0 is 1024) to soft bits (i8, on which it is 16).
// Counts are rounded up to 8.
import { lowBytes } from './vectors';

const SHIFT: i16 = 6;
const LARGEST: i8 = 63;

/** In the low eight bytes. */
function softOf(symbols: v128): v128 {
  const rounded = i16x8.shr_s(i16x8.add_sat_s(symbols, i16x8.splat(1 << (SHIFT - 1))), SHIFT);
  const bytes = i8x16.narrow_i16x8_s(rounded, rounded);
  return i8x16.min_s(i8x16.max_s(bytes, i8x16.splat(-LARGEST)), i8x16.splat(LARGEST));
}

export function ofBpsk(i: usize, _q: usize, count: i32, soft: usize): void {
  for (let n = 0; n < count; n += 8) v128.store64_lane(soft + n, softOf(v128.load(i + 2 * n)), 0);
}

export function ofQpsk(i: usize, q: usize, count: i32, soft: usize): void {
  for (let at = 0; at < 2 * count; at += 16)
    v128.store(soft + at, lowBytes(softOf(v128.load(i + at)), softOf(v128.load(q + at))));
}

/** Half-symbols are derotated by a further quarter turn each, which negates both rails of every other symbol. */
export function ofOqpsk(i: usize, _q: usize, count: i32, soft: usize): void {
  const signs = i16x8(1, 1, -1, -1, 1, 1, -1, -1);
  for (let n = 0; n < count; n += 8) v128.store64_lane(soft + n, softOf(i16x8.mul(v128.load(i + 2 * n), signs)), 0);
}
