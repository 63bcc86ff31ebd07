// The Viterbi decoder for the K=7 code (171, 133), with the 64 path metrics as bytes in four vectors.
//
// A state is the last six inputs, the newest lowest, so states j and j + 32 lead to 2j and 2j + 1.
// A step's branch metrics are four bytes, by 2X + Y; the lower, the likelier.
// A step's decisions are 64 bits: bit j for state 2j and bit 32 + j for state 2j + 1, set if it came from state j.
import { highBytes, lowBytes } from './vectors';

/** With the likeliest branch of each step at zero, the best path grows too slowly to saturate between these. */
const STEPS_BETWEEN_NORMALISING = 16;

function smallestInAllLanes(v: v128): v128 {
  v = i8x16.min_u(v, v128.shuffle<i32>(v, v, 2, 3, 0, 1));
  v = i8x16.min_u(v, v128.shuffle<i32>(v, v, 1, 0, 3, 2));
  v = i8x16.min_u(v, i32x4.shr_u(v, 16));
  return i8x16.splat(i8x16.extract_lane_s(i8x16.min_u(v, i32x4.shr_u(v, 8)), 0));
}

function survivor(low: v128, lowBranch: v128, high: v128, highBranch: v128, decisions: usize): v128 {
  const fromLow = i8x16.add_sat_u(low, lowBranch);
  const best = i8x16.min_u(fromLow, i8x16.add_sat_u(high, highBranch));
  store<u16>(decisions, i8x16.bitmask(i8x16.eq(fromLow, best)));
  return best;
}

/** Runs `count` steps from the 64 metrics at `paths`, and leaves the new ones there. */
export function advance(branches: usize, count: i32, paths: usize, decisions: usize): void {
  let a = v128.load(paths),
    b = v128.load(paths, 16),
    c = v128.load(paths, 32),
    d = v128.load(paths, 48);
  for (let first = 0; first < count; first += STEPS_BETWEEN_NORMALISING) {
    const end = branches + 4 * min(STEPS_BETWEEN_NORMALISING, count - first);
    do {
      // The outputs for a zero entering states 0 to 15. A one, or the oldest bit, flips X and Y; bit 4 flips Y alone.
      const word = v128.load32_splat(branches);
      const plain = i8x16.swizzle(word, i8x16(0, 2, 3, 1, 3, 1, 0, 2, 0, 2, 3, 1, 3, 1, 0, 2));
      const bothFlipped = i8x16.swizzle(word, i8x16(3, 1, 0, 2, 0, 2, 3, 1, 3, 1, 0, 2, 0, 2, 3, 1));
      const evenLow = survivor(a, plain, c, bothFlipped, decisions);
      const oddLow = survivor(a, bothFlipped, c, plain, decisions + 4);
      const yFlipped = i8x16.swizzle(word, i8x16(1, 3, 2, 0, 2, 0, 1, 3, 1, 3, 2, 0, 2, 0, 1, 3));
      const xFlipped = i8x16.swizzle(word, i8x16(2, 0, 1, 3, 1, 3, 2, 0, 2, 0, 1, 3, 1, 3, 2, 0));
      const evenHigh = survivor(b, yFlipped, d, xFlipped, decisions + 2);
      const oddHigh = survivor(b, xFlipped, d, yFlipped, decisions + 6);
      a = lowBytes(evenLow, oddLow);
      b = highBytes(evenLow, oddLow);
      c = lowBytes(evenHigh, oddHigh);
      d = highBytes(evenHigh, oddHigh);
      decisions += 8;
      branches += 4;
    } while (branches < end);
    const least = smallestInAllLanes(i8x16.min_u(i8x16.min_u(a, b), i8x16.min_u(c, d)));
    a = i8x16.sub(a, least);
    b = i8x16.sub(b, least);
    c = i8x16.sub(c, least);
    d = i8x16.sub(d, least);
  }
  v128.store(paths, a);
  v128.store(paths, b, 16);
  v128.store(paths, c, 32);
  v128.store(paths, d, 48);
}

/** A place is the number of a state's decision bit: the state, with its newest bit moved to the top. */
function placeBefore(place: u32, decisions: usize): u32 {
  const fromHigh = (<u32>(~load<u64>(decisions) >> place)) & 1;
  return ((place >> 1) & 15) | ((place & 1) << 5) | (fromHigh << 4);
}

function stateAt(place: u32): u32 {
  return ((place & 31) << 1) | (place >> 5);
}

/** Follows the survivor that ends in `state` back over 8·`bytes` steps, and writes its inputs, the first bit highest. */
export function traceBack(decisions: usize, bytes: i32, state: u32, output: usize): void {
  let place = (state >> 1) | ((state & 1) << 5);
  for (let byte = bytes - 1; byte >= 0; byte--) {
    const at = decisions + 64 * byte;
    const lastSix = stateAt(place);
    place = placeBefore(placeBefore(placeBefore(place, at + 56), at + 48), at + 40);
    place = placeBefore(placeBefore(placeBefore(place, at + 32), at + 24), at + 16);
    store<u8>(output + byte, (stateAt(place) << 6) | lastSix);
    place = placeBefore(placeBefore(place, at + 8), at);
  }
}

function sumCosts(costs: v128): v128 {
  const ofX = i8x16.swizzle(costs, i8x16(0, 0, 1, 1, 4, 4, 5, 5, 8, 8, 9, 9, 12, 12, 13, 13));
  return i8x16.add(ofX, i8x16.swizzle(costs, i8x16(2, 3, 2, 3, 6, 7, 6, 7, 10, 11, 10, 11, 14, 15, 14, 15)));
}

/** Branch metrics from soft bits: i8, X and Y in turn, positive for a zero. The count is rounded up to 8 steps. */
export function branchesOfSoftBits(soft: usize, count: i32, branches: usize): void {
  const zero = i8x16.splat(0);
  const limit = i8x16.splat(63);
  for (let step = 0; step < count; step += 8) {
    const bits = v128.load(soft + 2 * step);
    const costOfZero = i8x16.min_s(i8x16.max_s(i8x16.sub_sat_s(zero, bits), zero), limit);
    const costOfOne = i8x16.min_s(i8x16.max_s(bits, zero), limit);
    v128.store(branches + 4 * step, sumCosts(lowBytes(costOfZero, costOfOne)));
    v128.store(branches + 4 * step, sumCosts(highBytes(costOfZero, costOfOne)), 16);
  }
}
