// The loops of the impulse blanker and the notch.
//
// A cell is eight samples in the source's own format. The `measure` functions take a multiple of four cells, write the
// energy of each as f32 with full scale at 1, and write two f32 to `summary`: the sum of the energies, and the largest.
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
} from './vectors';

const CU8 = 0;
const CS8 = 1;
const CS16 = 2;
const CF32 = 3;
const RF32 = 4;
/** As in baseband.ts: larger values, NaN and infinity count as zero. */
const LARGEST_SQUARE: f32 = 1e18;
const OSCILLATOR_RUN = 512;

function squaresOf(words: v128): v128 {
  return i32x4.dot_i16x8_s(words, words);
}

function squaresOfBytes(format: i32, at: usize): v128 {
  if (format === CS8) return i32x4.add(squaresOf(v128.load8x8_s(at)), squaresOf(v128.load8x8_s(at, 8)));
  const middle = i16x8.splat(128);
  return i32x4.add(
    squaresOf(i16x8.sub(v128.load8x8_u(at), middle)),
    squaresOf(i16x8.sub(v128.load8x8_u(at, 8), middle)),
  );
}

/** Two values of −32768 overflow to −2³¹, so the sign is dropped. */
function squaresOfWords(at: usize): v128 {
  return f32x4.abs(f32x4.convert_i32x4_s(squaresOf(v128.load(at))));
}

function squaresOfFloats(at: usize): v128 {
  const first = f32x4.mul(v128.load(at), v128.load(at)),
    second = f32x4.mul(v128.load(at, 16), v128.load(at, 16));
  const limit = f32x4.splat(LARGEST_SQUARE);
  return f32x4.add(v128.and(first, f32x4.lt(first, limit)), v128.and(second, f32x4.lt(second, limit)));
}

/** Four parts of a cell's energy. `format` is a constant wherever this is inlined. */
function partsOfCell(format: i32, at: usize): v128 {
  if (format === CU8 || format === CS8) return f32x4.convert_i32x4_s(squaresOfBytes(format, at));
  if (format === CS16) return f32x4.add(squaresOfWords(at), squaresOfWords(at + 16));
  if (format === CF32) return f32x4.add(squaresOfFloats(at), squaresOfFloats(at + 32));
  return squaresOfFloats(at);
}

function foldPair(a: v128, b: v128): v128 {
  return f32x4.add(lowWords(a, b), highWords(a, b));
}

function measure(format: i32, fullScale: f32, input: usize, cells: i32, energies: usize, summary: usize): void {
  const cellBytes = format === CF32 ? 64 : format === CU8 || format === CS8 ? 16 : 32;
  const scale = f32x4.splat(1 / (fullScale * fullScale));
  const end = energies + 4 * cells;
  let sum = f32x4.splat(0),
    most = sum;
  if (cells > 0)
    do {
      const ab = foldPair(partsOfCell(format, input), partsOfCell(format, input + cellBytes));
      const cd = foldPair(partsOfCell(format, input + 2 * cellBytes), partsOfCell(format, input + 3 * cellBytes));
      const four = f32x4.mul(f32x4.add(lowHalves(ab, cd), highHalves(ab, cd)), scale);
      v128.store(energies, four);
      sum = f32x4.add(sum, four);
      most = f32x4.pmax(most, four);
      input += 4 * cellBytes;
      energies += 16;
    } while (energies < end);
  most = f32x4.pmax(most, highHalves(most, most));
  store<f32>(summary, sumOfFloats(sum));
  store<f32>(summary, max(f32x4.extract_lane(most, 0), f32x4.extract_lane(most, 1)), 4);
}

export function measureCu8(input: usize, cells: i32, energies: usize, summary: usize): void {
  measure(CU8, 128, input, cells, energies, summary);
}

export function measureCs8(input: usize, cells: i32, energies: usize, summary: usize): void {
  measure(CS8, 128, input, cells, energies, summary);
}

export function measureCs16(input: usize, cells: i32, energies: usize, summary: usize): void {
  measure(CS16, 32768, input, cells, energies, summary);
}

export function measureCf32(input: usize, cells: i32, energies: usize, summary: usize): void {
  measure(CF32, 1, input, cells, energies, summary);
}

export function measureRf32(input: usize, cells: i32, energies: usize, summary: usize): void {
  measure(RF32, 1, input, cells, energies, summary);
}

/**
 * Writes to `sums` the correlation of planar samples with an oscillator at startTurns + n·stepTurns, real and
 * imaginary, and then takes that oscillator off them: `gainI` times its cosine, and `gainQ` times its sine.
 */
export function cancelTone(
  i: usize,
  q: usize,
  count: i32,
  startTurns: f64,
  stepTurns: f64,
  gainI: f32,
  gainQ: f32,
  sums: usize,
): void {
  const step = rampOfTurns(4 * stepTurns, 0);
  const stepCos = cosineOfTurns(step);
  const stepSin = sineOfTurns(step);
  let real = f32x4.splat(0),
    imaginary = real;
  for (let first = 0; first < count; first += OSCILLATOR_RUN) {
    const turns = rampOfTurns(startTurns + stepTurns * first, stepTurns);
    let cos = cosineOfTurns(turns);
    let sin = sineOfTurns(turns);
    for (let n = first, end = min(count, first + OSCILLATOR_RUN); n < end; n += 4) {
      const x = v128.load(i + 4 * n);
      const y = v128.load(q + 4 * n);
      real = f32x4.add(real, addProducts(x, cos, y, sin));
      imaginary = f32x4.add(imaginary, subtractProducts(y, cos, x, sin));
      v128.store(i + 4 * n, f32x4.sub(x, f32x4.mul(cos, f32x4.splat(gainI))));
      v128.store(q + 4 * n, f32x4.sub(y, f32x4.mul(sin, f32x4.splat(gainQ))));
      const nextCos = subtractProducts(cos, stepCos, sin, stepSin);
      sin = addProducts(cos, stepSin, sin, stepCos);
      cos = nextCos;
    }
  }
  store<f32>(sums, sumOfFloats(real));
  store<f32>(sums, sumOfFloats(imaginary), 4);
}
