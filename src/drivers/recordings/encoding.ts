import type { IqFormat, RawFormat, SampleFormat } from '../../common/samples.js';

/** `s24in32` is 24 bits with their sign extended to 32. */
const VALUE_BYTES = { u8: 1, s8: 1, s16: 2, s24: 3, s24in32: 4, s32: 4, f32: 4, f64: 8 };
export type ValueType = keyof typeof VALUE_BYTES;

/** How samples lie in a file. One channel is real, and two are I and Q unless they are found to be audio. */
export interface Encoding {
  type: ValueType;
  channels: number;
  bigEndian?: boolean;
}

/** What a header or a name says about a recording. */
export interface Facts {
  encoding?: Encoding;
  sampleRate?: number;
  frequency?: number;
}

/** What comes before the samples. */
export interface Header extends Facts {
  /** Infinity where the samples go on to the end. */
  dataBytes: number;
  /** How many samples are expected, where `dataBytes` does not tell. */
  totalSamples?: number;
  /** A form that is made for audio, so that its two channels need not be I and Q. */
  mayBeAudio?: boolean;
  /** It failed its own check. */
  damaged?: boolean;
}

/** The weights of the left and the right channel in the one that is made of them. */
export type Downmix = readonly [number, number];

const NATIVE: Partial<Record<ValueType, IqFormat>> = { u8: 'cu8', s8: 'cs8', s16: 'cs16', f32: 'cf32' };

export function encodingOf(format: RawFormat): Encoding {
  return { type: format.slice(1) as ValueType, channels: format.startsWith('r') ? 1 : 2 };
}

export function frameBytes({ type, channels }: Encoding): number {
  return VALUE_BYTES[type] * channels;
}

/** Such as "cs16", "big-endian cf64" or "real s24". */
export function nameOf({ type, channels, bigEndian }: Encoding): string {
  return `${bigEndian ? 'big-endian ' : ''}${channels === 1 ? 'real ' : 'c'}${type}`;
}

/** Fills `target` from little-endian values, with full scale at 1. */
export function toFloats(type: ValueType, bytes: Uint8Array, target: Float32Array): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const count = target.length;
  // A loop for each type, since a call for each value would take several times as long.
  if (type === 'u8') for (let n = 0; n < count; n++) target[n] = (bytes[n] - 128) / 2 ** 7;
  else if (type === 's8') for (let n = 0; n < count; n++) target[n] = view.getInt8(n) / 2 ** 7;
  else if (type === 's16') for (let n = 0; n < count; n++) target[n] = view.getInt16(2 * n, true) / 2 ** 15;
  else if (type === 's24')
    for (let n = 0; n < count; n++) target[n] = ((view.getInt16(3 * n + 1, true) << 8) | bytes[3 * n]) / 2 ** 23;
  else if (type === 's24in32') for (let n = 0; n < count; n++) target[n] = view.getInt32(4 * n, true) / 2 ** 23;
  else if (type === 's32') for (let n = 0; n < count; n++) target[n] = view.getInt32(4 * n, true) / 2 ** 31;
  else if (type === 'f32') for (let n = 0; n < count; n++) target[n] = view.getFloat32(4 * n, true);
  else for (let n = 0; n < count; n++) target[n] = view.getFloat64(8 * n, true);
}

/** Brings any encoding to a format that receivers take. The bytes may be cut anywhere. */
export class Converter {
  readonly format: SampleFormat;
  private readonly native: boolean;
  private partial: Buffer = Buffer.alloc(0);
  private floats = new Float32Array(0);

  constructor(
    private readonly encoding: Encoding,
    private readonly downmix?: Downmix,
  ) {
    this.format = encoding.channels === 1 || downmix ? 'rf32' : (NATIVE[encoding.type] ?? 'cf32');
    this.native = !downmix && encodingOf(this.format).type === encoding.type;
  }

  /** Gives whole samples, lent until the next call. It may change the bytes that it is given. */
  convert(bytes: Buffer): Uint8Array {
    const { type, bigEndian } = this.encoding;
    const joined = this.partial.length > 0 ? Buffer.concat([this.partial, bytes]) : bytes;
    const whole = joined.subarray(0, joined.length - (joined.length % frameBytes(this.encoding)));
    this.partial = Buffer.from(joined.subarray(whole.length));
    const width = VALUE_BYTES[type];
    if (bigEndian && width > 1) whole[width === 2 ? 'swap16' : width === 4 ? 'swap32' : 'swap64']();
    if (this.native) return whole;
    const count = whole.length / width;
    if (this.floats.length < count) this.floats = new Float32Array(count);
    toFloats(type, whole, this.floats.subarray(0, count));
    const { floats, downmix } = this;
    if (!downmix) return new Uint8Array(floats.buffer, 0, 4 * count);
    const [left, right] = downmix;
    for (let n = 0; n < count / 2; n++) floats[n] = left * floats[2 * n] + right * floats[2 * n + 1];
    return new Uint8Array(floats.buffer, 0, 2 * count);
  }
}
