// Floating-point samples: conversion, statistics, correction, mixing and filtering.
// Signals are planar, I and Q in arrays of their own. Counts are rounded up to whole vectors unless noted.
import {
  addProducts,
  cosineOfTurns,
  highHalves,
  highWords,
  lowHalves,
  lowWords,
  rampOfTurns,
  sineOfTurns,
  subtractProducts,
  sumOfFloats,
  sumOfIntegers,
} from './vectors';

/** No receiver scales its samples past this. Larger values, NaN and infinity become zero. */
const LARGEST_SAMPLE: f32 = 1e9;
/** Rounding errors pile up in an oscillator that is stepped by multiplying, so it is set afresh this often. */
const OSCILLATOR_RUN = 512;

function finite(v: v128): v128 {
  return v128.and(v, f32x4.lt(f32x4.abs(v), f32x4.splat(LARGEST_SAMPLE)));
}

/** Splits four pairs of 16-bit I and Q into floats. */
function storePairs(pairs: v128, i: usize, q: usize, scale: v128, bias: v128): void {
  v128.store(i, f32x4.add(f32x4.mul(f32x4.convert_i32x4_s(i32x4.shr_s(i32x4.shl(pairs, 16), 16)), scale), bias));
  v128.store(q, f32x4.add(f32x4.mul(f32x4.convert_i32x4_s(i32x4.shr_s(pairs, 16)), scale), bias));
}

export function fromCu8(input: usize, count: i32, i: usize, q: usize): void {
  for (let n = 0; n < count; n += 4) {
    storePairs(v128.load8x8_u(input + 2 * n), i + 4 * n, q + 4 * n, f32x4.splat(1.0 / 128), f32x4.splat(-127.5 / 128));
  }
}

export function fromCs8(input: usize, count: i32, i: usize, q: usize): void {
  for (let n = 0; n < count; n += 4) {
    storePairs(v128.load8x8_s(input + 2 * n), i + 4 * n, q + 4 * n, f32x4.splat(1.0 / 128), f32x4.splat(0));
  }
}

export function fromCs16(input: usize, count: i32, i: usize, q: usize): void {
  for (let n = 0; n < count; n += 4) {
    storePairs(v128.load(input + 4 * n), i + 4 * n, q + 4 * n, f32x4.splat(1.0 / 32768), f32x4.splat(0));
  }
}

export function fromCf32(input: usize, count: i32, i: usize, q: usize): void {
  for (let n = 0; n < count; n += 4) {
    const first = finite(v128.load(input + 8 * n));
    const second = finite(v128.load(input + 8 * n, 16));
    const low = lowWords(first, second);
    const high = highWords(first, second);
    v128.store(i + 4 * n, lowWords(low, high));
    v128.store(q + 4 * n, highWords(low, high));
  }
}

export function fromRf32(input: usize, count: i32, i: usize, q: usize): void {
  for (let n = 0; n < count; n += 4) {
    v128.store(i + 4 * n, finite(v128.load(input + 4 * n)));
    v128.store(q + 4 * n, f32x4.splat(0));
  }
}

/**
 * Writes seven f32: the sums of I, Q, I², Q² and I·Q, how many values reach `fullScale`, and the largest magnitude.
 * Whole vectors only.
 */
export function sumMoments(i: usize, q: usize, count: i32, fullScale: f32, sums: usize): void {
  const limit = f32x4.splat(fullScale);
  let sumI = f32x4.splat(0),
    sumQ = sumI,
    sumII = sumI,
    sumQQ = sumI,
    sumIQ = sumI,
    clipped = sumI,
    peak = sumI;
  for (let n = 0; n + 4 <= count; n += 4) {
    const x = v128.load(i + 4 * n);
    const y = v128.load(q + 4 * n);
    sumI = f32x4.add(sumI, x);
    sumQ = f32x4.add(sumQ, y);
    sumII = f32x4.add(sumII, f32x4.mul(x, x));
    sumQQ = f32x4.add(sumQQ, f32x4.mul(y, y));
    sumIQ = f32x4.add(sumIQ, f32x4.mul(x, y));
    clipped = i32x4.sub(i32x4.sub(clipped, f32x4.ge(f32x4.abs(x), limit)), f32x4.ge(f32x4.abs(y), limit));
    peak = f32x4.pmax(peak, f32x4.pmax(f32x4.abs(x), f32x4.abs(y)));
  }
  store<f32>(sums, sumOfFloats(sumI));
  store<f32>(sums, sumOfFloats(sumQ), 4);
  store<f32>(sums, sumOfFloats(sumII), 8);
  store<f32>(sums, sumOfFloats(sumQQ), 12);
  store<f32>(sums, sumOfFloats(sumIQ), 16);
  store<f32>(sums, <f32>sumOfIntegers(clipped), 20);
  peak = f32x4.pmax(peak, highHalves(peak, peak));
  store<f32>(sums, max(f32x4.extract_lane(peak, 0), f32x4.extract_lane(peak, 1)), 24);
}

/** In place: takes off the DC, then Q becomes qGain·Q + iLeak·I. */
export function correct(i: usize, q: usize, count: i32, dcI: f32, dcQ: f32, qGain: f32, iLeak: f32): void {
  for (let n = 0; n < count; n += 4) {
    const x = f32x4.sub(v128.load(i + 4 * n), f32x4.splat(dcI));
    const y = f32x4.sub(v128.load(q + 4 * n), f32x4.splat(dcQ));
    v128.store(i + 4 * n, x);
    v128.store(q + 4 * n, addProducts(y, f32x4.splat(qGain), x, f32x4.splat(iLeak)));
  }
}

/** In place: turns sample n by startTurns + n·stepTurns. */
export function rotate(i: usize, q: usize, count: i32, startTurns: f64, stepTurns: f64): void {
  const step = rampOfTurns(4 * stepTurns, 0);
  let stepCos = step;
  let stepSin = step;
  for (let first = 0; first < count; first += OSCILLATOR_RUN) {
    // Behind a branch, or V8 moves these into the inner loop, which then costs five times as much.
    if (first == 0) {
      stepCos = cosineOfTurns(step);
      stepSin = sineOfTurns(step);
    }
    const turns = rampOfTurns(startTurns + stepTurns * first, stepTurns);
    let cos = cosineOfTurns(turns);
    let sin = sineOfTurns(turns);
    for (let n = first, end = min(count, first + OSCILLATOR_RUN); n < end; n += 4) {
      const x = v128.load(i + 4 * n);
      const y = v128.load(q + 4 * n);
      v128.store(i + 4 * n, subtractProducts(x, cos, y, sin));
      v128.store(q + 4 * n, addProducts(x, sin, y, cos));
      const nextCos = subtractProducts(cos, stepCos, sin, stepSin);
      sin = addProducts(cos, stepSin, sin, stepCos);
      cos = nextCos;
    }
  }
}

/** One rail: output[n] = Σ taps[k]·input[n·stride + k]. `tapCount` is a multiple of 4. */
export function filter(input: usize, taps: usize, tapCount: i32, stride: i32, output: usize, count: i32): void {
  const strideBytes = 4 * stride;
  for (let n = 0; n < count; n += 4) {
    let a = f32x4.splat(0),
      b = a,
      c = a,
      d = a;
    for (let k = 0, at = input + n * strideBytes; k < tapCount; k += 4, at += 16) {
      const weights = v128.load(taps + 4 * k);
      a = f32x4.add(a, f32x4.mul(weights, v128.load(at)));
      b = f32x4.add(b, f32x4.mul(weights, v128.load(at + strideBytes)));
      c = f32x4.add(c, f32x4.mul(weights, v128.load(at + 2 * strideBytes)));
      d = f32x4.add(d, f32x4.mul(weights, v128.load(at + 3 * strideBytes)));
    }
    const ab = f32x4.add(lowWords(a, b), highWords(a, b));
    const cd = f32x4.add(lowWords(c, d), highWords(c, d));
    v128.store(output + 4 * n, f32x4.add(lowHalves(ab, cd), highHalves(ab, cd)));
  }
}
