/** The number of ones in 32 bits. */
export function countOnes(word: number): number {
  word -= (word >>> 1) & 0x55555555;
  word = (word & 0x33333333) + ((word >>> 2) & 0x33333333);
  return Math.imul((word + (word >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function parityOf(word: number): number {
  return countOnes(word) & 1;
}

/** The low `width` bits in the opposite order. */
export function reverseBits(word: number, width: number): number {
  let reversed = 0;
  for (let bit = 0; bit < width; bit++) reversed = (reversed << 1) | ((word >>> bit) & 1);
  return reversed >>> 0;
}

/** Bits, one to an element, as bytes with the first bit highest. A last part of a byte is padded with zeros. */
export function packBits(bits: ArrayLike<number>): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(bits.length / 8));
  for (let n = 0; n < bits.length; n++) bytes[n >> 3] |= bits[n] << (7 - (n & 7));
  return bytes;
}

export function unpackBits(bytes: Uint8Array): Uint8Array {
  const bits = new Uint8Array(8 * bytes.length);
  for (let n = 0; n < bits.length; n++) bits[n] = (bytes[n >> 3] >> (7 - (n & 7))) & 1;
  return bits;
}

/** A shift register's sequence: `start`, and then each bit the sum of those that lie `lags` before it. */
export function shiftRegisterSequence(start: readonly number[], lags: readonly number[], length: number): Uint8Array {
  const bits = new Uint8Array(length);
  bits.set(start);
  for (let t = start.length; t < length; t++) for (const lag of lags) bits[t] ^= bits[t - lag];
  return bits;
}
