import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { UsageError } from '../common/errors.js';
import { stampedRecord } from '../common/frame-record.js';
import type { PictureFacts } from '../common/pictures.js';
import type { Constellation, DecodedFrame, Frame, ReceiverEvent, Spectrum, Stamp } from '../common/records.js';
import type { ReceiverStatus, SatelliteStatus } from '../common/status.js';
import { roundTo } from '../common/units.js';
import type { ReceiverConfig } from '../config/schema.js';
import { modeNamed } from '../pipeline/modes/index.js';
import { lookUpSatellite } from '../sky/catalogue.js';
import type { ProductStore } from './archive/product-folder.js';
import { EventLog } from './event-log.js';
import { Feed } from './feed.js';
import { History } from './history.js';
import { Journal } from './journal.js';
import type { Output } from './outputs/output.js';
import { ProductHost } from './products/product-host.js';
import type { Plot, StreamChunk, WorkerMessage } from './protocol.js';
import type { Radio } from './radios/radio.js';
import type { Retuning } from './radios/tuner.js';
import { Simulator, type SimulationChange } from './simulator/simulator.js';
import { Warnings } from './warnings.js';

export interface Destinations {
  /** Open already, and closed at the end. */
  outputs: Output[];
  /** For a mode that gives pictures. */
  store: ProductStore;
  logger?: Logger;
}

export interface Topics {
  status: [ReceiverStatus];
  events: [ReceiverEvent & Stamp];
  frames: [Frame & Stamp];
  constellation: [Constellation];
  spectrum: [Spectrum];
  chunk: [StreamChunk];
  picture: [id: string, facts: PictureFacts];
}

const JOURNAL_ENTRIES = 1000;
const STOP_LIMIT_MS = 1400;
/** A full disk in hand takes seconds to encode, and many on a small machine. */
const PICTURE_STOP_LIMIT_MS = 25_000;
const STATUS_INTERVAL_MS = 250;
const STATUSES_A_HISTORY_POINT = 1000 / STATUS_INTERVAL_MS;

function isIntermittent({ mode, satellite }: ReceiverConfig): boolean {
  const passesOver = satellite !== undefined && lookUpSatellite(satellite).orbit !== 'geostationary';
  return passesOver || modeNamed(mode).intermittent === true;
}

/** One receiver as the rest of the program sees it: its status, its records, its outputs, and its controls. */
export class ReceiverService {
  readonly events = new Journal<ReceiverEvent>(JOURNAL_ENTRIES);
  readonly frames = new Journal<DecodedFrame>(JOURNAL_ENTRIES);
  readonly history = new History();
  readonly feed: Feed;
  /** Null for a mode that gives no pictures. */
  readonly products: ProductHost | null;
  /** Kept up to date by whoever follows its satellite. */
  satellite: SatelliteStatus | null = null;
  skyWarnings: readonly string[] = [];
  /** Resolves when the samples have ended or failed, and the outputs are complete. */
  readonly done: Promise<void>;

  private readonly emitter = new EventEmitter().setMaxListeners(0);
  private readonly log: EventLog | undefined;
  private readonly warnings = new Warnings();
  private readonly timer: NodeJS.Timeout;
  private readonly outputs: Output[];
  private productsClosed: Promise<unknown> | null = null;
  private complete = false;
  private outputsClosed: Promise<unknown> | null = null;
  private payloadBytes = 0;
  private ticks = 0;

  /** Samples come once the radio has been started. */
  constructor(config: ReceiverConfig, radio: Radio, { outputs, store, logger }: Destinations) {
    this.outputs = outputs;
    this.log = logger && new EventLog(logger.child({ receiver: config.id }));
    this.products = modeNamed(config.mode).gives.products
      ? new ProductHost(config, store, {
          event: (event) => this.note(event),
          picture: (id, facts) => this.publish('picture', id, facts),
        })
      : null;
    this.feed = new Feed(config, radio, {
      message: (message) => this.distribute(message),
      event: (event) => this.note(event),
      outputsReady: async () => {
        const awaited = radio.policy.daemon ? [this.products] : [this.products, ...outputs];
        await Promise.all(awaited.map(async (each) => each?.ready?.()));
      },
    });
    this.timer = setInterval(() => this.tick(), STATUS_INTERVAL_MS).unref();
    this.done = this.feed.done.then(async () => {
      await Promise.all([this.closeOutputs(), this.closeProducts()]);
      this.complete = true;
      if (this.status().state === 'ended' && this.feed.worker)
        this.note({ type: 'ended', level: 'info', message: 'The samples have ended.' });
    });
  }

  get config(): ReceiverConfig {
    return this.feed.config;
  }

  status(): ReceiverStatus {
    const { products, satellite, payloadBytes } = this;
    const { id, mode, symbolRate } = this.config;
    const { source } = this.feed.radio;
    const status = this.feed.status();
    const outputs = this.outputs.map((output) => output.status());
    const warnings = [
      ...status.warnings,
      ...this.warnings.ofLosses(status.source),
      ...[...outputs, products].flatMap((each) => each?.error ?? []),
      ...this.outputs.flatMap((output) => output.notice?.() ?? []),
      ...this.skyWarnings,
    ];
    // Whoever waits for the end expects the pictures to be there.
    const writing = status.state === 'ended' && products && !this.complete;
    return {
      ...{ id, mode, symbolRate },
      modeTitle: modeNamed(mode).title,
      intermittent: isIntermittent(this.config),
      ...status,
      state: writing ? (status.lock.frame ? 'locked' : 'searching') : status.state,
      payload: products ? { ...status.payload, ...products.payload } : status.payload,
      ...{ warnings, payloadBytes, outputs, satellite },
      pictures: products?.status() ?? null,
      simulation: source instanceof Simulator ? source.simulation : null,
    };
  }

  /** Returns the function that ends the subscription. Plots are computed only while someone is subscribed. */
  subscribe<Topic extends keyof Topics>(topic: Topic, listener: (...data: Topics[Topic]) => void): () => void {
    const watch = (): void => {
      if (topic === 'constellation' || topic === 'spectrum')
        this.feed.watch(
          (['constellation', 'spectrum'] as Plot[]).filter((plot) => this.emitter.listenerCount(plot) > 0),
        );
    };
    this.emitter.on(topic, listener as (...data: unknown[]) => void);
    watch();
    return () => {
      this.emitter.off(topic, listener as (...data: unknown[]) => void);
      watch();
    };
  }

  async retune(changes: Retuning): Promise<void> {
    await this.feed.radio.tuner.retune(this.feed, changes);
    const settings = Object.entries(changes).map(([key, value]) => `${key} to ${value}`);
    this.note({ type: 'retuned', level: 'info', message: `Set ${settings.join(', ')}.` });
  }

  reopenOutputs(): void {
    for (const output of this.outputs) output.reopen?.();
  }

  reset(): void {
    this.feed.worker?.send({ type: 'reset' });
    this.note({ type: 'reset', level: 'info', message: 'Acquiring again, as asked.' });
  }

  simulate(change: SimulationChange): void {
    const { source } = this.feed.radio;
    if (!(source instanceof Simulator))
      throw new UsageError(`The source of "${this.config.id}" is not the simulator, so its signal cannot be changed.`);
    source.change(change);
  }

  /** Returns in time for a service manager, with the radio off and, unless a disk hangs, the files complete. */
  async stop(): Promise<void> {
    clearInterval(this.timer);
    const deadline = sleep(STOP_LIMIT_MS, false, { ref: false });
    await this.feed.stop();
    const pictureDeadline = sleep(PICTURE_STOP_LIMIT_MS, false, { ref: false });
    // Where the samples ended earlier, what the disk refused gets a last try.
    const productsWritten = this.closeProducts().then(() => this.products?.flush());
    const closed = await Promise.all([
      Promise.race([this.closeOutputs().then(() => true), deadline]),
      Promise.race([productsWritten.then(() => true), pictureDeadline]),
    ]);
    const unwritten = this.products?.heldCount ?? 0;
    if (unwritten > 0) {
      const message = `The disk never took ${unwritten} of the pictures and files, and they are lost.`;
      this.note({ type: 'failed', level: 'error', message });
    }
    if (closed.every(Boolean)) return;
    this.note({
      type: 'warning',
      level: 'warn',
      message: 'An output does not respond, and is left incomplete. Check its disk.',
    });
  }

  private closeOutputs(): Promise<unknown> {
    return (this.outputsClosed ??= Promise.all(this.outputs.map((output) => output.close())));
  }

  private closeProducts(): Promise<unknown> {
    return (this.productsClosed ??= Promise.resolve(this.products?.close()));
  }

  private publish<Topic extends keyof Topics>(topic: Topic, ...data: Topics[Topic]): void {
    this.emitter.emit(topic, ...data);
  }

  private distribute({ chunks, frames, events, constellation, spectrum, paused, seconds = 0 }: WorkerMessage): void {
    for (const event of events) this.note(event);
    for (const chunk of chunks) {
      this.payloadBytes += chunk.bytes.length;
      for (const output of this.outputs) output.chunk?.(chunk);
      this.publish('chunk', chunk);
    }
    for (const frame of frames) {
      this.payloadBytes += frame.bytes.length;
      for (const output of this.outputs) output.frame?.(frame);
      const stamped = this.frames.add(frame);
      if (this.emitter.listenerCount('frames') > 0) this.publish('frames', stampedRecord(stamped));
    }
    this.products?.push(frames, seconds);
    if (paused) void this.products?.flush();
    if (constellation) this.publish('constellation', constellation);
    if (spectrum) this.publish('spectrum', spectrum);
  }

  note(event: Omit<ReceiverEvent, 'seconds'> & { seconds?: number }): void {
    const stamped = this.events.add({ ...event, seconds: roundTo(event.seconds ?? this.feed.seconds, 6) });
    this.log?.write(stamped);
    this.publish('events', stamped);
  }

  private tick(): void {
    const status = this.status();
    for (const message of this.warnings.newAmong(status.warnings))
      this.note({ type: 'warning', level: 'warn', message });
    if (++this.ticks % STATUSES_A_HISTORY_POINT === 0) this.history.record(status);
    this.products?.tick();
    this.publish('status', status);
  }
}
