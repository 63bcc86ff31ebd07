import { packBits, unpackBits } from '../../fec/bits.js';
import { Crc } from '../../fec/crc.js';
import { crcParameters, mirrorBytes, whiteningBytes } from './link-codes.js';
import { MODULATIONS, type Modulation } from './modulations.js';
import type { BurstOptions } from './options.js';

function bytesOf(value: number, count: number, order: 'big' | 'little'): Uint8Array {
  const bytes = Uint8Array.from({ length: count }, (_, n) => value >>> (8 * n));
  return order === 'little' ? bytes : bytes.reverse();
}

/** The bits of a burst: the sync word, and then a body of length field, payload and CRC. */
export class LinkFormat {
  readonly modulation: Modulation;
  /** One to an element. */
  readonly syncBits: Uint8Array;
  /** The symbols that hold nothing but sync word. */
  readonly syncSymbols: number;
  readonly crcBytes: number = 0;
  readonly mostPayloadBytes: number;
  private readonly crc: Crc | null = null;
  private readonly crcOrder: 'big' | 'little' = 'big';
  /** To be added to the body. */
  private readonly whitening: Uint8Array;

  constructor(private readonly options: BurstOptions) {
    const { length, crc } = options;
    const digits = [...options.syncWord.replace(/^0x/i, '')].map((digit) => parseInt(digit, 16));
    this.modulation = MODULATIONS[options.modulation];
    this.syncBits = Uint8Array.from(digits.flatMap((digit) => [3, 2, 1, 0].map((bit) => (digit >> bit) & 1)));
    this.syncSymbols = Math.floor(this.syncBits.length / this.modulation.bits);
    const parameters = crcParameters(crc);
    if (parameters) {
      this.crc = new Crc(parameters);
      this.crcBytes = parameters.width / 8;
      this.crcOrder = crc.byteOrder ?? (parameters.reflected ? 'little' : 'big');
    }
    this.mostPayloadBytes =
      length.bytes === 0
        ? options.payloadBytes
        : Math.min(length.mostBytes, 256 ** length.bytes - 1 - length.extraBytes);
    const plainBytes = options.whitening.from === 'payload' ? length.bytes : 0;
    this.whitening = new Uint8Array(this.bodyBytes(this.mostPayloadBytes));
    this.whitening.set(whiteningBytes(options, this.whitening.length - plainBytes), plainBytes);
  }

  bodyBytes(payloadBytes: number): number {
    return this.options.length.bytes + payloadBytes + this.crcBytes;
  }

  /** How many symbols hold the sync word and this many bytes of the body. */
  symbolsFor(bytes: number): number {
    return Math.ceil((this.syncBits.length + 8 * bytes) / this.modulation.bits);
  }

  /** All the bits after the preamble, one to an element. */
  encode(payload: Uint8Array): Uint8Array {
    const { length } = this.options;
    const body = new Uint8Array(this.bodyBytes(payload.length));
    body.set(bytesOf(payload.length + length.extraBytes, length.bytes, length.byteOrder));
    body.set(payload, length.bytes);
    body.set(this.checkOf(body), body.length - this.crcBytes);
    const bits = new Uint8Array(this.syncBits.length + 8 * body.length);
    bits.set(this.syncBits);
    bits.set(unpackBits(this.inSentOrder(this.whiten(body))), this.syncBits.length);
    return bits;
  }

  /** Wrong bits in the sync word. Here and below, values[1] is the first symbol after the preamble. */
  syncErrors(values: Uint8Array): number {
    const { bits } = this.modulation;
    let errors = 0;
    for (let n = 0, symbol = 1; n < this.syncBits.length; symbol++) {
      for (let shift = bits - 1; shift >= 0 && n < this.syncBits.length; shift--) {
        errors += ((values[symbol] >> shift) & 1) ^ this.syncBits[n++];
      }
    }
    return errors;
  }

  /** The payload's size, or null if the length field is absurd. */
  payloadBytes(values: Uint8Array): number | null {
    const { length, payloadBytes } = this.options;
    if (length.bytes === 0) return payloadBytes;
    const field = this.readBody(values, length.bytes);
    if (length.byteOrder === 'little') field.reverse();
    const size = field.reduce((sum, byte) => 256 * sum + byte, 0) - length.extraBytes;
    return size >= 1 && size <= this.mostPayloadBytes ? size : null;
  }

  /** The payload, or null if it fails the CRC. */
  decode(values: Uint8Array, payloadBytes: number): Uint8Array | null {
    const body = this.readBody(values, this.bodyBytes(payloadBytes));
    const end = body.length - this.crcBytes;
    const passes = this.checkOf(body).every((byte, n) => byte === body[end + n]);
    return passes ? body.subarray(end - payloadBytes, end) : null;
  }

  private readBody(values: Uint8Array, count: number): Uint8Array {
    const { bits } = this.modulation;
    const body = new Uint8Array(count);
    let symbol = 1 + this.syncSymbols;
    // The sync word may end within a symbol, whose first bits then fall off the top.
    let held = this.syncSymbols * bits - this.syncBits.length;
    let register = 0;
    for (let n = 0; n < count; n++) {
      for (; held < 8; held += bits) register = (register << bits) | values[symbol++];
      held -= 8;
      body[n] = register >> held;
    }
    return this.whiten(this.inSentOrder(body));
  }

  private checkOf(body: Uint8Array): Uint8Array {
    const { crc, length } = this.options;
    if (!this.crc) return new Uint8Array(0);
    let covered = body.subarray(crc.from === 'payload' ? length.bytes : 0, body.length - this.crcBytes);
    if (crc.from === 'sync') covered = Buffer.concat([this.inSentOrder(packBits(this.syncBits)), covered]);
    return bytesOf(this.crc.of(covered), this.crcBytes, this.crcOrder);
  }

  /** In place. Like `inSentOrder`, it undoes itself. */
  private whiten(body: Uint8Array): Uint8Array {
    for (let n = 0; n < body.length; n++) body[n] ^= this.whitening[n];
    return body;
  }

  private inSentOrder(bytes: Uint8Array): Uint8Array {
    return this.options.bitOrder === 'lsb' ? mirrorBytes(bytes) : bytes;
  }
}
