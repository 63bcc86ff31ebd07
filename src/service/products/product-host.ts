import { Worker } from 'node:worker_threads';
import { messageOf } from '../../common/errors.js';
import { builtFile } from '../../common/package-files.js';
import type { PictureFacts } from '../../common/pictures.js';
import type { ReceiverEvent } from '../../common/records.js';
import { SerialQueue } from '../../common/serial-queue.js';
import type { PictureStatus } from '../../common/status.js';
import type { ReceiverConfig } from '../../config/schema.js';
import { modeNamed } from '../../pipeline/modes/index.js';
import { release } from '../../products/release.js';
import { orbitLookup } from '../../sky/orbit.js';
import type { Elements } from '../../sky/elements.js';
import { encodePng } from '../archive/image-codec.js';
import type { ProductStore } from '../archive/product-folder.js';
import { ProductBatch } from './product-batch.js';
import { ProductWriter } from './product-writer.js';
import type { Delivery, ProductReply, ProductRequest, ProductSetup } from './protocol.js';

export interface ProductListener {
  event(event: Omit<ReceiverEvent, 'seconds'>): void;
  picture(id: string, facts: PictureFacts): void;
}

/** Copying more at once would hold up the main thread. */
const FRAMES_A_REQUEST = 256;
/** Five minutes of HRIT. Frames beyond these are dropped, since a radio cannot wait. */
const MOST_WAITING_FRAMES = 16_384;
const PREVIEW_PIXELS = 800;
const PREVIEW_LIFE_MS = 900;
/** When the samples stop, so does the stage's time. The picture in hand then waits this long for them. */
const LONGEST_STALL_MS = 200_000;
const RETRY_MS = 2000;

/** Runs a mode's product stage in a thread of its own, and writes what it gives. It never holds up samples. */
export class ProductHost {
  /** The stage's part of the status document's `payload`. */
  payload: object;
  /** For the stage to place its pictures by. */
  elements: readonly Elements[] = [];
  private readonly writer: ProductWriter;
  private thread: Worker | null = null;
  private answer: (reply: ProductReply | null) => void = () => undefined;
  private sentElements: readonly Elements[] | null = null;
  private waiting: ProductRequest['frames'] = [];
  private arriving: PictureFacts | null = null;
  private readonly requests = new SerialQueue();
  private sending = false;
  private overrun = false;
  private closed = false;
  private seconds = 0;
  private advancedMs = 0;
  private retriedMs = 0;
  private lastPreview: { png: Promise<Buffer | null>; askedMs: number } | null = null;

  constructor(
    private readonly config: Pick<ReceiverConfig, 'id' | 'mode'>,
    store: ProductStore,
    private readonly listener: ProductListener,
  ) {
    const idle = { sink: new ProductBatch(), nowMs: Date.now, locate: orbitLookup([]) };
    this.payload = modeNamed(config.mode).gives.products?.(idle).status() ?? {};
    this.writer = new ProductWriter(config.id, store, {
      written: (id, facts, path) => {
        listener.event({ type: 'picture', level: 'info', message: `Wrote the picture ${path}.png.` });
        listener.picture(id, facts);
      },
      warn: (message) => listener.event({ type: 'warning', level: 'warn', message }),
    });
  }

  /** Why pictures are not being written. */
  get error(): string | null {
    const behind = 'Frames are being left out of the pictures, because this machine or its disk cannot keep up.';
    return this.writer.error ?? (this.overrun ? behind : null);
  }

  /** Pictures and files that wait for the disk. */
  get heldCount(): number {
    return this.writer.heldCount;
  }

  status(): PictureStatus {
    return { ...this.writer.totals, arriving: this.arriving };
  }

  /** `seconds` is how far the receiver has read. */
  push(frames: ProductRequest['frames'], seconds: number): void {
    if (seconds > this.seconds) [this.seconds, this.advancedMs] = [seconds, performance.now()];
    if (frames.length === 0) return;
    this.overrun = this.waiting.length > MOST_WAITING_FRAMES;
    if (!this.overrun) this.waiting.push(...frames.map(({ seconds, bytes }) => ({ seconds, bytes })));
    if (this.waiting.length >= FRAMES_A_REQUEST) this.send();
  }

  /** For a few times a second. */
  tick(): void {
    if (this.arriving && performance.now() - this.advancedMs > LONGEST_STALL_MS) {
      this.advancedMs = performance.now();
      void this.flush();
    }
    if (this.waiting.length > 0 || this.arriving) this.send();
    if (this.writer.error === null || performance.now() - this.retriedMs < RETRY_MS) return;
    this.retriedMs = performance.now();
    void this.writer.retry();
  }

  /** Resolves when it has caught up, for a source that can wait. */
  async ready(): Promise<void> {
    if (this.waiting.length > 4 * FRAMES_A_REQUEST) await this.requests.settled;
  }

  /** Resolves when all that the stage holds has been written, or refused by the disk. */
  flush(): Promise<void> {
    return this.requests.run(async () => {
      await this.sendWaiting();
      if (this.thread) await this.exchange({ flush: true });
      await this.writer.retry();
    });
  }

  /** The picture that is arriving, as a PNG. All who ask within a moment get the same one. */
  preview(): Promise<Buffer | null> {
    if (!this.arriving || this.closed) return Promise.resolve(null);
    if (this.lastPreview && performance.now() - this.lastPreview.askedMs < PREVIEW_LIFE_MS) return this.lastPreview.png;
    const reply = this.requests.run(() => this.exchange({ previewPixels: PREVIEW_PIXELS }));
    const png = reply.then((answer) => (answer?.preview ? encodePng(answer.preview.raster) : null));
    this.lastPreview = { png, askedMs: performance.now() };
    return png;
  }

  async close(): Promise<void> {
    await this.flush();
    this.closed = true;
    await this.thread?.terminate();
  }

  private send(): void {
    if (this.sending) return;
    this.sending = true;
    void this.requests.run(async () => {
      await this.exchange({ frames: this.waiting.splice(0, FRAMES_A_REQUEST) });
      while (this.waiting.length >= FRAMES_A_REQUEST)
        await this.exchange({ frames: this.waiting.splice(0, FRAMES_A_REQUEST) });
      this.sending = false;
    });
  }

  private async sendWaiting(): Promise<void> {
    while (this.waiting.length > 0) await this.exchange({ frames: this.waiting.splice(0, FRAMES_A_REQUEST) });
  }

  /** A thread that dies loses the pictures in its hands. The next request starts another. */
  private startThread(): Worker {
    const writing = new Int32Array(new SharedArrayBuffer(4));
    const thread = new Worker(builtFile('service/products/worker.js'), {
      workerData: { mode: this.config.mode, writing } satisfies ProductSetup,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 6 },
    });
    let reason = 'it was terminated';
    thread.on('message', (message: ProductReply | Delivery) => {
      if ('status' in message) return this.answer(message);
      void this.write(message).then(() => {
        Atomics.store(writing, 0, 0);
        Atomics.notify(writing, 0);
      });
    });
    thread.on('error', (error) => (reason = messageOf(error)));
    thread.on('exit', () => {
      [this.thread, this.sentElements, this.arriving] = [null, null, null];
      const message = `The thread that makes pictures died: ${reason}. It is started again; please report this as a bug.`;
      if (!this.closed) this.listener.event({ type: 'failed', level: 'error', message });
      this.answer(null);
    });
    return thread;
  }

  private async exchange(request: Partial<ProductRequest>): Promise<ProductReply | null> {
    if (this.closed) return null;
    const elements = this.elements === this.sentElements ? undefined : this.elements;
    const seconds = this.waiting.at(0)?.seconds ?? this.seconds;
    this.sentElements = this.elements;
    this.thread ??= this.startThread();
    this.thread.postMessage({ frames: [], seconds, flush: false, elements, ...request } satisfies ProductRequest);
    const reply = await new Promise<ProductReply | null>((resolve) => (this.answer = resolve));
    if (!reply) return null;
    [this.payload, this.arriving] = [reply.status, reply.arriving];
    for (const event of reply.events) this.listener.event(event);
    return reply;
  }

  private async write(delivery: Delivery): Promise<void> {
    if ('file' in delivery) return this.writer.addFile(delivery.file);
    await this.writer.addPicture(delivery.picture);
    release(delivery.picture.raster.pixels);
  }
}
