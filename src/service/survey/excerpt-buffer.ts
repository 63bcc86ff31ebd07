import { BYTES_PER_SAMPLE, type SampleFormat } from '../../common/samples.js';
import type { Excerpt } from '../../pipeline/measure/survey/signal.js';

/** How much an excerpt may hold. */
export interface ExcerptLimit {
  seconds: number;
  bytes: number;
}

/** Copies samples until it has an excerpt. Memory that it does not fill costs nothing. */
export class ExcerptBuffer {
  readonly capacity: number;
  private readonly bytes: Uint8Array;
  private filled = 0;

  constructor(
    private readonly input: { format: SampleFormat; sampleRate: number },
    limit: ExcerptLimit,
  ) {
    const sampleBytes = BYTES_PER_SAMPLE[input.format];
    this.capacity = Math.ceil(Math.min(limit.seconds * input.sampleRate, limit.bytes / sampleBytes));
    this.bytes = new Uint8Array(this.capacity * sampleBytes);
  }

  get samples(): number {
    return Math.floor(this.filled / BYTES_PER_SAMPLE[this.input.format]);
  }

  get seconds(): number {
    return this.samples / this.input.sampleRate;
  }

  get full(): boolean {
    return this.samples === this.capacity;
  }

  add(bytes: Uint8Array): void {
    const wanted = bytes.subarray(0, this.bytes.length - this.filled);
    this.bytes.set(wanted, this.filled);
    this.filled += wanted.length;
  }

  excerpt(): Excerpt {
    return { format: this.input.format, sampleRate: this.input.sampleRate, bytes: this.bytes.subarray(0, this.filled) };
  }
}
