// The FFT: Stockham's autosort form (1966) in radix 4, which needs no bit reversal, on planar f32.
//
// `work` holds four rails of `size` + RAIL_GAP values: I and Q of one buffer, then of the other.
// `twiddles` holds six rails of size / 4: the cosine and the sine of −2πkn / size, for k = 1, 2 and 3.
import { addProducts, highHalves, highWords, lowHalves, lowWords, subtractProducts } from './vectors';

/** Keeps the rails from falling on the same sets of the cache. */
const RAIL_GAP = 48;

function storeTurned(at: usize, rail: usize, x: v128, y: v128, cos: v128, sin: v128): void {
  v128.store(at, subtractProducts(x, cos, y, sin));
  v128.store(at + rail, addProducts(x, sin, y, cos));
}

/** Four butterflies side by side. Inputs lie `quarter` bytes apart, and outputs `stride`. */
function butterflies(
  from: usize,
  to: usize,
  rail: usize,
  quarter: usize,
  stride: usize,
  cos1: v128,
  sin1: v128,
  cos2: v128,
  sin2: v128,
  cos3: v128,
  sin3: v128,
): void {
  const aI = v128.load(from),
    cI = v128.load(from + 2 * quarter),
    bI = v128.load(from + quarter),
    dI = v128.load(from + 3 * quarter);
  const evenI = f32x4.add(aI, cI),
    lessI = f32x4.sub(aI, cI),
    oddI = f32x4.add(bI, dI),
    crossI = f32x4.sub(bI, dI);
  const aQ = v128.load(from + rail),
    cQ = v128.load(from + rail + 2 * quarter),
    bQ = v128.load(from + rail + quarter),
    dQ = v128.load(from + rail + 3 * quarter);
  const evenQ = f32x4.add(aQ, cQ),
    lessQ = f32x4.sub(aQ, cQ),
    oddQ = f32x4.add(bQ, dQ),
    crossQ = f32x4.sub(bQ, dQ);
  v128.store(to, f32x4.add(evenI, oddI));
  v128.store(to + rail, f32x4.add(evenQ, oddQ));
  storeTurned(to + 2 * stride, rail, f32x4.sub(evenI, oddI), f32x4.sub(evenQ, oddQ), cos2, sin2);
  storeTurned(to + stride, rail, f32x4.add(lessI, crossQ), f32x4.sub(lessQ, crossI), cos1, sin1);
  storeTurned(to + 3 * stride, rail, f32x4.sub(lessI, crossQ), f32x4.add(lessQ, crossI), cos3, sin3);
}

function transpose(at: usize): void {
  const a = v128.load(at),
    b = v128.load(at, 16),
    c = v128.load(at, 32),
    d = v128.load(at, 48);
  v128.store(at, lowHalves(lowWords(a, b), lowWords(c, d)));
  v128.store(at, highHalves(lowWords(a, b), lowWords(c, d)), 16);
  v128.store(at, lowHalves(highWords(a, b), highWords(c, d)), 32);
  v128.store(at, highHalves(highWords(a, b), highWords(c, d)), 48);
}

/** Transforms the first buffer. `size` is a power of two from 16. Returns the address of the buffer with the result. */
export function transform(work: usize, size: i32, twiddles: usize): usize {
  const rail = <usize>(4 * (size + RAIL_GAP));
  const quarter = <usize>size;
  let from = work + 2 * rail;
  let to = work;
  // In the first pass a vector holds four different butterflies, whose outputs belong side by side.
  for (let at: usize = 0; at < quarter; at += 16) {
    const row = twiddles + at;
    butterflies(
      work + at,
      from + 4 * at,
      rail,
      quarter,
      16,
      v128.load(row),
      v128.load(row + quarter),
      v128.load(row + 2 * quarter),
      v128.load(row + 3 * quarter),
      v128.load(row + 4 * quarter),
      v128.load(row + 5 * quarter),
    );
    transpose(from + 4 * at);
    transpose(from + 4 * at + rail);
  }
  let stride: usize = 16;
  for (; stride <= quarter; stride *= 4) {
    for (let group: usize = 0; group < quarter; group += stride) {
      const row = twiddles + group;
      const cos1 = v128.load32_splat(row),
        sin1 = v128.load32_splat(row + quarter),
        cos2 = v128.load32_splat(row + 2 * quarter),
        sin2 = v128.load32_splat(row + 3 * quarter),
        cos3 = v128.load32_splat(row + 4 * quarter),
        sin3 = v128.load32_splat(row + 5 * quarter);
      for (let at: usize = 0; at < stride; at += 16) {
        butterflies(from + group + at, to + 4 * group + at, rail, quarter, stride, cos1, sin1, cos2, sin2, cos3, sin3);
      }
    }
    const filled = to;
    to = from;
    from = filled;
  }
  if (stride === 2 * quarter) {
    for (let at = from; at < from + stride; at += 16) {
      addAndSubtract(at, stride);
      addAndSubtract(at + rail, stride);
    }
  }
  return from;
}

/** The last pass of a size that is no power of four. */
function addAndSubtract(at: usize, half: usize): void {
  const a = v128.load(at),
    b = v128.load(at + half);
  v128.store(at, f32x4.add(a, b));
  v128.store(at + half, f32x4.sub(a, b));
}

/** Fills the first buffer from f64, real and imaginary parts in turn. */
export function fromPairs(pairs: usize, size: i32, work: usize): void {
  const rail = 4 * (size + RAIL_GAP);
  for (let at = work; at < work + 4 * size; at += 16, pairs += 64) {
    const first = lowWords(narrowed(pairs), narrowed(pairs + 16));
    const second = lowWords(narrowed(pairs + 32), narrowed(pairs + 48));
    v128.store(at, lowHalves(first, second));
    v128.store(at + rail, highHalves(first, second));
  }
}

function narrowed(at: usize): v128 {
  return f32x4.demote_f64x2_zero(v128.load(at));
}

export function toPairs(buffer: usize, size: i32, pairs: usize): void {
  const rail = 4 * (size + RAIL_GAP);
  for (let at = buffer; at < buffer + 4 * size; at += 16, pairs += 64) {
    const first = lowWords(v128.load(at), v128.load(at + rail));
    const second = highWords(v128.load(at), v128.load(at + rail));
    v128.store(pairs, f64x2.promote_low_f32x4(first));
    v128.store(pairs, f64x2.promote_low_f32x4(highHalves(first, first)), 16);
    v128.store(pairs, f64x2.promote_low_f32x4(second), 32);
    v128.store(pairs, f64x2.promote_low_f32x4(highHalves(second, second)), 48);
  }
}

/** Multiplies the first buffer by a window of `size` values. */
export function applyWindow(work: usize, size: i32, window: usize): void {
  const rail = 4 * (size + RAIL_GAP);
  for (let at = 0; at < 4 * size; at += 16) {
    v128.store(work + at, f32x4.mul(v128.load(work + at), v128.load(window + at)));
    v128.store(work + at + rail, f32x4.mul(v128.load(work + at + rail), v128.load(window + at)));
  }
}

/** Writes the power of each of a buffer's values. */
export function powersOf(buffer: usize, size: i32, powers: usize): void {
  const rail = 4 * (size + RAIL_GAP);
  for (let at = 0; at < 4 * size; at += 16) {
    const x = v128.load(buffer + at),
      y = v128.load(buffer + at + rail);
    v128.store(powers + at, addProducts(x, x, y, y));
  }
}
