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
  return i8x16.splat(i8x16.extract_lane_s(i8x16.min_u(v, i32x4.shr_u(v, 8)), 0));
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
  let e: v128, f: v128, g: v128, h: v128, word: v128;
  for (let left = count; left > 0; left -= STEPS_BETWEEN_NORMALISING) {
    const end = branches + 4 * min(STEPS_BETWEEN_NORMALISING, left);
    // Four steps at a time save a sixth of the instructions.
    for (; branches + 16 <= end; branches += 16, decisions += 32) {
      word = v128.load32_splat(branches, 0);
      e = evenLow(a, b, c, d, word, decisions);
      g = oddLow(a, b, c, d, word, decisions);
      f = evenHigh(a, b, c, d, word, decisions);
      h = oddHigh(a, b, c, d, word, decisions);
      word = v128.load32_splat(branches, 4);
      a = evenLow(e, f, g, h, word, decisions + 8);
      c = oddLow(e, f, g, h, word, decisions + 8);
      b = evenHigh(e, f, g, h, word, decisions + 8);
      d = oddHigh(e, f, g, h, word, decisions + 8);
      word = v128.load32_splat(branches, 8);
      e = evenLow(a, b, c, d, word, decisions + 16);
      g = oddLow(a, b, c, d, word, decisions + 16);
      f = evenHigh(a, b, c, d, word, decisions + 16);
      h = oddHigh(a, b, c, d, word, decisions + 16);
      word = v128.load32_splat(branches, 12);
      a = evenLow(e, f, g, h, word, decisions + 24);
      c = oddLow(e, f, g, h, word, decisions + 24);
      b = evenHigh(e, f, g, h, word, decisions + 24);
      d = oddHigh(e, f, g, h, word, decisions + 24);
    }
    for (; branches < end; branches += 4, decisions += 8) {
      word = v128.load32_splat(branches, 0);
      e = evenLow(a, b, c, d, word, decisions);
      g = oddLow(a, b, c, d, word, decisions);
      f = evenHigh(a, b, c, d, word, decisions);
      h = oddHigh(a, b, c, d, word, decisions);
      a = e;
      b = f;
      c = g;
      d = h;
    }
    const least = smallestOf(a, b, c, d);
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

/** A rotation counts modulo 64, which leaves just the state's place. */
function stateBefore(state: u32, decisions: usize): u32 {
  const older = state >> 1;
  return ((<u32>rotr<u64>(rotl<u64>(load<u64>(decisions), 5), older | (state << 5))) & 32) | older;
}

/** Writes the eight inputs that led to `state`, and returns the state before them. */
function traceByte(decisions: usize, byte: i32, state: u32, output: usize): u32 {
  const at = decisions + 64 * byte;
  const threeBack = stateBefore(stateBefore(stateBefore(state, at + 56), at + 48), at + 40);
  const sixBack = stateBefore(stateBefore(stateBefore(threeBack, at + 32), at + 24), at + 16);
  store<u8>(output + byte, (sixBack << 6) | state);
  return stateBefore(stateBefore(sixBack, at + 8), at);
}

/**
 * Follows the survivor that ends in `state` back over 8·`bytes` steps, and writes its inputs, the first bit highest.
 * Each step waits for the last, so the earlier half is traced at the same time, from a guess. That path soon merges
 * with the true one, which then has to be followed only so far.
 */
export function traceBack(decisions: usize, bytes: i32, state: u32, output: usize): void {
  const half = bytes >> 1;
  if (bytes & 1) state = traceByte(decisions, bytes - 1, state, output);
  for (let byte = half - 1, guess: u32 = 0; byte >= 0; byte--) {
    state = traceByte(decisions, half + byte, state, output);
    guess = traceByte(decisions, byte, guess, output);
  }
  for (let byte = half - 1; byte >= 0 && state != <u32>(load<u8>(output + byte) & 63); byte--)
    state = traceByte(decisions, byte, state, output);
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
