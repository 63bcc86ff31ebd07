// The two loops that run on every sample while a receiver waits for bursts. Signals are planar f32.
import { addProducts, highHalves, highWords, lowHalves, lowWords, subtractProducts } from './vectors';

/** Correlated signals have four samples a symbol, so one symbol is one vector. */
const SYMBOL_BYTES = 16;
/** Keeps silence from dividing by zero. */
const LEAST_POWER: f32 = 1e-30;

/**
 * Output n is the filter at position start + n·step. `bank` holds `phases` rows of `tapCount` taps, a multiple of 8,
 * and the position's fraction, rounded down, chooses the row.
 */
export function resample(
  i: usize,
  q: usize,
  bank: usize,
  tapCount: i32,
  phases: i32,
  start: f64,
  step: f64,
  outI: usize,
  outQ: usize,
  count: i32,
): void {
  const rowBytes = 4 * tapCount;
  const fixedStep = <i64>(step * 4294967296.0);
  let position = <i64>(start * 4294967296.0);
  for (let n = 0; n < count; n++, position += fixedStep) {
    const first = 4 * <i32>(position >> 32);
    const row = bank + rowBytes * <i32>(((position & 0xffffffff) * phases) >> 32);
    let evenI = f32x4.splat(0),
      evenQ = evenI,
      oddI = evenI,
      oddQ = evenI;
    for (let k = 0; k < rowBytes; k += 32) {
      const even = v128.load(row + k),
        odd = v128.load(row + k, 16);
      evenI = f32x4.add(evenI, f32x4.mul(even, v128.load(i + first + k)));
      evenQ = f32x4.add(evenQ, f32x4.mul(even, v128.load(q + first + k)));
      oddI = f32x4.add(oddI, f32x4.mul(odd, v128.load(i + first + k, 16)));
      oddQ = f32x4.add(oddQ, f32x4.mul(odd, v128.load(q + first + k, 16)));
    }
    const sumI = f32x4.add(evenI, oddI),
      sumQ = f32x4.add(evenQ, oddQ);
    const pairs = f32x4.add(lowWords(sumI, sumQ), highWords(sumI, sumQ));
    const both = f32x4.add(lowHalves(pairs, pairs), highHalves(pairs, pairs));
    store<f32>(outI + 4 * n, f32x4.extract_lane(both, 0));
    store<f32>(outQ + 4 * n, f32x4.extract_lane(both, 1));
  }
}

/**
 * Scores `count` positions, from 0 to 1, by how well the phase steps from symbol to symbol match a pattern or its
 * mirror image. Steps do not depend on the carrier's phase, and its frequency only turns their sum.
 *
 * `pattern` is `steps` pairs of cosine and sine. `scratch` takes three vectors for each symbol that is read: the
 * product of two neighbours, real and imaginary, and their mean power.
 */
export function scoreSteps(
  i: usize,
  q: usize,
  pattern: usize,
  steps: i32,
  scratch: usize,
  scores: usize,
  count: i32,
): void {
  for (let at = 0; at < 4 * count + SYMBOL_BYTES * (steps - 1); at += SYMBOL_BYTES) {
    const x = v128.load(i + at),
      y = v128.load(q + at),
      nextX = v128.load(i + at, SYMBOL_BYTES),
      nextY = v128.load(q + at, SYMBOL_BYTES);
    const power = f32x4.add(addProducts(x, x, y, y), addProducts(nextX, nextX, nextY, nextY));
    v128.store(scratch + 3 * at, addProducts(nextX, x, nextY, y));
    v128.store(scratch + 3 * at, subtractProducts(nextY, x, nextX, y), 16);
    v128.store(scratch + 3 * at, f32x4.mul(power, f32x4.splat(0.5)), 32);
  }
  for (let at = 0; at < 4 * count; at += SYMBOL_BYTES) {
    let realCos = f32x4.splat(0),
      realSin = realCos,
      imaginaryCos = realCos,
      imaginarySin = realCos,
      power = f32x4.splat(LEAST_POWER);
    for (let k = 0, from = scratch + 3 * at; k < steps; k++, from += 3 * SYMBOL_BYTES) {
      const cos = v128.load32_splat(pattern + 8 * k),
        sin = v128.load32_splat(pattern + 8 * k, 4);
      const real = v128.load(from),
        imaginary = v128.load(from, 16);
      realCos = f32x4.add(realCos, f32x4.mul(real, cos));
      realSin = f32x4.add(realSin, f32x4.mul(real, sin));
      imaginaryCos = f32x4.add(imaginaryCos, f32x4.mul(imaginary, cos));
      imaginarySin = f32x4.add(imaginarySin, f32x4.mul(imaginary, sin));
      power = f32x4.add(power, v128.load(from, 32));
    }
    const scale = f32x4.div(f32x4.splat(1), power);
    const unmirrored = scaledPower(f32x4.add(realCos, imaginarySin), f32x4.sub(imaginaryCos, realSin), scale);
    const mirrored = scaledPower(f32x4.sub(realCos, imaginarySin), f32x4.add(imaginaryCos, realSin), scale);
    v128.store(scores + at, f32x4.pmax(unmirrored, mirrored));
  }
}

function scaledPower(real: v128, imaginary: v128, scale: v128): v128 {
  const x = f32x4.mul(real, scale),
    y = f32x4.mul(imaginary, scale);
  return addProducts(x, x, y, y);
}
