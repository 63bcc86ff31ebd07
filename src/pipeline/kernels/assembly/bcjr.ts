// The forward-backward algorithm for the K=7 code (171, 133), in probabilities, with a decision every four steps.
//
// A state is the last six inputs, the newest lowest, so states j and j + 32 lead to 2j and 2j + 1. A column is one f32
// for each state. Each state implies the last nibble of data, which is how nibbles are both pinned and decided.
// `likelihoods` holds two f32 for each value of a soft bit, taken as a u8: for a zero, and for a one.
// `pins` holds an i16 for each byte: its value, or −1.
// `masks` holds a column for each nibble, with ones in the states that imply it, and then a column of ones.

const COLUMN_BYTES = 256;
const UNPINNED = 16;
/** No state is ever less likely than this, which keeps subnormal numbers, and their cost, away. */
const LEAST_PROBABILITY: f32 = 1e-12;

/** Of a step's four pairs of outputs, by 2X + Y. */
function branchWeights(pair: usize, likelihoods: usize): v128 {
  const x = v128.load64_zero(likelihoods + 8 * <usize>load<u8>(pair));
  const y = v128.load64_splat(likelihoods + 8 * <usize>load<u8>(pair, 1));
  return f32x4.mul(v128.shuffle<f32>(x, x, 0, 0, 1, 1), y);
}

function weightedSum(a: v128, aWeight: v128, b: v128, bWeight: v128): v128 {
  return f32x4.add(f32x4.mul(a, aWeight), f32x4.mul(b, bWeight));
}

/** Four butterflies, from state `4 * group` on. `plain` weighs a zero entering them; a one flips both outputs. */
function butterflies(from: usize, to: usize, group: usize, plain: v128, flipped: v128, forward: bool): void {
  if (forward) {
    const low = v128.load(from + 16 * group),
      high = v128.load(from + 16 * group, 128);
    const even = weightedSum(low, plain, high, flipped),
      odd = weightedSum(low, flipped, high, plain);
    v128.store(to + 32 * group, v128.shuffle<f32>(even, odd, 0, 4, 1, 5));
    v128.store(to + 32 * group, v128.shuffle<f32>(even, odd, 2, 6, 3, 7), 16);
  } else {
    const first = v128.load(from + 32 * group),
      second = v128.load(from + 32 * group, 16);
    const even = v128.shuffle<f32>(first, second, 0, 2, 4, 6),
      odd = v128.shuffle<f32>(first, second, 1, 3, 5, 7);
    v128.store(to + 16 * group, weightedSum(even, plain, odd, flipped));
    v128.store(to + 16 * group, weightedSum(even, flipped, odd, plain), 128);
  }
}

/** Sixteen butterflies: bit 2 of the state flips both outputs, and bit 3 neither. */
function halfStep(from: usize, to: usize, group: usize, plain: v128, flipped: v128, forward: bool): void {
  butterflies(from, to, group, plain, flipped, forward);
  butterflies(from, to, group + 1, flipped, plain, forward);
  butterflies(from, to, group + 2, plain, flipped, forward);
  butterflies(from, to, group + 3, flipped, plain, forward);
}

function step(from: usize, to: usize, w: v128, forward: bool): void {
  halfStep(from, to, 0, v128.shuffle<f32>(w, w, 0, 2, 3, 1), v128.shuffle<f32>(w, w, 3, 1, 0, 2), forward);
  halfStep(from, to, 4, v128.shuffle<f32>(w, w, 1, 3, 2, 0), v128.shuffle<f32>(w, w, 2, 0, 1, 3), forward);
}

function maskOf(nibble: i32, pins: usize, masks: usize): usize {
  const byte = <i32>load<i16>(pins + 2 * (nibble >> 1));
  return masks + COLUMN_BYTES * (byte < 0 ? UNPINNED : nibble & 1 ? byte & 15 : byte >> 4);
}

function maskAndNormalise(column: usize, mask: usize): void {
  let sum = f32x4.splat(0);
  for (let at = 0; at < COLUMN_BYTES; at += 32) {
    const low = v128.load(column + at),
      high = v128.load(column + at, 16);
    sum = f32x4.add(sum, weightedSum(low, v128.load(mask + at), high, v128.load(mask + at, 16)));
  }
  sum = f32x4.add(sum, v128.shuffle<f32>(sum, sum, 2, 3, 0, 1));
  const scale = f32x4.div(f32x4.splat(1), f32x4.add(sum, v128.shuffle<f32>(sum, sum, 1, 0, 3, 2)));
  const least = f32x4.splat(LEAST_PROBABILITY);
  for (let at = 0; at < COLUMN_BYTES; at += 16) {
    const masked = f32x4.mul(v128.load(column + at), v128.load(mask + at));
    v128.store(column + at, f32x4.add(f32x4.mul(masked, scale), least));
  }
}

/** `alphas` starts with the column before the first step, and gets one more after each nibble. `spare` is a column. */
export function runForward(
  soft: usize,
  nibbles: i32,
  likelihoods: usize,
  pins: usize,
  masks: usize,
  alphas: usize,
  spare: usize,
): void {
  for (let nibble = 0; nibble < nibbles; nibble++) {
    let from = alphas + COLUMN_BYTES * nibble;
    const next = from + COLUMN_BYTES;
    for (let bit = 0; bit < 4; bit++) {
      const to = bit & 1 ? next : spare;
      step(from, to, branchWeights(soft + 8 * nibble + 2 * bit, likelihoods), true);
      from = to;
    }
    maskAndNormalise(next, maskOf(nibble, pins, masks));
  }
}

/** `beta` is the column after the last step, and a spare one. Each column of `alphas` is multiplied by its beta. */
export function runBackward(
  soft: usize,
  nibbles: i32,
  likelihoods: usize,
  pins: usize,
  masks: usize,
  alphas: usize,
  beta: usize,
): void {
  for (let nibble = nibbles - 1; nibble >= 0; nibble--) {
    maskAndNormalise(beta, maskOf(nibble, pins, masks));
    const alpha = alphas + COLUMN_BYTES * (nibble + 1);
    for (let at = 0; at < COLUMN_BYTES; at += 16)
      v128.store(alpha + at, f32x4.mul(v128.load(alpha + at), v128.load(beta + at)));
    for (let bit = 3; bit >= 0; bit--) {
      const from = bit & 1 ? beta : beta + COLUMN_BYTES;
      const to = bit & 1 ? beta + COLUMN_BYTES : beta;
      step(from, to, branchWeights(soft + 8 * nibble + 2 * bit, likelihoods), false);
    }
  }
}

/**
 * From a column of posteriors for each nibble to the likeliest bytes, and an f32 for each: the probability that its
 * less certain nibble is wrong. `sums` is room for 16 f32.
 */
export function decide(
  posteriors: usize,
  nibbles: i32,
  differential: bool,
  sums: usize,
  bytes: usize,
  errorProbabilities: usize,
): void {
  let byte = 0;
  let worst: f32 = 0;
  for (let nibble = 0; nibble < nibbles; nibble++) {
    const column = posteriors + COLUMN_BYTES * nibble;
    for (let at = 0; at < 64; at += 16) {
      // With NRZ-M, the last five inputs and their complement are the same data.
      const twin = column + (differential ? 112 - at : 64 + at);
      let other = f32x4.add(v128.load(twin), v128.load(twin, 128));
      if (differential) other = v128.shuffle<f32>(other, other, 3, 2, 1, 0);
      v128.store(sums + at, f32x4.add(other, f32x4.add(v128.load(column + at), v128.load(column + at, 128))));
    }
    let best = 0;
    let most: f32 = 0,
      total: f32 = 0;
    for (let inputs = 0; inputs < 16; inputs++) {
      const sum = load<f32>(sums + 4 * inputs);
      total += sum;
      best = select(inputs, best, sum > most);
      most = select(sum, most, sum > most);
    }
    byte = (byte << 4) | (differential ? best ^ (best >> 1) : best);
    worst = max(nibble & 1 ? worst : 0, 1 - most / total);
    store<u8>(bytes + (nibble >> 1), byte);
    store<f32>(errorProbabilities + 4 * (nibble >> 1), worst);
  }
}
