// A filter that is evaluated at any real position of its input: matched filter and interpolator in one.
//
// Input is planar i16, output planar f32. The bank holds 2^phaseBits rows of i16 taps, one for each fraction of a
// sample; a row's length is a multiple of 8, and at least 16. Positions are 32.32 fixed point.
import { addProducts, highHalves, highWords, lowHalves, lowWords, sumOfFloats } from './vectors';

const ONE: f64 = 4294967296;

function dot16(input: usize, first: v128, second: v128): v128 {
  return i32x4.add(i32x4.dot_i16x8_s(v128.load(input), first), i32x4.dot_i16x8_s(v128.load(input, 16), second));
}

function dotRow(input: usize, row: usize, rowBytes: i32): v128 {
  let sum = dot16(input, v128.load(row), v128.load(row, 16));
  for (let at = 32; at < rowBytes; at += 16) {
    sum = i32x4.add(sum, i32x4.dot_i16x8_s(v128.load(input + at), v128.load(row + at)));
  }
  return sum;
}

function foldPair(a: v128, b: v128): v128 {
  return i32x4.add(lowWords(a, b), highWords(a, b));
}

function storeFour(output: usize, ab: v128, cd: v128, gain: v128): void {
  v128.store(output, f32x4.mul(f32x4.convert_i32x4_s(i32x4.add(lowHalves(ab, cd), highHalves(ab, cd))), gain));
}

function byteOffset(position: u64): usize {
  return (<usize>(position >> 32)) << 1;
}

function rowAt(bank: usize, position: u64, phaseShift: u32, rowBytes: i32): usize {
  return bank + ((<u32>position) >> phaseShift) * rowBytes;
}

function filterRun(
  i: usize,
  q: usize,
  bank: usize,
  rowBytes: i32,
  phaseShift: u32,
  position: u64,
  step: u64,
  gain: v128,
  outI: usize,
  outQ: usize,
  count: i32,
): void {
  for (let at = 0; at < 4 * count; at += 16) {
    const rowA = rowAt(bank, position, phaseShift, rowBytes),
      a = byteOffset(position);
    position += step;
    const rowB = rowAt(bank, position, phaseShift, rowBytes),
      b = byteOffset(position);
    position += step;
    const firstI = foldPair(dotRow(i + a, rowA, rowBytes), dotRow(i + b, rowB, rowBytes));
    const firstQ = foldPair(dotRow(q + a, rowA, rowBytes), dotRow(q + b, rowB, rowBytes));
    const rowC = rowAt(bank, position, phaseShift, rowBytes),
      c = byteOffset(position);
    position += step;
    const rowD = rowAt(bank, position, phaseShift, rowBytes),
      d = byteOffset(position);
    position += step;
    const secondI = foldPair(dotRow(i + c, rowC, rowBytes), dotRow(i + d, rowD, rowBytes));
    const secondQ = foldPair(dotRow(q + c, rowC, rowBytes), dotRow(q + d, rowD, rowBytes));
    storeFour(outI + at, firstI, secondI, gain);
    storeFour(outQ + at, firstQ, secondQ, gain);
  }
}

/** Output n has its first tap at input position start + n·step. The count is rounded up to 4. */
export function filterAt(
  i: usize,
  q: usize,
  bank: usize,
  tapCount: i32,
  phaseBits: i32,
  start: f64,
  step: f64,
  gain: f32,
  outI: usize,
  outQ: usize,
  count: i32,
): void {
  const position = <u64>(start * ONE);
  const stride = <u64>(step * ONE + 0.5);
  // With the row's length a constant, the compiler drops the inner loop for the case that the fast modes use.
  if (tapCount == 16) filterRun(i, q, bank, 32, 32 - phaseBits, position, stride, f32x4.splat(gain), outI, outQ, count);
  else filterRun(i, q, bank, 2 * tapCount, 32 - phaseBits, position, stride, f32x4.splat(gain), outI, outQ, count);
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
