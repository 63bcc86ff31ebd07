// Carrier tracking for BPSK and QPSK, with the loop closed once a block.
//
// Symbols come as planar f32 of unit power, and leave as planar i16 on which 1.0 is SYMBOL_SCALE.
// The loop is two f64: the phase of the next symbol in turns, and the frequency in turns a symbol.
// Inner loops test at their end, and so take no count of zero: V8 then builds their constants once, not in each turn.
import {
  addProducts,
  cosineOfTurns,
  rampOfTurns,
  roundToIntegers,
  sineOfTurns,
  subtractProducts,
  sumOfIntegers,
} from './vectors';

const SYMBOL_SCALE: f32 = 1024;
/** Decisions are soft: a ramp that levels off here stands in for the tanh that would be ideal in noise. */
const DECISION_LIMIT: i16 = 384;

function narrow(low: v128, high: v128): v128 {
  return i16x8.narrow_i32x4_s(roundToIntegers(low), roundToIntegers(high));
}

function decide(v: v128): v128 {
  return i16x8.min_s(i16x8.max_s(v, i16x8.splat(-DECISION_LIMIT)), i16x8.splat(DECISION_LIMIT));
}

/** Turns symbol n back by phase + n·frequency. The count is rounded up to 8, and is at most a few hundred. */
export function derotate(i: usize, q: usize, count: i32, phase: f64, frequency: f64, outI: usize, outQ: usize): void {
  const scale = f32x4.splat(SYMBOL_SCALE);
  const turns = rampOfTurns(phase, frequency);
  // One evaluation gives the sine and the cosine of both four and eight symbols' turn.
  const steps = sineOfTurns(
    f32x4.add(f32x4.mul(f32x4.splat(<f32>frequency), f32x4(4, 4, 8, 8)), f32x4(0, 0.25, 0, 0.25)),
  );
  const stepSin = v128.shuffle<f32>(steps, steps, 0, 0, 0, 0),
    stepCos = v128.shuffle<f32>(steps, steps, 1, 1, 1, 1);
  const doubleSin = v128.shuffle<f32>(steps, steps, 2, 2, 2, 2),
    doubleCos = v128.shuffle<f32>(steps, steps, 3, 3, 3, 3);
  // Two oscillators, four symbols apart, so that neither waits for the other's multiplications.
  let cos = f32x4.mul(cosineOfTurns(turns), scale),
    sin = f32x4.mul(sineOfTurns(turns), scale);
  let laterCos = subtractProducts(cos, stepCos, sin, stepSin),
    laterSin = addProducts(cos, stepSin, sin, stepCos);
  let at = 0;
  do {
    const x = v128.load(i),
      y = v128.load(q),
      laterX = v128.load(i, 16),
      laterY = v128.load(q, 16);
    v128.store(outI + at, narrow(addProducts(x, cos, y, sin), addProducts(laterX, laterCos, laterY, laterSin)));
    v128.store(
      outQ + at,
      narrow(subtractProducts(y, cos, x, sin), subtractProducts(laterY, laterCos, laterX, laterSin)),
    );
    const nextCos = subtractProducts(cos, doubleCos, sin, doubleSin);
    sin = addProducts(cos, doubleSin, sin, doubleCos);
    cos = nextCos;
    const nextLaterCos = subtractProducts(laterCos, doubleCos, laterSin, doubleSin);
    laterSin = addProducts(laterCos, doubleSin, laterSin, doubleCos);
    laterCos = nextLaterCos;
    at += 16;
    i += 32;
    q += 32;
  } while (at < 2 * count);
}

/** The angle in radians by which `count` symbols (a multiple of 8) lead their soft decisions. */
function phaseError(i: usize, q: usize, count: i32, quadrature: bool): f64 {
  let across = i32x4.splat(0),
    along = across;
  const useQ = i32x4.splat(quadrature ? -1 : 0);
  let at = 0;
  do {
    const x = v128.load(i + at),
      y = v128.load(q + at);
    const decidedX = decide(x),
      decidedY = v128.and(decide(y), useQ);
    across = i32x4.add(across, i32x4.sub(i32x4.dot_i16x8_s(decidedX, y), i32x4.dot_i16x8_s(decidedY, x)));
    along = i32x4.add(along, i32x4.add(i32x4.dot_i16x8_s(decidedX, x), i32x4.dot_i16x8_s(decidedY, y)));
    at += 16;
  } while (at < 2 * count);
  return <f64>sumOfIntegers(across) / max(abs(<f64>sumOfIntegers(along)), 1e3 * count);
}

/**
 * Keeps the statistics by which a loop's bandwidth is set, five f64: the loop's pole, the errors' signs filtered by it,
 * the sums of each sign times that and of its square, and the count. Signs, unlike sizes, are safe from sparks.
 */
export function observeError(statistics: usize, error: f64): void {
  if (error == 0) return;
  const sign = copysign<f64>(1, error);
  const past = load<f64>(statistics, 8);
  store<f64>(statistics, load<f64>(statistics) * past + sign, 8);
  store<f64>(statistics, load<f64>(statistics, 16) + sign * past, 16);
  store<f64>(statistics, load<f64>(statistics, 24) + past * past, 24);
  store<f64>(statistics, load<f64>(statistics, 32) + 1, 32);
}

/** Derotates `count` symbols in blocks, and after each whole block corrects the loop by the two gains. */
export function track(
  i: usize,
  q: usize,
  count: i32,
  blockSymbols: i32,
  quadrature: bool,
  loop: usize,
  statistics: usize,
  phaseGain: f64,
  frequencyGain: f64,
  outI: usize,
  outQ: usize,
): void {
  let phase = load<f64>(loop);
  let frequency = load<f64>(loop, 8);
  for (let n = 0; n < count; n += blockSymbols) {
    const length = min(blockSymbols, count - n);
    derotate(i + 4 * n, q + 4 * n, length, phase, frequency, outI + 2 * n, outQ + 2 * n);
    phase += frequency * length;
    if (length < blockSymbols) break;
    const errorTurns =
      max(-1.0, min(1.0, phaseError(outI + 2 * n, outQ + 2 * n, length, quadrature))) * (0.5 / Math.PI);
    observeError(statistics, errorTurns);
    phase += phaseGain * errorTurns;
    frequency += frequencyGain * errorTurns;
  }
  store<f64>(loop, phase - nearest(phase));
  store<f64>(loop, frequency, 8);
}
