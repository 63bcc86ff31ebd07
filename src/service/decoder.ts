import { Type } from '@sinclair/typebox';
import { UsageError } from '../common/errors.js';
import { frameRecord } from '../common/frame-record.js';
import type { Picture, ReceivedFile } from '../common/pictures.js';
import type { Constellation, Frame, Spectrum } from '../common/records.js';
import { IQ_FORMATS, type SampleFormat } from '../common/samples.js';
import { Choice, Group } from '../common/schema.js';
import { readValue } from '../config/read-value.js';
import { resolveReceiver } from '../config/resolve.js';
import { ReceiverConfig } from '../config/schema.js';
import { ReceiveChain, type ChainReport } from '../pipeline/receive-chain.js';
import { modeNamed } from '../pipeline/modes/index.js';
import type { Preview, ProductStage } from '../products/product.js';
import { ProductBatch } from './products/product-batch.js';
import { PayloadBatch } from './payload-batch.js';
import type { WorkerMessage } from './protocol.js';
import { checkSampleRate } from './radios/tuning-plan.js';

export type { StreamChunk } from './protocol.js';

/** As in a configuration. Hertz may be written as text, such as "2.4M". */
export interface DecoderSettings {
  mode: string;
  /** `rf32` is real audio, as 32-bit floats. */
  format: SampleFormat;
  sampleRate: number | string;
  /** Needed for a mode that has no standard one. */
  symbolRate?: number | string;
  /** Where the carrier is expected, from the centre of the samples. */
  offset?: number | string;
  /** The mode's own. Those left out take their defaults. */
  options?: Record<string, unknown>;
}

/** What some samples gave, with at most one chunk for each stream. It is the caller's to keep. */
export interface Decoded extends Pick<WorkerMessage, 'chunks' | 'events'> {
  frames: Frame[];
  /** Finished ones, as plain pixels. */
  pictures: Picture[];
  /** Texts, and charts in formats such as GIF. */
  files: ReceivedFile[];
}

export type DecoderStatus = ChainReport;

const { mode, symbolRate, offset, options, sampleRate } = ReceiverConfig.properties;
const Settings = Group({
  mode,
  format: Choice([...IQ_FORMATS, 'rf32']),
  sampleRate: Type.Optional(sampleRate, false),
  symbolRate,
  offset,
  options,
});

/** Samples in, payload out, on the caller's thread. It runs the same receiver as the daemon. */
export class Decoder {
  private readonly batch = new PayloadBatch();
  private readonly receiver: ReceiveChain;
  private readonly products = new ProductBatch();
  private readonly stage: ProductStage | undefined;
  private finished = false;

  /** Throws a UsageError for settings that cannot work. */
  constructor(settings: DecoderSettings) {
    const { format, ...given } = readValue(Settings, settings);
    const { sampleRate } = given;
    const config = resolveReceiver({ ...given, id: 'main', source: '-' });
    try {
      checkSampleRate(config, sampleRate);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      throw new UsageError(error.message.replace(/--(sample|symbol)-rate/g, '$1Rate'));
    }
    const { mode, options, symbolRate, offset: offsetHz = null } = config;
    this.receiver = new ReceiveChain(
      { mode, options, format, sampleRate, symbolRate, offsetHz, shiftHz: 0 },
      this.batch,
    );
    this.stage = modeNamed(mode).gives.products?.({ sink: this.products, nowMs: Date.now, locate: () => null });
  }

  /** Takes raw samples, cut anywhere: a Buffer, or any typed array whose bytes are in the format. */
  push(samples: ArrayBufferView): Decoded {
    if (this.finished) throw new UsageError('This decoder has finished. Make a new one for more samples.');
    if (!ArrayBuffer.isView(samples))
      throw new UsageError('Samples must be a Buffer or a typed array. Read them without a text encoding.');
    this.receiver.push(new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength));
    return this.take();
  }

  /** Says that samples were lost before the next ones, so that the decoder acquires again and keeps the time. */
  skip(lostSamples: number): void {
    this.receiver.skip(readValue(Type.Integer({ minimum: 0 }), lostSamples, ['lostSamples']));
  }

  /** Ends the input, and gives what was still held. */
  finish(): Decoded {
    if (!this.finished) this.receiver.finish();
    this.finished = true;
    return this.take();
  }

  /** Pushes all of a stream, then finishes. It reads on only when the caller asks for more. */
  async *decode(input: AsyncIterable<ArrayBufferView> | Iterable<ArrayBufferView>): AsyncGenerator<Decoded> {
    for await (const samples of input) yield this.push(samples);
    yield this.finish();
  }

  status(): DecoderStatus {
    const status = this.receiver.status();
    return { ...status, payload: { ...status.payload, ...this.stage?.status() } };
  }

  /** The picture that is arriving, as far as it has come, at no more than this width and height. */
  arriving(mostPixels = 800): Preview | null {
    return this.stage?.preview(mostPixels) ?? null;
  }

  constellation(): Constellation {
    return this.receiver.constellation();
  }

  /** The spectrum since the last call; the first gives null. */
  spectrum(): Spectrum | null {
    return this.receiver.spectrum();
  }

  /** What the input looked like and what to try, for when nothing was found. */
  explainSearch(): string {
    return this.receiver.explainSearch();
  }

  private take(): Decoded {
    const { chunks, frames, events } = this.batch.take().message;
    for (const { bytes, seconds } of frames) this.stage?.push(bytes, seconds);
    this.stage?.advance(this.receiver.seconds);
    if (this.finished) this.stage?.flush();
    const products = this.products.take();
    return { chunks, frames: frames.map(frameRecord), ...products, events: [...events, ...products.events] };
  }
}
