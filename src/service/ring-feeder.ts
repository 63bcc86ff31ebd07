import { setTimeout as sleep } from 'node:timers/promises';
import { SampleRing } from './ring.js';

/** `drop`: a radio, which cannot wait. `wait`: a file or a pipe. `pace`: a file, played at its real speed. */
export type FeedPolicy = 'drop' | 'wait' | 'pace';

/** All that a ring holds may come back at once, and thousands of stored frames would hold up the main thread. */
const RING_BYTES = { stored: 2 ** 18, samples: 4 * 2 ** 20 };
/** A radio's ring rides out a pause of the receiver: the long one, such as that of a cold start, if it fits the bytes. */
const RADIO_RING = { leastSeconds: 0.8, longSeconds: 1.6, longBytes: 8 * 2 ** 20 };
const PACE_SECONDS = 0.02;
/** A paced source that has fallen further behind than this carries on from there, and does not hurry. */
const LONGEST_CATCH_UP_MS = 500;
const NO_BYTES = new Uint8Array(0);

/** Puts whole samples into a ring, each piece with its tuning, and counts what goes in and what is dropped. */
export class RingFeeder {
  readonly ring: SampleRing;
  samples = 0;
  droppedSamples = 0;
  /** Goes with every piece from now on. */
  tuning: Uint8Array = NO_BYTES;
  private readonly pieceBytes: number;
  private passedSamples = 0;
  private afterBreak = false;
  private dueMs = 0;

  constructor(
    private readonly policy: FeedPolicy,
    private readonly sampleBytes: number,
    private readonly sampleRate: number,
    private readonly stop: AbortSignal,
    content: keyof typeof RING_BYTES = 'samples',
  ) {
    const { leastSeconds, longSeconds, longBytes } = RADIO_RING;
    const bytesPerSecond = policy === 'drop' ? sampleRate * sampleBytes : 0;
    this.ring = SampleRing.withCapacity(
      Math.max(RING_BYTES[content], leastSeconds * bytesPerSecond, Math.min(longSeconds * bytesPerSecond, longBytes)),
    );
    this.pieceBytes = Math.min(
      this.ring.largestRecordBytes,
      policy === 'pace' ? Math.ceil(PACE_SECONDS * sampleRate) * sampleBytes : Infinity,
    );
  }

  /** The number of the next sample. */
  get position(): number {
    return this.samples + this.droppedSamples + this.passedSamples;
  }

  /** What follows does not continue what went before. `samples` went by in between, and were not meant for the reader. */
  markBreak(samples = 0): void {
    this.afterBreak = true;
    this.passedSamples += samples;
  }

  /** Tells the reader, behind all that it has yet to read, that nothing follows for now. False if there is no room. */
  pause(): boolean {
    this.markBreak();
    return this.put(NO_BYTES);
  }

  /** With the policy `drop` it is done before it returns. */
  async write(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length && !this.stop.aborted; at += this.pieceBytes) {
      const piece = bytes.subarray(at, at + this.pieceBytes);
      const count = piece.length / this.sampleBytes;
      if (this.policy === 'pace') await this.keepPace(count);
      let written = this.put(piece);
      for (; !written && this.policy !== 'drop' && !this.stop.aborted; written = this.put(piece))
        await this.ring.progress(50);
      if (written) this.samples += count;
      else if (this.policy === 'drop') this.droppedSamples += count;
      this.afterBreak = !written;
    }
  }

  /** For when the reader has died: the record that it was working on may be what killed it. */
  discardOldest(): void {
    this.ring.read(({ bytes }) => {
      this.samples -= bytes.length / this.sampleBytes;
      this.droppedSamples += bytes.length / this.sampleBytes;
    });
  }

  private put(bytes: Uint8Array): boolean {
    return this.ring.write({ firstSample: this.position, afterBreak: this.afterBreak, tuning: this.tuning, bytes });
  }

  private async keepPace(count: number): Promise<void> {
    const now = performance.now();
    if (now - this.dueMs > LONGEST_CATCH_UP_MS) this.dueMs = now;
    this.dueMs += (1000 * count) / this.sampleRate;
    if (this.dueMs > now + 1) await sleep(this.dueMs - now);
  }
}
