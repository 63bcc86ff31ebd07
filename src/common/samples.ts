/** Interleaved I and Q, little-endian: the formats that users name. */
export const IQ_FORMATS = ['cu8', 'cs8', 'cs16', 'cf32'] as const;
export type IqFormat = (typeof IQ_FORMATS)[number];

/** What a source hands to a receiver. `rf32` is real audio; a driver converts every other form to one of these. */
export type SampleFormat = IqFormat | 'rf32';

export const SAMPLE_RATE_LIMITS = { minimum: 1000, maximum: 1e9 };

export const BYTES_PER_SAMPLE: Record<SampleFormat, number> = { cu8: 2, cs8: 2, cs16: 4, cf32: 8, rf32: 4 };
