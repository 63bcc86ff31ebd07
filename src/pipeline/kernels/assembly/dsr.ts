// DSR from symbols to samples: slicing, the search for the Barker words, and unpacking a frame.
//
// The bits of frames A and B are kept as two streams, earliest bit in the lowest place.

const BARKER: u32 = 0x247; // 11100010010, first bit lowest
const BARKER_MASK: u32 = 0x7ff;
const FRAME_BITS = 320;
const HEADER_BITS = 12;
const PAIR_BITS = 154;

// The tables, which the wrapper fills:
/** 8 × 256 u32: the syndrome of each value of each byte of a block. */
const SYNDROMES = 0;
/** 2,048 u16: eleven bits reversed, at the top of a 16-bit sample. */
const REVERSED = 8192;
/** 4 pairs × 3 u64: the scrambler, cut as `unpackPair` reads it. */
const SCRAMBLER = 12288;
/** 2¹⁹ u32: for each syndrome, up to three wrong places (1 to 63, a byte each) and their number; 0 if there is none. */
const ERROR_PLACES = 16384;

// The report on a frame, as i32:
const INFORMATION_BITS = 0;
const FAILED_BLOCKS = 4;
const CORRECTED_BLOCKS = 8;
const CORRECTED_BITS = 12;
const SERVICE_BIT = 16;

/** At least 57 bits of a stream, from `bit` on. */
function bitsAt(stream: usize, bit: i32): u64 {
  return load<u64>(stream + (bit >> 3)) >> (bit & 7);
}

function signsOf32(rail: usize): u64 {
  const first = i8x16.bitmask(i8x16.narrow_i16x8_s(v128.load(rail), v128.load(rail, 16)));
  const second = i8x16.bitmask(i8x16.narrow_i16x8_s(v128.load(rail, 32), v128.load(rail, 48)));
  return <u64>(<u32>(first | (second << 16)));
}

/**
 * Decides `count` symbols (rounded up to 64) and writes the bits of their phase steps. `previous` and the result hold
 * the signs of I (bit 0) and Q (bit 1) of the symbol before, and of the last.
 */
export function sliceSteps(i: usize, q: usize, count: i32, previous: i32, a: usize, b: usize): i32 {
  let lastI = <u64>(previous & 1);
  let lastQ = <u64>(previous >> 1);
  for (let n = 0; n < count; n += 64, i += 128, q += 128) {
    const signsI = signsOf32(i) | (signsOf32(i + 64) << 32);
    const signsQ = signsOf32(q) | (signsOf32(q + 64) << 32);
    const beforeI = (signsI << 1) | lastI;
    const beforeQ = (signsQ << 1) | lastQ;
    const flipsI = signsI ^ beforeI;
    const flipsQ = signsQ ^ beforeQ;
    // From the first and third quadrants +90° flips I; from the other two it flips Q.
    const swap = (flipsI ^ flipsQ) & (beforeI ^ beforeQ);
    store<u64>(a + (n >> 3), flipsQ ^ swap);
    store<u64>(b + (n >> 3), flipsI ^ swap);
    lastI = signsI >> 63;
    lastQ = signsQ >> 63;
  }
  return <i32>(lastI | (lastQ << 1));
}

/** Wrong bits among the 22 of both Barker words. A mirrored spectrum gives 22 less that. */
export function barkerErrors(a: usize, b: usize, bit: i32): i32 {
  return (
    popcnt(((<u32>bitsAt(a, bit)) ^ BARKER) & BARKER_MASK) + popcnt(((<u32>bitsAt(b, bit)) ^ ~BARKER) & BARKER_MASK)
  );
}

/** Of the 320 places from `bit` on, the one where `frames` frames in a row best show both words, mirrored or not. */
export function bestBarkerPlace(a: usize, b: usize, bit: i32, frames: i32): i32 {
  let best = bit;
  let bestEvidence = 0;
  for (let place = bit; place < bit + FRAME_BITS; place++) {
    let evidence = 0;
    for (let frame = 0; frame < frames; frame++) evidence += barkerErrors(a, b, place + frame * FRAME_BITS) - 11;
    if (abs(evidence) > bestEvidence) {
      best = place;
      bestEvidence = abs(evidence);
    }
  }
  return best;
}

function squeeze(v: v128, shift: i32, mask: i64): v128 {
  return v128.and(v128.or(v, i64x2.shr_u(v, shift)), i64x2.splat(mask));
}

/** Of 56 bits, the 28 in even places go to the first lane and those in odd places to the second. */
function deinterleave(bits: u64): v128 {
  let v = v128.and(i64x2.replace_lane(i64x2.splat(bits), 1, bits >> 1), i64x2.splat(0x0055555555555555));
  v = squeeze(v, 1, 0x3333333333333333);
  v = squeeze(v, 2, 0x0f0f0f0f0f0f0f0f);
  v = squeeze(v, 4, 0x00ff00ff00ff00ff);
  v = squeeze(v, 8, 0x0000ffff0000ffff);
  return squeeze(v, 16, 0xffffffff);
}

function syndromeOfByte(tables: usize, word: u64, byte: i32): u32 {
  return load<u32>(tables + (((<u32>(word >> (8 * byte))) & 0xff) << 2) + SYNDROMES + 1024 * byte);
}

function sample(tables: usize, word: u64, tail: u32, index: i32): u16 {
  const high = load<u16>(tables + (((<u32>(word >> (11 * index))) & 0x7ff) << 1), REVERSED);
  return high | (load<u16>(tables + (((tail >> (2 + 3 * index)) & 7) << 1), REVERSED) >> 11);
}

function add(report: usize, amount: i32): void {
  store<i32>(report, load<i32>(report) + amount);
}

/** `word` starts with the 63 coded bits; `tail` is the two information bits and the twelve low bits. */
function decodeBlock(
  block: i32,
  word: u64,
  tail: u32,
  tables: usize,
  mostErrors: i32,
  samples: usize,
  report: usize,
): void {
  const syndrome =
    syndromeOfByte(tables, word, 0) ^
    syndromeOfByte(tables, word, 1) ^
    syndromeOfByte(tables, word, 2) ^
    syndromeOfByte(tables, word, 3) ^
    syndromeOfByte(tables, word, 4) ^
    syndromeOfByte(tables, word, 5) ^
    syndromeOfByte(tables, word, 6) ^
    syndromeOfByte(tables, word, 7);
  if (syndrome) {
    const places = load<u32>(tables + 4 * syndrome, ERROR_PLACES);
    const errors = <i32>(places >> 24);
    if (errors == 0 || errors > mostErrors) {
      add(report + FAILED_BLOCKS, 1 << block);
    } else {
      const one: u64 = 1;
      word ^= ((one << (places & 63)) | (one << ((places >> 8) & 63)) | (one << ((places >> 16) & 63))) >> 1;
      add(report + CORRECTED_BLOCKS, 1);
      add(report + CORRECTED_BITS, errors);
    }
  }
  add(report + INFORMATION_BITS, (tail & 3) << (2 * block));
  store<u16>(samples + 8 * block, sample(tables, word, tail, 0));
  store<u16>(samples + 8 * block, sample(tables, word, tail, 1), 2);
  store<u16>(samples + 8 * block, sample(tables, word, tail, 2), 4);
  store<u16>(samples + 8 * block, sample(tables, word, tail, 3), 6);
}

function unpackPair(
  stream: usize,
  bit: i32,
  pair: i32,
  tables: usize,
  mostErrors: i32,
  samples: usize,
  report: usize,
): void {
  const scrambler = tables + SCRAMBLER + 24 * pair;
  const first = deinterleave(bitsAt(stream, bit) ^ load<u64>(scrambler));
  const second = deinterleave(bitsAt(stream, bit + 56) ^ load<u64>(scrambler, 8));
  const third = deinterleave(bitsAt(stream, bit + 112) ^ load<u64>(scrambler, 16));
  const words = v128.or(v128.or(first, i64x2.shl(second, 28)), i64x2.shl(third, 56));
  const tails = i64x2.shr_u(third, 7);
  decodeBlock(
    2 * pair,
    i64x2.extract_lane(words, 0),
    i32x4.extract_lane(tails, 0),
    tables,
    mostErrors,
    samples,
    report,
  );
  decodeBlock(
    2 * pair + 1,
    i64x2.extract_lane(words, 1),
    i32x4.extract_lane(tails, 2),
    tables,
    mostErrors,
    samples,
    report,
  );
}

/** Descrambles and corrects the frame at `bit`. Writes 32 i16, each 14 bits at the top of 16, and the report. */
export function unpackFrame(
  a: usize,
  b: usize,
  bit: i32,
  tables: usize,
  mostErrors: i32,
  samples: usize,
  report: usize,
): void {
  v128.store(report, i32x4.splat(0));
  store<i32>(report, (<i32>bitsAt(a, bit + HEADER_BITS - 1)) & 1, SERVICE_BIT);
  // Unrolled, so that the masks are built once and the blocks' places are constants.
  for (let pair = 0; pair < 4; pair++) {
    unpackPair(pair < 2 ? a : b, bit + HEADER_BITS + (pair & 1) * PAIR_BITS, pair, tables, mostErrors, samples, report);
  }
}
