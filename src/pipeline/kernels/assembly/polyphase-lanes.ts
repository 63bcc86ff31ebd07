// The polyphase filter for outputs about two samples apart, with one output in each lane: no horizontal sums.
//
// A load of eight samples gives lane n the pair 2n and 2n + 1. So the four outputs' windows start two samples apart,
// and the taps of each are shifted by what the true step differs from that. The bank has 128 rows, one for each fraction
// of a sample at which the first output may lie; a row is 6 or 7 vectors, each with a pair of taps for every lane.
// Samples and positions are as in polyphase.ts.

const ONE: f64 = 4294967296;
const PHASE_SHIFT = 25;

function sixPairs(input: usize, a: v128, b: v128, c: v128, d: v128, e: v128, f: v128): v128 {
  let sum = i32x4.dot_i16x8_s(v128.load(input), a);
  sum = i32x4.add(sum, i32x4.dot_i16x8_s(v128.load(input, 4), b));
  sum = i32x4.add(sum, i32x4.dot_i16x8_s(v128.load(input, 8), c));
  sum = i32x4.add(sum, i32x4.dot_i16x8_s(v128.load(input, 12), d));
  sum = i32x4.add(sum, i32x4.dot_i16x8_s(v128.load(input, 16), e));
  return i32x4.add(sum, i32x4.dot_i16x8_s(v128.load(input, 20), f));
}

function scaled(sum: v128, gain: v128): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(sum), gain);
}

/** `pairs` is a constant wherever this is inlined. */
function filter(
  pairs: i32,
  i: usize,
  q: usize,
  bank: usize,
  start: f64,
  step: f64,
  scale: f32,
  outI: usize,
  outQ: usize,
  count: i32,
): void {
  const stride = <u64>(step * 4 * ONE + 0.5);
  const gain = f32x4.splat(scale);
  const toQ = q - i;
  // With the stride added at the top of the loop, V8 computes it once.
  let position = ((<u64>i) << 31) + <u64>(start * ONE) - stride;
  const end = outI + 4 * count;
  do {
    position += stride;
    i = (<usize>(position >> 32)) << 1;
    const row = bank + ((<u32>position) >> PHASE_SHIFT) * 16 * pairs;
    const a = v128.load(row),
      b = v128.load(row, 16),
      c = v128.load(row, 32),
      d = v128.load(row, 48),
      e = v128.load(row, 64),
      f = v128.load(row, 80),
      g = pairs == 7 ? v128.load(row, 96) : f;
    let sum = sixPairs(i, a, b, c, d, e, f);
    if (pairs == 7) sum = i32x4.add(sum, i32x4.dot_i16x8_s(v128.load(i, 24), g));
    v128.store(outI, scaled(sum, gain));
    sum = sixPairs(i + toQ, a, b, c, d, e, f);
    if (pairs == 7) sum = i32x4.add(sum, i32x4.dot_i16x8_s(v128.load(i + toQ, 24), g));
    v128.store(outQ, scaled(sum, gain));
    outI += 16;
    outQ += 16;
  } while (outI < end);
}

// Output 4n has its first tap at input position start + 4n·step. The count is rounded up to 4, and is not zero.

export function filter12(
  i: usize,
  q: usize,
  bank: usize,
  start: f64,
  step: f64,
  gain: f32,
  outI: usize,
  outQ: usize,
  count: i32,
): void {
  filter(6, i, q, bank, start, step, gain, outI, outQ, count);
}

export function filter14(
  i: usize,
  q: usize,
  bank: usize,
  start: f64,
  step: f64,
  gain: f32,
  outI: usize,
  outQ: usize,
  count: i32,
): void {
  filter(7, i, q, bank, start, step, gain, outI, outQ, count);
}
