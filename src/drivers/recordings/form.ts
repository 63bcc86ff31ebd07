import { UsageError } from '../../common/errors.js';
import type { ByteReader } from '../byte-reader.js';
import type { Facts, Header } from './encoding.js';

/** What the reader of a form is told. */
export interface FormContext {
  /** For messages. */
  name: string;
  flags: Facts;
  /** Tells of damage, which does not keep the rest from being read. */
  warn: (message: string) => void;
}

/** A recording, read up to its first sample. */
export interface Samples {
  reader: ByteReader;
  header: Header;
}

export function refusal(name: string, form: string, problem: string, fix = 'Copy or download it again'): UsageError {
  return new UsageError(`Cannot read ${name} as ${form}: ${problem}. ${fix}.`);
}

export function cutShort(name: string, form: string): string {
  return `${name} is cut short: its ${form} ends early. What there is has been read. Copy or download it again for the rest.`;
}

export function damagedInPart(name: string, problem: string): string {
  return `${name} is damaged: ${problem}. The rest has been read. Copy or download it again.`;
}

/** A decoder's planes as 32-bit floats, the channels in turn. */
export function interleave(planes: Float32Array[], count: number): Buffer {
  const floats = new Float32Array(planes.length * count);
  planes.forEach((plane, channel) => {
    for (let n = 0; n < count; n++) floats[n * planes.length + channel] = plane[n];
  });
  return Buffer.from(floats.buffer);
}

/** A checksum that starts at zero and takes the high bit first, as those of Ogg and FLAC do. `before` continues one. */
export function crcOf(bits: 8 | 16 | 32, polynomial: number): (bytes: Uint8Array, before?: number) => number {
  const shift = 32 - bits;
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    let register = byte << 24;
    for (let bit = 0; bit < 8; bit++) register = (register << 1) ^ (register < 0 ? polynomial << shift : 0);
    return register;
  });
  return (bytes, before = 0) => {
    let register = before << shift;
    for (let n = 0; n < bytes.length; n++) register = (register << 8) ^ table[(register >>> 24) ^ bytes[n]];
    return register >>> shift;
  };
}
