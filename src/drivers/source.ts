import { UsageError } from '../common/errors.js';
import type { ChannelUse, IqFormat, RawFormat, SampleFormat } from '../common/samples.js';
import { formatHertz } from '../common/units.js';

/** What is asked of a source. What it does not need, it ignores; what it needs and lacks, it refuses. */
export interface Tuning {
  frequency?: number;
  sampleRate?: number;
  format?: RawFormat;
  channels?: ChannelUse;
  /** As --gain takes it. */
  gain?: string;
  ppm?: number;
  biasTee?: boolean;
  /** The width around the frequency that must get through a radio's filter. */
  bandwidthHz?: number;
}

/** What a source achieved. */
export interface SourceInfo {
  format: SampleFormat;
  sampleRate: number;
  frequency: number | null;
  gain: string | null;
  /** For people: what was opened, and where its settings came from. */
  description: string;
  /** Null for a source without a known end. */
  totalSamples: number | null;
}

export interface SampleSink {
  /**
   * Takes any number of bytes, lent until the promise settles. A recording waits for it, and so loses nothing.
   * For a radio the bytes are taken or dropped at once, and the promise can be ignored.
   */
  write(bytes: Uint8Array): Promise<void>;
  /** The radio itself has lost samples, this many times. */
  overrun(count: number): void;
  /** Something is amiss though the samples go on, or end early: a sentence with the cause. */
  warn(message: string): void;
}

/** The sample rates that a radio can do. */
export interface RateLimits {
  /** As in "a HackRF". */
  radio: string;
  highest: number;
  /** A rate that suits the radio and is `wanted` or more if it can be, and never below `least`. */
  choose(wanted: number, least: number): number;
}

/** A source can be opened again after it was closed. */
export interface Source {
  readonly type: string;
  /** A radio cannot be slowed down, and is opened again when it fails. A pipe sets its own pace. */
  readonly kind: 'radio' | 'recording' | 'pipe';
  readonly rates?: RateLimits;
  /** Throws a UsageError for settings that can never work. It does not touch the device. */
  check?(tuning: Tuning): void;
  /** Throws a UsageError if trying again cannot help. Any other error's message is a sentence with the fix. */
  open(tuning: Tuning): Promise<SourceInfo>;
  /** Between `open` and `stream`: passes over this many samples. False, with nothing done, where that would mean reading them. */
  seek?(samples: number): Promise<boolean>;
  /** Resolves at the end of the samples or when stopped, and rejects when the source fails. */
  stream(sink: SampleSink, stop: AbortSignal): Promise<void>;
  /** Changes the frequency and the gain while streaming. */
  retune?(tuning: Tuning): Promise<SourceInfo>;
  /** Leaves a radio switched off. Never rejects, and does nothing if the source is not open. */
  close(): Promise<void>;
}

export function describeRadio(
  name: string,
  achieved: Pick<SourceInfo, 'format' | 'sampleRate' | 'gain'> & { frequency: number },
): SourceInfo {
  return {
    ...achieved,
    description: `${name}, tuned to ${formatHertz(achieved.frequency, 'Hz', 10)}`,
    totalSamples: null,
  };
}

export function refuseOtherFormat(radio: string, own: IqFormat, { format = own }: Tuning): void {
  if (format !== own) throw new UsageError(`${radio} gives ${own}, not ${format}. Leave --format out.`);
}
