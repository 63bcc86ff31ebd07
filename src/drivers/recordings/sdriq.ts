import { crc32 } from 'node:zlib';
import { SAMPLE_RATE_LIMITS } from '../../common/samples.js';
import type { ByteReader } from '../byte-reader.js';
import type { ValueType } from './encoding.js';
import { refusal, type FormContext, type Samples } from './form.js';

/** Little-endian: u32 rate, u64 frequency, u64 milliseconds, u32 bits, u32 zero, and the CRC-32 of those. */
export const SDRIQ_HEADER_BYTES = 32;
const CHECKED_BYTES = 28;
const TYPES: Partial<Record<number, ValueType>> = { 16: 's16', 24: 's24in32' };
const PROBE_BYTES = 4096;

export function isSdriq(start: Buffer): boolean {
  return (
    start.length >= SDRIQ_HEADER_BYTES && crc32(start.subarray(0, CHECKED_BYTES)) === start.readUInt32LE(CHECKED_BYTES)
  );
}

/** The top byte of a 24-bit value only repeats its sign. So may that of a weak 16-bit Q, but then I is as weak. */
function typeOfSamples(bytes: Buffer): ValueType {
  let largestLowHalf = 0;
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    if (bytes.readInt8(at + 3) !== bytes.readInt8(at + 2) >> 7) return 's16';
    largestLowHalf = Math.max(largestLowHalf, Math.abs(bytes.readInt16LE(at)));
  }
  return largestLowHalf > 0 && largestLowHalf < 256 ? 's16' : 's24in32';
}

/** SDRangel's recordings. Of a damaged header, what can be true is used. */
export async function openSdriq(reader: ByteReader, { name, flags, warn }: FormContext): Promise<Samples> {
  const refuse = (problem: string, fix?: string): Error => refusal(name, "SDRangel's .sdriq", problem, fix);
  const bytes = await reader.take(SDRIQ_HEADER_BYTES);
  if (bytes.length < SDRIQ_HEADER_BYTES) throw refuse('its header is cut short');
  const [sampleRate, bits] = [bytes.readUInt32LE(0), bytes.readUInt32LE(20)];
  const damaged = !isSdriq(bytes);
  if (damaged) {
    if (!flags.sampleRate && !(sampleRate >= SAMPLE_RATE_LIMITS.minimum && sampleRate <= SAMPLE_RATE_LIMITS.maximum))
      throw refuse('its header is damaged, fails its CRC and tells no rate', 'Give --sample-rate');
    const fix = flags.sampleRate ? '' : ' If the sample rate is wrong, give --sample-rate.';
    warn(`The header of ${name} is damaged: it fails its CRC.${fix}`);
  }
  const type = TYPES[bits] ?? (damaged ? typeOfSamples(await reader.peek(PROBE_BYTES)) : flags.encoding?.type);
  if (!type) throw refuse(`its samples have ${bits} bits, where 16 or 24 are known`, 'Give --format');
  const header = {
    encoding: { type, channels: 2 },
    sampleRate,
    // A wrong frequency would do harm, and none is needed.
    frequency: (!damaged && Number(bytes.readBigUInt64LE(4))) || undefined,
    dataBytes: (reader.size ?? Infinity) - SDRIQ_HEADER_BYTES,
    damaged,
  };
  return { reader, header };
}
