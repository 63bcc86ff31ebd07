// Strips the data from derotated symbols (planar i16) by a power law, which leaves the carrier's error as an angle.
import { addProducts, subtractProducts, sumOfFloats } from './vectors';

/**
 * Sums the square of BPSK, or minus the fourth power of QPSK over the square of its length (Viterbi and Viterbi, 1983),
 * in groups of a multiple of 4 symbols. The sums are f64, real and imaginary parts in turn.
 */
export function sumStripped(i: usize, q: usize, groups: i32, groupSymbols: i32, quadrature: bool, sums: usize): void {
  const one = f32x4.splat(1);
  for (let group = 0; group < groups; group++, sums += 16) {
    let real = f32x4.splat(0),
      halfImaginary = real;
    const end = i + 2 * groupSymbols;
    do {
      const x = f32x4.convert_i32x4_s(v128.load16x4_s(i)),
        y = f32x4.convert_i32x4_s(v128.load16x4_s(q));
      let along = subtractProducts(x, x, y, y),
        across = f32x4.mul(x, y);
      if (quadrature) {
        const scale = f32x4.div(one, f32x4.add(addProducts(x, x, y, y), one));
        const doubled = f32x4.add(across, across);
        across = f32x4.neg(f32x4.mul(f32x4.mul(along, doubled), scale));
        along = f32x4.mul(subtractProducts(doubled, doubled, along, along), scale);
      }
      real = f32x4.add(real, along);
      halfImaginary = f32x4.add(halfImaginary, across);
      i += 8;
      q += 8;
    } while (i < end);
    store<f64>(sums, sumOfFloats(real));
    store<f64>(sums, 2 * sumOfFloats(halfImaginary), 8);
  }
}
