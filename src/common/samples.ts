import { UsageError } from './errors.js';
import { listOf } from './text.js';

/** Interleaved I and Q, little-endian: the formats that users name. */
export const IQ_FORMATS = ['cu8', 'cs8', 'cs16', 'cf32'] as const;
export type IqFormat = (typeof IQ_FORMATS)[number];

/** What a source hands to a receiver. `rf32` is real audio; a driver converts every other form to one of these. */
export type SampleFormat = IqFormat | 'rf32';

/** What a raw file or pipe may be said to hold: I and Q, or mono audio. */
export const RAW_FORMATS = [...IQ_FORMATS, 'cs32', 'rs16', 'rf32'] as const;
export type RawFormat = (typeof RAW_FORMATS)[number];

/** What other programs leave after demodulating: frames with and without marker and parity, and soft symbols. */
export const STORED_FORMATS = ['cadu', 'vcdu', 'soft'] as const;
export type StoredFormat = (typeof STORED_FORMATS)[number];

/** Refuses a format for whatever can only give or write I and Q. */
export function asIqFormat(format: string, subject: string): IqFormat {
  const known = IQ_FORMATS.find((candidate) => candidate === format);
  if (!known) throw new UsageError(`${subject} cannot be ${format}. Give --format ${listOf(IQ_FORMATS)}.`);
  return known;
}

/** What the two channels of an audio file are. `auto` tells from the samples. */
export const CHANNEL_USES = ['auto', 'iq', 'audio'] as const;
export type ChannelUse = (typeof CHANNEL_USES)[number];

export const SAMPLE_RATE_LIMITS = { minimum: 1000, maximum: 1e9 };

export const BYTES_PER_SAMPLE: Record<SampleFormat, number> = { cu8: 2, cs8: 2, cs16: 4, cf32: 8, rf32: 4 };
