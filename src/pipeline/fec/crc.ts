import { reverseBits } from './bits.js';

/** A CRC as the usual catalogues give it. */
export interface CrcParameters {
  /** Bits in the check, 8 to 32. */
  width: number;
  /** Most significant bit first and without the top term, even if `reflected`. */
  polynomial: number;
  /** The register at the start, most significant bit first, even if `reflected`. */
  initial: number;
  /** Whether bytes go in, and the result comes out, least significant bit first. */
  reflected: boolean;
  finalXor: number;
}

/** A cyclic redundancy check, a byte at a time. */
export class Crc {
  private readonly table = new Int32Array(256);
  private readonly start: number;

  constructor(private readonly parameters: CrcParameters) {
    const { width, polynomial, initial, reflected } = parameters;
    if (!Number.isInteger(width) || width < 8 || width > 32) {
      throw new RangeError(`A CRC is 8 to 32 bits wide, not ${width}`);
    }
    // The register lies at the end of the word that bits leave by, so that one loop serves every width.
    const align = (value: number): number => (reflected ? reverseBits(value, width) : value << (32 - width));
    const taps = align(polynomial);
    this.start = align(initial);
    for (let byte = 0; byte < 256; byte++) {
      let register = reflected ? byte : byte << 24;
      for (let bit = 0; bit < 8; bit++) {
        if (reflected) register = (register >>> 1) ^ (register & 1 ? taps : 0);
        else register = (register << 1) ^ (register < 0 ? taps : 0);
      }
      this.table[byte] = register;
    }
  }

  of(bytes: Uint8Array): number {
    const { width, reflected, finalXor } = this.parameters;
    let register = this.start;
    if (reflected) {
      for (const byte of bytes) register = (register >>> 8) ^ this.table[(register ^ byte) & 0xff];
      return (register ^ finalXor) >>> 0;
    }
    for (const byte of bytes) register = (register << 8) ^ this.table[(register >>> 24) ^ byte];
    return ((register >>> (32 - width)) ^ finalXor) >>> 0;
  }
}
