import type { SignalStatus } from '../../../common/status.js';
import { sumCounters } from '../../../common/counters.js';
import { FrameStream, type CcsdsPayload } from '../ccsds/frame-stream.js';
import type { FramerContext } from '../ccsds/framer.js';
import { ccsdsOptionsOf, symbolRatesFor, type LrptOptions } from './format.js';
import { InterleavedStream } from './interleaved-stream.js';

export interface LrptPayload extends CcsdsPayload {
  /** Whether the signal that was last locked is the 80k form. */
  interleaved: boolean | null;
  /** Of that signal. Null from a file of soft symbols. */
  modulation: 'oqpsk' | 'qpsk' | null;
}

/** From soft values to frames, in the plain and in the interleaved form. */
export class LrptSoftDecoder {
  readonly plain: FrameStream;
  readonly interleaved: InterleavedStream;
  private readonly deinterleaved: FrameStream;
  private lastInterleaved: boolean | null = null;

  constructor({ workspace, symbolRate, sink }: FramerContext, options: LrptOptions) {
    const rates = symbolRatesFor(symbolRate);
    const format = ccsdsOptionsOf(options);
    this.plain = new FrameStream({ workspace, symbolRate: rates.plain, sink }, format, 1);
    // At 80k the lock is that of the markers. The frames follow 18 s later, and their sync is no news.
    const framesOnly = { stream: () => undefined, event: () => undefined, frame: sink.frame.bind(sink) };
    this.deinterleaved = new FrameStream({ workspace, symbolRate: rates.plain, sink: framesOnly }, format, 1);
    this.interleaved = new InterleavedStream(this.deinterleaved, rates.interleaved, sink);
  }

  get locked(): boolean {
    return this.plain.framer.sync.locked || this.interleaved.sync.locked;
  }

  push(soft: Int8Array, count: number, seconds: number, interleaved: boolean): void {
    if (interleaved) this.interleaved.push(soft, count, seconds);
    else this.plain.framer.push({ lanes: [soft], count, seconds });
    if (this.locked) this.lastInterleaved = this.interleaved.sync.locked;
  }

  /** The signal has ended. `reason` says why sync is lost; null is the end of the input, which is no loss. */
  end(seconds: number, reason: string | null): void {
    this.plain.end(seconds, reason);
    this.interleaved.interrupt(seconds, reason);
    if (reason === null) this.interleaved.advance(Infinity);
  }

  status(modulation: LrptPayload['modulation']): Omit<SignalStatus, 'lock' | 'signal'> & { payload: LrptPayload } {
    const plain = this.plain.status();
    const interleaved = { ...this.deinterleaved.status(), sync: this.interleaved.sync.status() };
    const [last, other] = this.lastInterleaved ? [interleaved, plain] : [plain, interleaved];
    const frames = plain.payload.frames + interleaved.payload.frames;
    const payload = { ...last.payload, frames, interleaved: this.lastInterleaved, modulation };
    return { ...sumCounters(last, other), streams: [], payload };
  }
}
