// From planar floats to the integer and interleaved formats. Counts are rounded up to 8.
import { highWords, limitFloats, lowWords, roundToIntegers } from './vectors';

function scaled(at: usize, scale: v128, bias: f32): v128 {
  return roundToIntegers(
    limitFloats(f32x4.add(f32x4.mul(v128.load(at), scale), f32x4.splat(bias)), f32x4.splat(32767)),
  );
}

/** Four samples as pairs of 16-bit I and Q. */
function pairs(i: usize, q: usize, scale: v128, bias: f32): v128 {
  const x = scaled(i, scale, bias);
  const y = scaled(q, scale, bias);
  return i16x8.narrow_i32x4_s(lowWords(x, y), highWords(x, y));
}

export function toCs16(i: usize, q: usize, count: i32, gain: f32, output: usize): void {
  const scale = f32x4.splat(32768 * gain);
  for (let n = 0; n < count; n += 4) v128.store(output + 4 * n, pairs(i + 4 * n, q + 4 * n, scale, 0));
}

export function toCs8(i: usize, q: usize, count: i32, gain: f32, output: usize): void {
  const scale = f32x4.splat(128 * gain);
  for (let n = 0; n < count; n += 8, i += 32, q += 32) {
    v128.store(output + 2 * n, i8x16.narrow_i16x8_s(pairs(i, q, scale, 0), pairs(i + 16, q + 16, scale, 0)));
  }
}

export function toCu8(i: usize, q: usize, count: i32, gain: f32, output: usize): void {
  const scale = f32x4.splat(128 * gain);
  for (let n = 0; n < count; n += 8, i += 32, q += 32) {
    v128.store(output + 2 * n, i8x16.narrow_i16x8_u(pairs(i, q, scale, 127.5), pairs(i + 16, q + 16, scale, 127.5)));
  }
}

export function toCf32(i: usize, q: usize, count: i32, gain: f32, output: usize): void {
  for (let n = 0; n < count; n += 4) {
    const x = f32x4.mul(v128.load(i + 4 * n), f32x4.splat(gain));
    const y = f32x4.mul(v128.load(q + 4 * n), f32x4.splat(gain));
    v128.store(output + 8 * n, lowWords(x, y));
    v128.store(output + 8 * n, highWords(x, y), 16);
  }
}

/** One rail, to 16-bit integers. */
export function toIntegers(input: usize, count: i32, gain: f32, output: usize): void {
  const scale = f32x4.splat(gain);
  for (let n = 0; n < count; n += 8, input += 32) {
    v128.store(output + 2 * n, i16x8.narrow_i32x4_s(scaled(input, scale, 0), scaled(input + 16, scale, 0)));
  }
}

/**
 * One rail: multiplies by `gain`, and adds the difference of two stretches of a table of Gaussian values, times
 * `noiseGain`. The stretches are picked anew for every four samples, by a generator whose u64 state is at `seed`.
 * The table holds 65,536 + 3 f32.
 */
export function addNoise(signal: usize, count: i32, gain: f32, table: usize, noiseGain: f32, seed: usize): void {
  let state = load<u64>(seed);
  for (let n = 0; n < count; n += 4) {
    state = state * 6364136223846793005 + 1442695040888963407;
    const noise = f32x4.sub(
      v128.load(table + 4 * <u32>(state >> 48)),
      v128.load(table + 4 * ((<u32>(state >> 32)) & 0xffff)),
    );
    const clean = f32x4.mul(v128.load(signal + 4 * n), f32x4.splat(gain));
    v128.store(signal + 4 * n, f32x4.add(clean, f32x4.mul(noise, f32x4.splat(noiseGain))));
  }
  store<u64>(seed, state);
}
