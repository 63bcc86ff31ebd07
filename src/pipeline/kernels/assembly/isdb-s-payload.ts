// ISDB-S around the Viterbi decoder: soft bits and branch metrics before it, and bytes and packets after it.
// Symbols are planar i16 on which 1.0 is 1,024. `mirror` is −1 for a mirrored spectrum, else 1.
// Counts are rounded up to whole vectors.
import { highBytes, lowBytes } from './vectors';

const SLOT_BYTES = 203;
const FRAMES = 8;
/** Packets lie this far apart, frame by frame and slot by slot. */
const PACKET_STRIDE = 224;
const FRAME_OF_PACKETS = 48 * PACKET_STRIDE;
/** Each of the four planes of signs has a bit for every symbol of a frame. */
const PLANE_BYTES = 4992;

/** Sixteen values, with 1.0 at 16. */
function softBits(rail: usize, sign: v128): v128 {
  const half = i16x8.splat(32);
  const first = i16x8.shr_s(i16x8.add_sat_s(i16x8.mul(v128.load(rail), sign), half), 6);
  return i8x16.narrow_i16x8_s(first, i16x8.shr_s(i16x8.add_sat_s(i16x8.mul(v128.load(rail, 16), sign), half), 6));
}

export function softBpsk(i: usize, count: i32, soft: usize): void {
  for (let n = 0; n < count; n += 16) v128.store(soft + n, softBits(i + 2 * n, i16x8.splat(1)));
}

export function softQpsk(i: usize, q: usize, count: i32, mirror: i32, soft: usize): void {
  for (let n = 0; n < count; n += 16) {
    const x = softBits(i + 2 * n, i16x8.splat(1));
    const y = softBits(q + 2 * n, i16x8.splat(<i16>mirror));
    v128.store(soft + 2 * n, lowBytes(x, y));
    v128.store(soft + 2 * n, highBytes(x, y), 16);
  }
}

/** Spreads every `taken` soft bits over `given` places, by the 16 indices at `pattern`; 0x80 there gives a zero. */
export function depuncture(input: usize, taken: i32, pattern: usize, output: usize, given: i32, count: i32): void {
  const indices = v128.load(pattern);
  for (let at = 0; at < count; at += given, input += taken)
    v128.store(output + at, i8x16.swizzle(v128.load(input), indices));
}

/** Sixteen projections on an axis, with 1.0 at 34. Their signs go to a plane, and their sizes are returned. */
function project(first: v128, second: v128, factor: i16, plane: usize): v128 {
  const scale = i16x8.splat(factor);
  const along = i8x16.narrow_i16x8_s(i16x8.shr_s(i16x8.mul(first, scale), 7), i16x8.shr_s(i16x8.mul(second, scale), 7));
  store<u16>(plane, i8x16.bitmask(i8x16.swizzle(along, i8x16(7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8))));
  // The shift rounded down, so the complement is the size of a negative value.
  return i8x16.max_s(along, v128.not(along));
}

function lowPairs(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

function highPairs(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

/**
 * In TC8PSK the coded bits choose one of four axes, and the uncoded bit its end. So a branch costs what its axis's
 * projection lacks to the largest, and the projections' signs are kept, by 2X + Y, for when the axis is known.
 */
export function branchesOf8psk(i: usize, q: usize, count: i32, mirror: i32, branches: usize, planes: usize): void {
  const sign = i16x8.splat(<i16>mirror);
  let n = 0;
  do {
    const x = i16x8.shr_s(v128.load(i + 2 * n), 2),
      laterX = i16x8.shr_s(v128.load(i + 2 * n, 16), 2);
    const y = i16x8.mul(i16x8.shr_s(v128.load(q + 2 * n), 2), sign),
      laterY = i16x8.mul(i16x8.shr_s(v128.load(q + 2 * n, 16), 2), sign);
    // 12 / 17 is 1 / √2 to two parts in a thousand.
    const at0 = project(x, laterX, 17, planes);
    const at135 = project(i16x8.sub(y, x), i16x8.sub(laterY, laterX), 12, planes + PLANE_BYTES);
    const at45 = project(i16x8.add(x, y), i16x8.add(laterX, laterY), 12, planes + 2 * PLANE_BYTES);
    const at90 = project(y, laterY, 17, planes + 3 * PLANE_BYTES);
    const best = i8x16.max_s(i8x16.max_s(at0, at135), i8x16.max_s(at45, at90));
    const cost0 = i8x16.sub(best, at0),
      cost135 = i8x16.sub(best, at135),
      cost45 = i8x16.sub(best, at45),
      cost90 = i8x16.sub(best, at90);
    const lowFirst = lowBytes(cost0, cost135),
      lowSecond = lowBytes(cost45, cost90);
    const highFirst = highBytes(cost0, cost135),
      highSecond = highBytes(cost45, cost90);
    v128.store(branches, lowPairs(lowFirst, lowSecond));
    v128.store(branches, highPairs(lowFirst, lowSecond), 16);
    v128.store(branches, lowPairs(highFirst, highSecond), 32);
    v128.store(branches, highPairs(highFirst, highSecond), 48);
    n += 16;
    planes += 2;
    branches += 64;
  } while (n < count);
}

/** Sixteen bytes of the stream, `bits` earlier. Each i16 holds a byte below the one before it. */
function delayed(low: v128, high: v128, bits: i32): v128 {
  const byte = i16x8.splat(0xff);
  return i8x16.narrow_i16x8_u(v128.and(i16x8.shr_u(low, bits), byte), v128.and(i16x8.shr_u(high, bits), byte));
}

/** Two nibbles' bits in turn, `first` highest. */
function weave(first: v128, second: v128): v128 {
  const spread = i8x16(0, 1, 4, 5, 16, 17, 20, 21, 64, 65, 68, 69, 80, 81, 84, 85);
  const nibble = i8x16.splat(15);
  const upper = i8x16.swizzle(spread, v128.and(first, nibble));
  return v128.or(i8x16.add(upper, upper), i8x16.swizzle(spread, v128.and(second, nibble)));
}

/** Encodes the decoded bits again to learn each symbol's axis, and puts its uncoded bit in front of each. */
export function addUncodedBits(decoded: usize, bytes: i32, byteBefore: i32, planes: usize, output: usize): void {
  let last = i8x16.splat(<i8>byteBefore);
  for (let at = 0; at < bytes; at += 16) {
    const now = v128.load(decoded + at);
    const before = i8x16.shuffle(last, now, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
    const low = lowBytes(now, before),
      high = highBytes(now, before);
    const common = v128.xor(
      v128.xor(now, delayed(low, high, 2)),
      v128.xor(delayed(low, high, 3), delayed(low, high, 6)),
    );
    const x = v128.xor(common, delayed(low, high, 1));
    const y = v128.xor(common, delayed(low, high, 5));
    const withoutX = v128.bitselect(v128.load(planes + at, PLANE_BYTES), v128.load(planes + at), y);
    const uncoded = v128.bitselect(
      v128.bitselect(v128.load(planes + at, 3 * PLANE_BYTES), v128.load(planes + at, 2 * PLANE_BYTES), y),
      withoutX,
      x,
    );
    const firstHalves = weave(i16x8.shr_u(uncoded, 4), i16x8.shr_u(now, 4));
    const secondHalves = weave(uncoded, now);
    v128.store(output + 2 * at, lowBytes(firstHalves, secondHalves));
    v128.store(output + 2 * at, highBytes(firstHalves, secondHalves), 16);
    last = now;
  }
}

function storeRow(packet: usize, scrambler: usize, frame: i32, row: v128): void {
  v128.store(packet + frame * FRAME_OF_PACKETS, v128.xor(row, v128.load(scrambler + frame * FRAME_OF_PACKETS)));
}

/**
 * De-interleaves and descrambles one slot number. Its bytes in the eight frames, `frameStride` apart, are joined in
 * `scratch` into 203 rows of 8, whose columns are the packets. `scrambler` is laid out as the packets are.
 */
export function deinterleave(slot: usize, frameStride: i32, scratch: usize, scrambler: usize, packet: usize): void {
  for (let frame = 0; frame < FRAMES; frame++) {
    for (let at = 0; at < SLOT_BYTES; at += 16)
      v128.store(scratch + frame * SLOT_BYTES + at, v128.load(slot + frame * frameStride + at));
  }
  for (let at = 1; at <= SLOT_BYTES; at += 16, scratch += 128) {
    let a = v128.load(scratch),
      b = v128.load(scratch, 16),
      c = v128.load(scratch, 32),
      d = v128.load(scratch, 48);
    let e = v128.load(scratch, 64),
      f = v128.load(scratch, 80),
      g = v128.load(scratch, 96),
      h = v128.load(scratch, 112);
    // A perfect shuffle turns a byte's 7-bit index by one place, so four swap its row and its column.
    for (let round = 0; round < 4; round++) {
      const first = a,
        second = b,
        third = c,
        fourth = d;
      a = lowBytes(first, e);
      b = highBytes(first, e);
      c = lowBytes(second, f);
      d = highBytes(second, f);
      e = lowBytes(third, g);
      f = highBytes(third, g);
      g = lowBytes(fourth, h);
      h = highBytes(fourth, h);
    }
    storeRow(packet + at, scrambler + at, 0, a);
    storeRow(packet + at, scrambler + at, 1, b);
    storeRow(packet + at, scrambler + at, 2, c);
    storeRow(packet + at, scrambler + at, 3, d);
    storeRow(packet + at, scrambler + at, 4, e);
    storeRow(packet + at, scrambler + at, 5, f);
    storeRow(packet + at, scrambler + at, 6, g);
    storeRow(packet + at, scrambler + at, 7, h);
  }
}
