import type { DecodedFrame, PayloadSink, ReceiverEvent } from '../common/records.js';
import type { StreamInfo } from '../common/status.js';
import type { WorkerMessage } from './protocol.js';

interface Gathered {
  stream: StreamInfo;
  buffer: Uint8Array;
  length: number;
}

/** Gathers what a receiver gives, so that one message carries it all, with one run of bytes for each stream. */
export class PayloadBatch implements PayloadSink {
  bytes = 0;
  private readonly streams = new Map<string, Gathered>();
  private frames: DecodedFrame[] = [];
  private events: ReceiverEvent[] = [];

  get hasEvents(): boolean {
    return this.events.length > 0;
  }

  get empty(): boolean {
    return this.bytes === 0 && this.frames.length === 0 && !this.hasEvents;
  }

  stream(stream: StreamInfo, bytes: Uint8Array): void {
    const key = `${stream.kind}/${stream.id}`;
    const gathered = this.streams.get(key) ?? { stream, buffer: new Uint8Array(0), length: 0 };
    if (gathered.length + bytes.length > gathered.buffer.length) {
      const larger = new Uint8Array(2 * (gathered.length + bytes.length));
      larger.set(gathered.buffer.subarray(0, gathered.length));
      gathered.buffer = larger;
    }
    gathered.buffer.set(bytes, gathered.length);
    gathered.length += bytes.length;
    gathered.stream = stream;
    this.streams.set(key, gathered);
    this.bytes += bytes.length;
  }

  frame(frame: DecodedFrame): void {
    this.frames.push({ ...frame, bytes: new Uint8Array(frame.bytes) });
    this.bytes += frame.bytes.length;
  }

  event(event: ReceiverEvent): void {
    this.events.push(event);
  }

  /** Empties the batch. All chunks lie in `memory`, which is for the message to take along. */
  take(): { message: WorkerMessage; memory: ArrayBuffer } {
    const filled = [...this.streams.values()].filter(({ length }) => length > 0);
    const memory = new ArrayBuffer(filled.reduce((sum, { length }) => sum + length, 0));
    let at = 0;
    const chunks = filled.map((gathered) => {
      const bytes = new Uint8Array(memory, at, gathered.length);
      bytes.set(gathered.buffer.subarray(0, gathered.length));
      at += gathered.length;
      gathered.length = 0;
      return { stream: gathered.stream, bytes };
    });
    const message = { chunks, frames: this.frames, events: this.events };
    [this.frames, this.events, this.bytes] = [[], [], 0];
    return { message, memory };
  }
}
