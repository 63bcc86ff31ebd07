// The Viterbi decoder for the K=7 code (171, 133), with the 64 path metrics as bytes in four vectors.
//
// A state is the last six inputs, the newest lowest, so states j and j + 32 lead to 2j and 2j + 1.
// A step's branch metrics are four bytes, by 2X + Y; the lower, the likelier.
// Path metrics and decisions are kept by place: j for state 2j, and 32 + j for state 2j + 1.
// A step's decisions are 64 bits, each set if its state came from state j + 32.
import { highBytes, lowBytes } from './vectors';

/** With the likeliest branch of each step at zero, the best path grows too slowly to saturate between these. */
const STEPS_BETWEEN_NORMALISING = 16;

function smallestInAllLanes(v: v128): v128 {
  v = i8x16.min_u(v, v128.shuffle<i32>(v, v, 2, 3, 0, 1));
  v = i8x16.min_u(v, v128.shuffle<i32>(v, v, 1, 0, 3, 2));
  v = i8x16.min_u(v, i32x4.shr_u(v, 16));
  return i8x16.swizzle(i8x16.min_u(v, i32x4.shr_u(v, 8)), i8x16(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0));
}

function smallestOf(a: v128, b: v128, c: v128, d: v128): v128 {
  return smallestInAllLanes(i8x16.min_u(i8x16.min_u(a, b), i8x16.min_u(c, d)));
}

function survivor(low: v128, lowBranch: v128, high: v128, highBranch: v128, decisions: usize, offset: usize): v128 {
  const fromHigh = i8x16.add_sat_u(high, highBranch);
  const best = i8x16.min_u(i8x16.add_sat_u(low, lowBranch), fromHigh);
  store<u16>(decisions + offset, i8x16.bitmask(i8x16.eq(fromHigh, best)));
  return best;
}

// A step's branch metrics for a zero entering states 0 to 15. A one, or the oldest bit, flips X and Y; bit 4 flips Y.

function plain(word: v128): v128 {
  return i8x16.swizzle(word, i8x16(0, 2, 3, 1, 3, 1, 0, 2, 0, 2, 3, 1, 3, 1, 0, 2));
}

function bothFlipped(word: v128): v128 {
  return i8x16.swizzle(word, i8x16(3, 1, 0, 2, 0, 2, 3, 1, 3, 1, 0, 2, 0, 2, 3, 1));
}

function yFlipped(word: v128): v128 {
  return i8x16.swizzle(word, i8x16(1, 3, 2, 0, 2, 0, 1, 3, 1, 3, 2, 0, 2, 0, 1, 3));
}

function xFlipped(word: v128): v128 {
  return i8x16.swizzle(word, i8x16(2, 0, 1, 3, 1, 3, 2, 0, 2, 0, 1, 3, 1, 3, 2, 0));
}

// Each of these makes a quarter of the next metrics, in the order of their places, from the four quarters before.

function evenLow(a: v128, b: v128, c: v128, d: v128, word: v128, decisions: usize): v128 {
  return survivor(lowBytes(a, c), plain(word), lowBytes(b, d), bothFlipped(word), decisions, 0);
}

function evenHigh(a: v128, b: v128, c: v128, d: v128, word: v128, decisions: usize): v128 {
  return survivor(highBytes(a, c), yFlipped(word), highBytes(b, d), xFlipped(word), decisions, 2);
}

function oddLow(a: v128, b: v128, c: v128, d: v128, word: v128, decisions: usize): v128 {
  return survivor(lowBytes(a, c), bothFlipped(word), lowBytes(b, d), plain(word), decisions, 4);
}

function oddHigh(a: v128, b: v128, c: v128, d: v128, word: v128, decisions: usize): v128 {
  return survivor(highBytes(a, c), xFlipped(word), highBytes(b, d), yFlipped(word), decisions, 6);
}

/** Runs `count` steps from the 64 metrics at `paths`, and leaves the new ones there, with the least at zero. */
export function advance(branches: usize, count: i32, paths: usize, decisions: usize): void {
  let a = v128.load(paths),
    b = v128.load(paths, 16),
    c = v128.load(paths, 32),
    d = v128.load(paths, 48);
  if (count >= STEPS_BETWEEN_NORMALISING)
    do {
      // Unrolled: the loop's own instructions would be a tenth of all.
      for (let step = 0; step < 16; step++) {
        const word = v128.load32_splat(branches, 4 * step);
        const nextA = evenLow(a, b, c, d, word, decisions + 8 * step),
          nextC = oddLow(a, b, c, d, word, decisions + 8 * step),
          nextB = evenHigh(a, b, c, d, word, decisions + 8 * step);
        d = oddHigh(a, b, c, d, word, decisions + 8 * step);
        a = nextA;
        b = nextB;
        c = nextC;
      }
      const least = smallestOf(a, b, c, d);
      a = i8x16.sub(a, least);
      b = i8x16.sub(b, least);
      c = i8x16.sub(c, least);
      d = i8x16.sub(d, least);
      branches += 4 * STEPS_BETWEEN_NORMALISING;
      decisions += 8 * STEPS_BETWEEN_NORMALISING;
      count -= STEPS_BETWEEN_NORMALISING;
    } while (count >= STEPS_BETWEEN_NORMALISING);
  for (; count > 0; count--, branches += 4, decisions += 8) {
    const word = v128.load32_splat(branches);
    const nextA = evenLow(a, b, c, d, word, decisions),
      nextC = oddLow(a, b, c, d, word, decisions),
      nextB = evenHigh(a, b, c, d, word, decisions);
    d = oddHigh(a, b, c, d, word, decisions);
    a = nextA;
    b = nextB;
    c = nextC;
  }
  const least = smallestOf(a, b, c, d);
  v128.store(paths, i8x16.sub(a, least));
  v128.store(paths, i8x16.sub(b, least), 16);
  v128.store(paths, i8x16.sub(c, least), 32);
  v128.store(paths, i8x16.sub(d, least), 48);
}

function sumCosts(costs: v128): v128 {
  const ofX = i8x16.swizzle(costs, i8x16(0, 0, 1, 1, 4, 4, 5, 5, 8, 8, 9, 9, 12, 12, 13, 13));
  return i8x16.add(ofX, i8x16.swizzle(costs, i8x16(2, 3, 2, 3, 6, 7, 6, 7, 10, 11, 10, 11, 14, 15, 14, 15)));
}

/** Branch metrics from soft bits: i8, X and Y in turn, positive for a zero. The count is rounded up to 8 steps. */
export function branchesOfSoftBits(soft: usize, count: i32, branches: usize): void {
  let step = 0;
  do {
    const bits = i8x16.min_s(i8x16.max_s(v128.load(soft + 2 * step), i8x16.splat(-63)), i8x16.splat(63));
    const costOfOne = i8x16.max_s(bits, i8x16.splat(0));
    const costOfZero = i8x16.sub(costOfOne, bits);
    v128.store(branches + 4 * step, sumCosts(lowBytes(costOfZero, costOfOne)));
    v128.store(branches + 4 * step, sumCosts(highBytes(costOfZero, costOfOne)), 16);
    step += 8;
  } while (step < count);
}
