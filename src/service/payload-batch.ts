import type { DecodedFrame, PayloadSink, ReceiverEvent } from '../common/records.js';
import type { StreamInfo } from '../common/status.js';
import type { WorkerMessage } from './protocol.js';

class GrowingBytes {
  length = 0;
  private buffer = new Uint8Array(0);

  add(bytes: Uint8Array): void {
    if (this.length + bytes.length > this.buffer.length) {
      const larger = new Uint8Array(2 * (this.length + bytes.length));
      larger.set(this.buffer.subarray(0, this.length));
      this.buffer = larger;
    }
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Leaves itself empty, and returns the copy. */
  moveTo(memory: ArrayBuffer, at: number): Uint8Array {
    const copy = new Uint8Array(memory, at, this.length);
    copy.set(this.buffer.subarray(0, this.length));
    this.length = 0;
    return copy;
  }
}

/** Gathers what a receiver gives, so that one message carries it all, with all its bytes in one buffer. */
export class PayloadBatch implements PayloadSink {
  bytes = 0;
  private readonly streams = new Map<string, { stream: StreamInfo; gathered: GrowingBytes }>();
  private readonly frameBytes = new GrowingBytes();
  private frames: (Omit<DecodedFrame, 'bytes'> & { at: number; length: number })[] = [];
  private events: ReceiverEvent[] = [];

  get hasEvents(): boolean {
    return this.events.length > 0;
  }

  get empty(): boolean {
    return this.bytes === 0 && this.frames.length === 0 && !this.hasEvents;
  }

  stream(stream: StreamInfo, bytes: Uint8Array): void {
    const key = `${stream.kind}/${stream.id}`;
    const entry = this.streams.get(key) ?? { stream, gathered: new GrowingBytes() };
    entry.stream = stream;
    entry.gathered.add(bytes);
    this.streams.set(key, entry);
    this.bytes += bytes.length;
  }

  frame({ seconds, bytes, fields }: DecodedFrame): void {
    this.frames.push({ seconds, fields, at: this.frameBytes.length, length: bytes.length });
    this.frameBytes.add(bytes);
    this.bytes += bytes.length;
  }

  event(event: ReceiverEvent): void {
    this.events.push(event);
  }

  /** Empties the batch. All frames and chunks lie in `memory`, which is for the message to take along. */
  take(): { message: WorkerMessage; memory: ArrayBuffer } {
    const memory = new ArrayBuffer(this.bytes);
    // The chunks come first, so that PCM stays aligned.
    let filled = 0;
    const chunks = [...this.streams.values()]
      .filter(({ gathered }) => gathered.length > 0)
      .map(({ stream, gathered }) => {
        const bytes = gathered.moveTo(memory, filled);
        filled += bytes.length;
        return { stream, bytes };
      });
    this.frameBytes.moveTo(memory, filled);
    const frames = this.frames.map(({ seconds, fields, at, length }) => ({
      seconds,
      bytes: new Uint8Array(memory, filled + at, length),
      fields,
    }));
    const message = { chunks, frames, events: this.events };
    [this.frames, this.events, this.bytes] = [[], [], 0];
    return { message, memory };
  }
}
