// ISDB-S carrier tracking: the loop is closed once a block of 203 data symbols and 4 pilots.
// Symbols and the loop's state are as in carrier.ts.
import { derotate, observeError } from './carrier';
import { sumOfIntegers } from './vectors';

export { derotate };

const DATA_SYMBOLS = 203;
const PILOT_SYMBOLS = 4;
const BLOCK_SYMBOLS = 207;
const HALF_ROOT_TWO_Q15: i16 = 23170;

/** The sum of how far symbols lead the nearest of the eight axes. BPSK and QPSK lie on those too. */
function leadOverAxes(i: usize, q: usize, count: i32): i32 {
  let sum = i16x8.splat(0);
  let at = 0;
  do {
    const x = v128.load(i + at),
      y = v128.load(q + at);
    const sizeX = i16x8.abs(x),
      sizeY = i16x8.abs(y);
    // Folded into the first eighth of the circle, where each fold reverses the sense of the angle.
    const toAxis = i16x8.min_s(sizeX, sizeY);
    const toDiagonal = i16x8.q15mulr_sat_s(i16x8.abs(i16x8.sub(sizeX, sizeY)), i16x8.splat(HALF_ROOT_TWO_Q15));
    const folds = v128.xor(i16x8.shr_s(v128.xor(x, y), 15), i16x8.gt_s(sizeY, sizeX));
    const negative = v128.xor(folds, i16x8.gt_s(toAxis, toDiagonal));
    sum = i16x8.add_sat_s(sum, i16x8.sub(v128.xor(i16x8.min_s(toAxis, toDiagonal), negative), negative));
    at += 16;
  } while (at < 2 * count);
  return sumOfIntegers(i32x4.extadd_pairwise_i16x8_s(sum));
}

/**
 * Derotates blocks by the loop's phase plus `rotation` (in turns). Their data go to outI and outQ without gaps; their
 * pilots, times the i16 `signs`, go to pilotI and pilotQ. The two weights turn the sums of errors into turns.
 * With `twice`, each block is derotated again by the phase that it has itself corrected.
 */
export function trackBlocks(
  i: usize,
  q: usize,
  blocks: i32,
  loop: usize,
  rotation: f64,
  signs: usize,
  pilotWeight: f64,
  dataWeight: f64,
  decidedSymbols: i32,
  twice: bool,
  statistics: usize,
  phaseGain: f64,
  frequencyGain: f64,
  outI: usize,
  outQ: usize,
  pilotI: usize,
  pilotQ: usize,
): void {
  let phase = load<f64>(loop);
  let frequency = load<f64>(loop, 8);
  for (let block = 0; block < blocks; block++, outI += 2 * DATA_SYMBOLS, outQ += 2 * DATA_SYMBOLS) {
    derotate(i, q, BLOCK_SYMBOLS, phase + rotation, frequency, outI, outQ);
    const at = 2 * PILOT_SYMBOLS * block;
    const sign = v128.load64_zero(signs + at);
    const across = i16x8.mul(v128.load64_zero(outQ, 2 * DATA_SYMBOLS), sign);
    store<i64>(pilotI + at, i64x2.extract_lane(i16x8.mul(v128.load64_zero(outI, 2 * DATA_SYMBOLS), sign), 0));
    store<i64>(pilotQ + at, i64x2.extract_lane(across, 0));
    let error = pilotWeight * sumOfIntegers(i32x4.extadd_pairwise_i16x8_s(across));
    if (dataWeight > 0) error += dataWeight * leadOverAxes(outI, outQ, decidedSymbols);
    observeError(statistics, error);
    phase += phaseGain * error;
    if (twice) derotate(i, q, DATA_SYMBOLS, phase + rotation, frequency, outI, outQ);
    phase += frequency * BLOCK_SYMBOLS;
    i += 4 * BLOCK_SYMBOLS;
    q += 4 * BLOCK_SYMBOLS;
    frequency += frequencyGain * error;
  }
  store<f64>(loop, phase - nearest(phase));
  store<f64>(loop, frequency, 8);
}
