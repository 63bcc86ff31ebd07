// Helpers that the kernels share. The shuffles are those that x86 and ARM each do in one instruction.

export function lowWords(a: v128, b: v128): v128 {
  return v128.shuffle<i32>(a, b, 0, 4, 1, 5);
}

export function highWords(a: v128, b: v128): v128 {
  return v128.shuffle<i32>(a, b, 2, 6, 3, 7);
}

export function lowHalves(a: v128, b: v128): v128 {
  return v128.shuffle<i64>(a, b, 0, 2);
}

export function highHalves(a: v128, b: v128): v128 {
  return v128.shuffle<i64>(a, b, 1, 3);
}

export function lowBytes(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

export function highBytes(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

export function sumOfFloats(v: v128): f32 {
  return f32x4.extract_lane(v, 0) + f32x4.extract_lane(v, 1) + (f32x4.extract_lane(v, 2) + f32x4.extract_lane(v, 3));
}

export function sumOfIntegers(v: v128): i32 {
  return i32x4.extract_lane(v, 0) + i32x4.extract_lane(v, 1) + i32x4.extract_lane(v, 2) + i32x4.extract_lane(v, 3);
}

/** a·b + c·d */
export function addProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), f32x4.mul(c, d));
}

/** a·b − c·d */
export function subtractProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.sub(f32x4.mul(a, b), f32x4.mul(c, d));
}

/** Adding 1.5·2²³ leaves the rounded value in the low bits, at a fifth of the cost of a checked conversion. */
export function roundToIntegers(v: v128): v128 {
  const magic = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(v, magic), magic);
}

export function limitFloats(v: v128, limit: v128): v128 {
  return f32x4.pmin(f32x4.pmax(v, f32x4.neg(limit)), limit);
}

/** The sine of four angles given in turns, within 1e-6. */
export function sineOfTurns(turns: v128): v128 {
  const wrapped = f32x4.sub(turns, f32x4.nearest(turns));
  const half = f32x4.splat(0.5);
  const x = f32x4.pmax(f32x4.pmin(wrapped, f32x4.sub(half, wrapped)), f32x4.sub(f32x4.neg(half), wrapped));
  const square = f32x4.mul(x, x);
  // Taylor's series of sin 2πx, on a quarter turn either way.
  let sum = f32x4.add(f32x4.splat(42.058694), f32x4.mul(square, f32x4.splat(-15.094643)));
  sum = f32x4.add(f32x4.splat(-76.70586), f32x4.mul(square, sum));
  sum = f32x4.add(f32x4.splat(81.605249), f32x4.mul(square, sum));
  sum = f32x4.add(f32x4.splat(-41.341702), f32x4.mul(square, sum));
  return f32x4.mul(x, f32x4.add(f32x4.splat(6.2831853), f32x4.mul(square, sum)));
}

export function cosineOfTurns(turns: v128): v128 {
  return sineOfTurns(f32x4.add(turns, f32x4.splat(0.25)));
}

/** The four angles start, start + step, … in turns. Whole turns are dropped first, which keeps the precision. */
export function rampOfTurns(start: f64, step: f64): v128 {
  return f32x4.add(f32x4.splat(<f32>(start - nearest(start))), f32x4.mul(f32x4.splat(<f32>step), f32x4(0, 1, 2, 3)));
}
