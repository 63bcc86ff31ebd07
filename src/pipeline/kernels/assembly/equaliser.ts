// The equaliser's filter, and the sums by which it is trained. Signals are planar f32, and counts are rounded up to 8.
// `qWeight` is 1 where the data lie on both rails, and 0 where they lie on I alone.
import { addProducts, limitFloats, subtractProducts, sumOfFloats } from './vectors';

/** A tap is its lag as an i32, then its real and imaginary parts as f32. */
const TAP_BYTES = 12;

/** out[n] = in[n] + Σ tap · in[n − lag]. An echo needs few taps, however late it is. */
export function filterSparse(
  i: usize,
  q: usize,
  count: i32,
  taps: usize,
  tapCount: i32,
  outI: usize,
  outQ: usize,
): void {
  for (let at = 0; at < 4 * count; at += 32) {
    let sumI = v128.load(i + at),
      sumQ = v128.load(q + at),
      laterI = v128.load(i + at, 16),
      laterQ = v128.load(q + at, 16);
    for (let tap = taps; tap < taps + TAP_BYTES * tapCount; tap += TAP_BYTES) {
      const from = at - 4 * load<i32>(tap);
      const real = v128.load32_splat(tap, 4),
        imaginary = v128.load32_splat(tap, 8);
      const x = v128.load(i + from),
        y = v128.load(q + from),
        laterX = v128.load(i + from, 16),
        laterY = v128.load(q + from, 16);
      sumI = f32x4.add(sumI, subtractProducts(x, real, y, imaginary));
      sumQ = f32x4.add(sumQ, addProducts(x, imaginary, y, real));
      laterI = f32x4.add(laterI, subtractProducts(laterX, real, laterY, imaginary));
      laterQ = f32x4.add(laterQ, addProducts(laterX, imaginary, laterY, real));
    }
    v128.store(outI + at, sumI);
    v128.store(outQ + at, sumQ);
    v128.store(outI + at, laterI, 16);
    v128.store(outQ + at, laterQ, 16);
  }
}

/** Writes three f32: the sums of I², of Q², and of the square of the data's power. */
export function sumMoments(i: usize, q: usize, count: i32, qWeight: f32, sums: usize): void {
  let ofI = f32x4.splat(0),
    ofQ = ofI,
    squares = ofI;
  for (let at = 0; at < 4 * count; at += 16) {
    const xx = f32x4.mul(v128.load(i + at), v128.load(i + at)),
      yy = f32x4.mul(v128.load(q + at), v128.load(q + at));
    const power = f32x4.add(xx, f32x4.mul(yy, f32x4.splat(qWeight)));
    ofI = f32x4.add(ofI, xx);
    ofQ = f32x4.add(ofQ, yy);
    squares = f32x4.add(squares, f32x4.mul(power, power));
  }
  store<f32>(sums, sumOfFloats(ofI));
  store<f32>(sums, sumOfFloats(ofQ), 4);
  store<f32>(sums, sumOfFloats(squares), 8);
}

/** Godard's error, y · (|y|² − modulus), with the bracket limited against sparks. Returns its energy. */
export function modulusErrors(
  i: usize,
  q: usize,
  count: i32,
  qWeight: f32,
  modulus: f32,
  outI: usize,
  outQ: usize,
): f32 {
  let energy = f32x4.splat(0);
  for (let at = 0; at < 4 * count; at += 16) {
    const x = v128.load(i + at),
      y = f32x4.mul(v128.load(q + at), f32x4.splat(qWeight));
    const excess = limitFloats(f32x4.sub(addProducts(x, x, y, y), f32x4.splat(modulus)), f32x4.splat(4 * modulus));
    const errorI = f32x4.mul(x, excess),
      errorQ = f32x4.mul(y, excess);
    v128.store(outI + at, errorI);
    v128.store(outQ + at, errorQ);
    energy = f32x4.add(energy, addProducts(errorI, errorI, errorQ, errorQ));
  }
  return sumOfFloats(energy);
}

/** For each lag from −reach to reach, adds Σ error[n] · conj(in[n − lag]) to a pair of f32 at `sums`. */
export function correlate(errorI: usize, errorQ: usize, i: usize, q: usize, count: i32, reach: i32, sums: usize): void {
  for (let lag = -reach; lag <= reach; lag++, sums += 8) {
    const earlierI = i - 4 * lag,
      earlierQ = q - 4 * lag;
    let real = f32x4.splat(0),
      imaginary = real;
    for (let at = 0; at < 4 * count; at += 16) {
      const a = v128.load(errorI + at),
        b = v128.load(errorQ + at),
        x = v128.load(earlierI + at),
        y = v128.load(earlierQ + at);
      real = f32x4.add(real, addProducts(a, x, b, y));
      imaginary = f32x4.add(imaginary, subtractProducts(b, x, a, y));
    }
    store<f32>(sums, load<f32>(sums) + sumOfFloats(real));
    store<f32>(sums, load<f32>(sums, 4) + sumOfFloats(imaginary), 4);
  }
}
