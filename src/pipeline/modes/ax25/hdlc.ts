import { Crc } from '../../fec/crc.js';

export const FLAG = 0x7e;
export const FLAG_BITS = 8;
/** Two addresses and the control byte. */
export const LEAST_FRAME_BYTES = 15;
/** Far more than the standard's 330, which some senders ignore. */
export const MOST_FRAME_BYTES = 2048;
const CHECK_BYTES = 2;
export const LEAST_FRAME_BITS = 8 * (LEAST_FRAME_BYTES + CHECK_BYTES);
/** With a zero stuffed after every five bits, and a flag at each end. */
export const MOST_FRAME_BITS = Math.ceil((8 * (MOST_FRAME_BYTES + CHECK_BYTES) * 6) / 5) + 2 * FLAG_BITS;

/** The G3RUH scrambler, 1 + x¹² + x¹⁷. */
export const SCRAMBLER_LAGS = [12, 17];

/** A bit is the complement of the sum of the symbols that lie these lags before it: NRZI, times the scrambler. */
export function lagsOf(scrambled: boolean): number[] {
  return [0, ...(scrambled ? SCRAMBLER_LAGS : [])].flatMap((lag) => [lag, lag + 1]);
}

export const FRAME_CHECK = new Crc({
  width: 16,
  polynomial: 0x1021,
  initial: 0xffff,
  reflected: true,
  finalXor: 0xffff,
});

export const flagBits = (count: number): number[] =>
  Array.from({ length: FLAG_BITS * count }, (_, n) => (FLAG >> (n & 7)) & 1);

/** The bits that go between two flags. */
export function stuffedBits(frame: Uint8Array): number[] {
  const check = FRAME_CHECK.of(frame);
  const bits: number[] = [];
  let ones = 0;
  for (const byte of [...frame, check & 0xff, check >> 8]) {
    for (let place = 0; place < 8; place++) {
      const bit = (byte >> place) & 1;
      bits.push(bit);
      ones = bit ? ones + 1 : 0;
      if (ones < 5) continue;
      bits.push(0);
      ones = 0;
    }
  }
  return bits;
}

/** A frame without its check, and the index just past its closing flag. */
export interface CheckedFrame {
  bytes: Uint8Array;
  end: number;
}

/** Takes frames out of bits. */
export class Unstuffer {
  /** What followed the last opening flag, right or wrong. */
  readonly bytes = new Uint8Array(MOST_FRAME_BYTES + CHECK_BYTES + 1);

  /** The first frame with a good check that lies, with both its flags, from `from` to before `to`. */
  find(bits: Uint8Array, from: number, to: number): CheckedFrame | null {
    const { bytes } = this;
    let recent = 0xff;
    let byte = 0;
    // Bits since the opening flag, or −1 outside a frame.
    let count = -1;
    for (let n = from; n < to; n++) {
      recent = (recent >> 1) | (bits[n] << 7);
      if (recent === FLAG) {
        // Seven bits of this flag have been counted.
        const length = (count - 7) / 8 - CHECK_BYTES;
        if (Number.isInteger(length) && length >= LEAST_FRAME_BYTES && this.checks(length))
          return { bytes: bytes.slice(0, length), end: n + 1 };
        count = 0;
      } else if (recent >> 1 === 0x7f || count >= 8 * bytes.length) {
        count = -1;
      } else if (count >= 0 && recent >> 2 !== 0x1f) {
        byte = (byte >> 1) | (bits[n] << 7);
        if ((++count & 7) === 0) bytes[(count >> 3) - 1] = byte;
      }
    }
    return null;
  }

  private checks(length: number): boolean {
    const { bytes } = this;
    return FRAME_CHECK.of(bytes.subarray(0, length)) === (bytes[length] | (bytes[length + 1] << 8));
  }
}
