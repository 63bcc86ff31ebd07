// OQPSK: the lines in its square, by which it is found, and the measurements by which it is tracked.
import { sumOfFloats } from './vectors';

/**
 * Takes planar f32 at four samples a symbol, and squares it. For each group of symbols it writes four f32: the square's
 * component at plus the symbol rate (real, imaginary), and that at minus the symbol rate. Returns the summed power.
 */
export function sumSquareLines(i: usize, q: usize, groups: i32, groupSymbols: i32, lines: usize): f32 {
  let power = f32x4.splat(0);
  for (const last = lines + 16 * groups; lines < last; lines += 16) {
    let real = f32x4.splat(0),
      halfImaginary = real;
    for (const end = i + 16 * groupSymbols; i < end; i += 16, q += 16) {
      const x = v128.load(i),
        y = v128.load(q);
      real = f32x4.add(real, f32x4.sub(f32x4.mul(x, x), f32x4.mul(y, y)));
      halfImaginary = f32x4.add(halfImaginary, f32x4.mul(x, y));
      power = f32x4.add(power, f32x4.add(f32x4.mul(x, x), f32x4.mul(y, y)));
    }
    const cosReal = f32x4.extract_lane(real, 0) - f32x4.extract_lane(real, 2);
    const sinReal = f32x4.extract_lane(real, 1) - f32x4.extract_lane(real, 3);
    const cosImaginary = (f32x4.extract_lane(halfImaginary, 0) - f32x4.extract_lane(halfImaginary, 2)) * 2;
    const sinImaginary = (f32x4.extract_lane(halfImaginary, 1) - f32x4.extract_lane(halfImaginary, 3)) * 2;
    store<f32>(lines, cosReal + sinImaginary);
    store<f32>(lines, cosImaginary - sinReal, 4);
    store<f32>(lines, cosReal - sinImaginary, 8);
    store<f32>(lines, cosImaginary + sinReal, 12);
  }
  return sumOfFloats(power);
}

function loadFour(at: usize): v128 {
  return f32x4.convert_i32x4_s(v128.load16x4_s(at));
}

/**
 * Measures `count` derotated half-symbols (a multiple of 4), given one more: planar i16, with the data on I. Writes
 * four f32 sums: Gardner's timing error (positive when sampling early), I², I⁴ and Q².
 */
export function measureHalfSymbols(i: usize, q: usize, count: i32, sums: usize): void {
  let error = f32x4.splat(0),
    power = error,
    powerSquared = error,
    midPower = error;
  for (let at = 0; at < 2 * count; at += 8) {
    const x = loadFour(i + at),
      y = loadFour(q + at);
    const square = f32x4.mul(x, x);
    error = f32x4.sub(error, f32x4.add(f32x4.mul(x, loadFour(q + at + 2)), f32x4.mul(loadFour(i + at + 2), y)));
    power = f32x4.add(power, square);
    powerSquared = f32x4.add(powerSquared, f32x4.mul(square, square));
    midPower = f32x4.add(midPower, f32x4.mul(y, y));
  }
  store<f32>(sums, sumOfFloats(error));
  store<f32>(sums, sumOfFloats(power), 4);
  store<f32>(sums, sumOfFloats(powerSquared), 8);
  store<f32>(sums, sumOfFloats(midPower), 12);
}
