// A filter that is evaluated at any real position of its input: matched filter and interpolator in one.
//
// Input is planar i16, output planar f32. The bank holds 256 rows of i16 taps, one for each fraction of a sample; a
// row's length is a multiple of 8. Positions are 32.32 fixed point, and count i16 from the start of memory, which
// saves the inner loop a register.
import { addProducts, highHalves, highWords, lowHalves, lowWords, sumOfFloats } from './vectors';

const ONE: f64 = 4294967296;
const PHASE_SHIFT = 24;

function sampleAt(position: u64): usize {
  return (<usize>(position >> 32)) << 1;
}

function rowAt(bank: usize, position: u64, rowBytes: i32): usize {
  return bank + ((<u32>position) >> PHASE_SHIFT) * rowBytes;
}

function dot8(input: usize, row: usize): v128 {
  return i32x4.dot_i16x8_s(v128.load(input), v128.load(row));
}

function dot16(input: usize, first: v128, second: v128): v128 {
  return i32x4.add(i32x4.dot_i16x8_s(v128.load(input), first), i32x4.dot_i16x8_s(v128.load(input, 16), second));
}

function foldPair(a: v128, b: v128): v128 {
  return i32x4.add(lowWords(a, b), highWords(a, b));
}

/** One output of 16 taps, as partial sums of I, Q, I, Q. */
function sums16(position: u64, toQ: usize, bank: usize): v128 {
  const i = sampleAt(position),
    row = rowAt(bank, position, 32);
  const first = v128.load(row),
    second = v128.load(row, 16);
  return foldPair(dot16(i, first, second), dot16(i + toQ, first, second));
}

/** From two outputs' partial sums, their I and then their Q. */
function finishPair(a: v128, b: v128, gain: v128): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(foldPair(a, b)), gain);
}

/** V8 issues all loads ahead of a store before any arithmetic, so more outputs at once would spill its registers. */
function storePair(outI: usize, outQ: usize, pair: v128): void {
  v128.store64_lane(outI, pair, 0);
  v128.store64_lane(outQ, pair, 1);
}

/** The length that the fast modes use, without an inner loop. */
function filter16(
  position: u64,
  step: u64,
  toQ: usize,
  bank: usize,
  gain: v128,
  outI: usize,
  outQ: usize,
  count: i32,
): void {
  for (const end = outI + 4 * count; outI < end; outI += 16, outQ += 16, position += step) {
    const a = sums16(position, toQ, bank);
    storePair(outI, outQ, finishPair(a, sums16((position += step), toQ, bank), gain));
    const c = sums16((position += step), toQ, bank);
    storePair(outI + 8, outQ + 8, finishPair(c, sums16((position += step), toQ, bank), gain));
  }
}

function filterPair(position: u64, step: u64, toQ: usize, bank: usize, rowBytes: i32, gain: v128): v128 {
  let a = sampleAt(position),
    rowA = rowAt(bank, position, rowBytes);
  let b = sampleAt(position + step),
    rowB = rowAt(bank, position + step, rowBytes);
  let aI = i32x4.splat(0),
    aQ = aI,
    bI = aI,
    bQ = aI;
  const end = a + rowBytes;
  do {
    aI = i32x4.add(aI, dot8(a, rowA));
    aQ = i32x4.add(aQ, dot8(a + toQ, rowA));
    bI = i32x4.add(bI, dot8(b, rowB));
    bQ = i32x4.add(bQ, dot8(b + toQ, rowB));
    a += 16;
    b += 16;
    rowA += 16;
    rowB += 16;
  } while (a < end);
  return finishPair(foldPair(aI, aQ), foldPair(bI, bQ), gain);
}

/** Output n has its first tap at input position start + n·step. The count is rounded up to 4. */
export function filterAt(
  i: usize,
  q: usize,
  bank: usize,
  tapCount: i32,
  start: f64,
  step: f64,
  gain: f32,
  outI: usize,
  outQ: usize,
  count: i32,
): void {
  const stride = <u64>(step * ONE + 0.5);
  const scale = f32x4.splat(gain);
  let position = ((<u64>i) << 31) + <u64>(start * ONE);
  if (tapCount == 16) return filter16(position, stride, q - i, bank, scale, outI, outQ, count);
  for (let at = 0; at < 4 * count; at += 16, position += 4 * stride) {
    const ab = filterPair(position, stride, q - i, bank, 2 * tapCount, scale);
    const cd = filterPair(position + 2 * stride, stride, q - i, bank, 2 * tapCount, scale);
    v128.store(outI + at, lowHalves(ab, cd));
    v128.store(outQ + at, highHalves(ab, cd));
  }
}

/**
 * Measures `count` symbols (a multiple of 4), given one symbol more and the points half way between them. Writes four
 * f32 sums: Gardner's timing error (positive when sampling early), |symbol|², |symbol|⁴ and |midpoint|².
 */
export function measureSymbols(i: usize, q: usize, midI: usize, midQ: usize, count: i32, sums: usize): void {
  let error = f32x4.splat(0),
    power = error,
    powerSquared = error,
    midPower = error;
  for (let at = 0; at < 4 * count; at += 16) {
    const x = v128.load(i + at),
      y = v128.load(q + at);
    const midX = v128.load(midI + at),
      midY = v128.load(midQ + at);
    const square = addProducts(x, x, y, y);
    error = f32x4.add(
      error,
      addProducts(midX, f32x4.sub(x, v128.load(i + at, 4)), midY, f32x4.sub(y, v128.load(q + at, 4))),
    );
    power = f32x4.add(power, square);
    powerSquared = f32x4.add(powerSquared, f32x4.mul(square, square));
    midPower = f32x4.add(midPower, addProducts(midX, midX, midY, midY));
  }
  store<f32>(sums, sumOfFloats(error));
  store<f32>(sums, sumOfFloats(power), 4);
  store<f32>(sums, sumOfFloats(powerSquared), 8);
  store<f32>(sums, sumOfFloats(midPower), 12);
}

/** Writes four f32: `gain` times the power summed over values 0, 4, 8, …, over 1, 5, 9, …, and so on. */
export function sumPowersByFours(i: usize, q: usize, count: i32, gain: f32, sums: usize): void {
  let power = f32x4.splat(0);
  for (let at = 0; at < 4 * count; at += 16) {
    const x = v128.load(i + at),
      y = v128.load(q + at);
    power = f32x4.add(power, addProducts(x, x, y, y));
  }
  v128.store(sums, f32x4.mul(power, f32x4.splat(gain)));
}
