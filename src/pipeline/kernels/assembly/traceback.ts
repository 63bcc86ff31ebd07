// The Viterbi decoder's traceback. States, places and decisions are as in viterbi.ts.

const LANES = 16;
/** The decisions of the eight steps that make one byte of output. */
const BYTE_STRIDE = 64;
/** Shorter segments would be over before they had merged with the true path. */
const SHORTEST_SEGMENT_BYTES = 4;

/** A rotation counts modulo 64, which leaves just the state's place. Five less brings its decision to bit 5. */
function stateBefore(state: u32, decisions: usize): u32 {
  const older = state >> 1;
  return ((<u32>rotr<u64>(load<u64>(decisions), older + (state << 5) - 5)) & 32) | older;
}

/** Writes the eight inputs that led to `state`, and returns the state before them. */
function traceByte(decisions: usize, byte: i32, state: u32, output: usize): u32 {
  const at = decisions + BYTE_STRIDE * byte;
  const threeBack = stateBefore(stateBefore(stateBefore(state, at + 56), at + 48), at + 40);
  const sixBack = stateBefore(stateBefore(stateBefore(threeBack, at + 32), at + 24), at + 16);
  store<u8>(output + byte, (sixBack << 6) | state);
  return stateBefore(stateBefore(sixBack, at + 8), at);
}

// Gathering one byte of decisions for each lane, from steps that lie `apart`. Each function is right in twice as many
// lanes as the one before, and its shuffle is a blend.

function gatherTwo(at: usize, apart: usize, indices: v128): v128 {
  return i8x16.swizzle(v128.load64_lane(at + apart, v128.load64_zero(at), 1), indices);
}

function gatherFour(at: usize, apart: usize, indices: v128): v128 {
  const first = gatherTwo(at, apart, indices);
  return v128.shuffle<i16>(first, gatherTwo(at + 2 * apart, apart, indices), 0, 9, 2, 11, 4, 13, 6, 15);
}

function gatherEight(at: usize, apart: usize, indices: v128): v128 {
  const first = gatherFour(at, apart, indices);
  return v128.shuffle<i32>(first, gatherFour(at + 4 * apart, apart, indices), 0, 5, 2, 7);
}

function gatherSixteen(at: usize, apart: usize, indices: v128): v128 {
  const first = gatherEight(at, apart, indices);
  return v128.shuffle<i64>(first, gatherEight(at + 8 * apart, apart, indices), 0, 3);
}

/** `stateBefore` in sixteen lanes. */
function statesBefore(states: v128, at: usize, apart: usize): v128 {
  const older = v128.and(i16x8.shr_u(states, 1), i8x16.splat(31));
  const place = v128.or(older, v128.and(i16x8.shl(states, 5), i8x16.splat(32)));
  const seven = i8x16.splat(7);
  // An odd lane's decisions are in the upper half of the vector that it shares with an even one.
  const indices = v128.or(v128.and(i16x8.shr_u(place, 3), seven), i16x8.splat(0x0800));
  const bit = i8x16.swizzle(i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0), v128.and(older, seven));
  const fromHigh = i8x16.eq(v128.and(gatherSixteen(at, apart, indices), bit), bit);
  return v128.or(older, v128.and(fromHigh, i8x16.splat(32)));
}

/** Traces sixteen segments of `length` bytes at once, each from `state`. Returns the states before them. */
function traceSegments(decisions: usize, length: i32, state: u32, output: usize): v128 {
  let states = i8x16.splat(<i8>state),
    newest = states;
  let step = 8 * length;
  do {
    step--;
    states = statesBefore(states, decisions + 8 * step, BYTE_STRIDE * length);
    if ((step & 7) == 0) newest = states;
    if ((step & 7) != 6) continue;
    // A byte's state has six of its inputs, and the state two steps back the other two.
    const inputs = v128.or(newest, i16x8.shl(states, 2));
    // Unrolled, since a lane's number must be a constant.
    for (let lane = 0; lane < 16; lane++) {
      v128.store8_lane(output + (step >> 3) + lane * length, inputs, <u8>lane);
    }
  } while (step > 0);
  return states;
}

/**
 * Follows the survivor that ends in `state` back over 8·`bytes` steps, and writes its inputs, the first bit highest.
 * Each step waits for the last, so segments are traced side by side, all but the last from a guess. Such a path soon
 * merges with the true one, which then has to be followed only so far. The 16 bytes after the output are overwritten.
 */
export function traceBack(decisions: usize, bytes: i32, state: u32, output: usize): void {
  const length = bytes < LANES * SHORTEST_SEGMENT_BYTES ? 0 : bytes / LANES;
  for (let byte = bytes - 1; byte >= LANES * length; byte--) state = traceByte(decisions, byte, state, output);
  if (length == 0) return;
  const statesBeforeSegments = output + bytes;
  v128.store(statesBeforeSegments, traceSegments(decisions, length, state, output));
  for (let segment = LANES - 1; segment >= 0; segment--) {
    const first = segment * length;
    let byte = first + length - 1;
    for (; byte >= first && state != <u32>(load<u8>(output + byte) & 63); byte--)
      state = traceByte(decisions, byte, state, output);
    if (byte >= first) state = load<u8>(statesBeforeSegments + segment);
  }
}
