// DSR's samples, from frames to programmes. A frame is 32 i16, one for each mono channel.

const FRAME_BYTES = 64;

/** Vectors cannot shift each lane by its own count, so this multiplies, and shifts all by 7. */
function scaleEight(samples: usize, gains: usize, out: usize): void {
  const x = v128.load(samples),
    gain = v128.load(gains);
  const low = i32x4.shr_s(i32x4.extmul_low_i16x8_s(x, gain), 7);
  v128.store(out, i16x8.narrow_i32x4_s(low, i32x4.shr_s(i32x4.extmul_high_i16x8_s(x, gain), 7)));
}

/** `gains` is an i16 for each channel, on which 128 is 1. */
export function scaleFrame(samples: usize, gains: usize, out: usize): void {
  for (let at = 0; at < FRAME_BYTES; at += 16) scaleEight(samples + at, gains + at, out + at);
}

/** Writes each channel's largest magnitude as an i16. */
export function findPeaks(frames: usize, count: i32, peaks: usize): void {
  for (let column = 0; column < FRAME_BYTES; column += 16) {
    let peak = i16x8.splat(0);
    for (let at = column; at < count * FRAME_BYTES; at += FRAME_BYTES) {
      const x = v128.load(frames + at);
      peak = i16x8.max_s(peak, v128.xor(x, i16x8.shr_s(x, 15)));
    }
    v128.store(peaks + column, peak);
  }
}

/** Copies one channel, or two neighbours interleaved, out of the frames. `first` is the channel's first sample. */
export function extractChannels(first: usize, count: i32, sides: i32, out: usize): void {
  // For one channel, each store's second half is overwritten by the next.
  for (const end = first + count * FRAME_BYTES; first < end; first += FRAME_BYTES, out += 2 * sides)
    store<u32>(out, load<u32>(first));
}

/** From 64 u16 to 16 u64: bit c of word n becomes bit n of word c. */
export function transposeBits(words: usize, out: usize): void {
  for (let quarter = 0; quarter < 4; quarter++) {
    const first = v128.load(words + 32 * quarter),
      second = v128.load(words + 32 * quarter, 16);
    for (let bit = 0; bit < 16; bit++) {
      const signs = i8x16.narrow_i16x8_s(i16x8.shl(first, 15 - bit), i16x8.shl(second, 15 - bit));
      store<u16>(out + 8 * bit + 2 * quarter, i8x16.bitmask(signs));
    }
  }
}
