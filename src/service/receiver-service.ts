import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { UsageError } from '../common/errors.js';
import { frameRecord } from '../common/frame-record.js';
import type { Constellation, Frame, ReceiverEvent, Spectrum, Stamp } from '../common/records.js';
import type { ReceiverStatus } from '../common/status.js';
import { roundTo } from '../common/units.js';
import type { ReceiverConfig } from '../config/schema.js';
import type { Source } from '../drivers/source.js';
import { EventLog } from './event-log.js';
import { History } from './history.js';
import { Journal } from './journal.js';
import type { Output } from './outputs/output.js';
import type { Plot, StreamChunk, WorkerMessage } from './protocol.js';
import { Reception, type Retuning, type RunPolicy } from './reception.js';
import { Simulator, type SimulationChange } from './simulator/simulator.js';
import { Warnings } from './warnings.js';

export interface Topics {
  status: [ReceiverStatus];
  events: [ReceiverEvent & Stamp];
  frames: [Frame & Stamp];
  constellation: [Constellation];
  spectrum: [Spectrum];
  chunk: [StreamChunk];
}

const JOURNAL_ENTRIES = 1000;
const STOP_LIMIT_MS = 1400;
const STATUS_INTERVAL_MS = 250;
const STATUSES_A_HISTORY_POINT = 1000 / STATUS_INTERVAL_MS;

/** One receiver as the rest of the program sees it: its status, its records, its outputs, and its controls. */
export class ReceiverService {
  readonly events = new Journal<ReceiverEvent>(JOURNAL_ENTRIES);
  readonly frames = new Journal<Frame>(JOURNAL_ENTRIES);
  readonly history = new History();
  readonly reception: Reception;
  /** Resolves when the samples have ended or failed, and the outputs are complete. */
  readonly done: Promise<void>;

  private readonly emitter = new EventEmitter().setMaxListeners(0);
  private readonly log: EventLog | undefined;
  private readonly warnings = new Warnings();
  private readonly timer: NodeJS.Timeout;
  private changes: Promise<unknown> = Promise.resolve();
  private outputsClosed: Promise<unknown> | null = null;
  private payloadBytes = 0;
  private ticks = 0;

  /** Starts at once. The outputs are open already, and are closed at the end. */
  constructor(
    readonly config: ReceiverConfig,
    private readonly source: Source,
    private readonly outputs: Output[],
    policy: RunPolicy,
    logger?: Logger,
  ) {
    this.log = logger && new EventLog(logger.child({ receiver: config.id }));
    this.reception = new Reception(config, source, policy, {
      message: (message) => this.distribute(message),
      event: (event) => this.note(event),
      outputsReady: async () => void (await Promise.all(outputs.map(async (output) => output.ready?.()))),
    });
    this.timer = setInterval(() => this.tick(), STATUS_INTERVAL_MS).unref();
    this.done = this.reception.done.then(async () => {
      await this.closeOutputs();
      if (this.status().state === 'ended' && this.reception.worker)
        this.note({ type: 'ended', level: 'info', message: 'The samples have ended.' });
    });
  }

  status(): ReceiverStatus {
    const { id, mode, symbolRate } = this.config;
    const status = this.reception.status();
    const outputs = this.outputs.map((output) => output.status());
    const warnings = [
      ...status.warnings,
      ...this.warnings.ofLosses(status.source),
      ...outputs.flatMap(({ error }) => error ?? []),
    ];
    const simulation = this.source instanceof Simulator ? this.source.simulation : null;
    return { id, mode, symbolRate, ...status, warnings, payloadBytes: this.payloadBytes, outputs, simulation };
  }

  /** Returns the function that ends the subscription. Plots are computed only while someone is subscribed. */
  subscribe<Topic extends keyof Topics>(topic: Topic, listener: (...data: Topics[Topic]) => void): () => void {
    const watch = (): void => {
      if (topic === 'constellation' || topic === 'spectrum')
        this.reception.watch(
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

  /** Changes are made one at a time, in the order they came. */
  retune(changes: Retuning): Promise<void> {
    const done = this.changes.then(async () => {
      await this.reception.retune(changes);
      this.note({
        type: 'retuned',
        level: 'info',
        message: `Set ${Object.entries(changes)
          .map(([key, value]) => `${key} to ${value}`)
          .join(', ')}.`,
      });
    });
    this.changes = done.catch(() => undefined);
    return done;
  }

  reset(): void {
    this.reception.worker?.send({ type: 'reset' });
    this.note({ type: 'reset', level: 'info', message: 'Acquiring again, as asked.' });
  }

  simulate(change: SimulationChange): void {
    if (!(this.source instanceof Simulator))
      throw new UsageError(`The source of "${this.config.id}" is not the simulator, so its signal cannot be changed.`);
    this.source.change(change);
  }

  /** Returns in time for a service manager, with the radio off and, unless a disk hangs, the files complete. */
  async stop(): Promise<void> {
    clearInterval(this.timer);
    const deadline = sleep(STOP_LIMIT_MS, false, { ref: false });
    await this.reception.stop();
    if (await Promise.race([this.closeOutputs().then(() => true), deadline])) return;
    this.note({
      type: 'warning',
      level: 'warn',
      message: 'An output does not respond, and is left incomplete. Check its disk.',
    });
  }

  private closeOutputs(): Promise<unknown> {
    return (this.outputsClosed ??= Promise.all(this.outputs.map((output) => output.close())));
  }

  private publish<Topic extends keyof Topics>(topic: Topic, ...data: Topics[Topic]): void {
    this.emitter.emit(topic, ...data);
  }

  private distribute({ chunks, frames, events, constellation, spectrum }: WorkerMessage): void {
    for (const event of events) this.note(event);
    for (const chunk of chunks) {
      this.payloadBytes += chunk.bytes.length;
      for (const output of this.outputs) output.chunk?.(chunk);
      this.publish('chunk', chunk);
    }
    for (const frame of frames) {
      this.payloadBytes += frame.bytes.length;
      for (const output of this.outputs) output.frame?.(frame);
      this.publish('frames', this.frames.add(frameRecord(frame)));
    }
    if (constellation) this.publish('constellation', constellation);
    if (spectrum) this.publish('spectrum', spectrum);
  }

  private note(event: Omit<ReceiverEvent, 'seconds'> & { seconds?: number }): void {
    const stamped = this.events.add({ ...event, seconds: roundTo(event.seconds ?? this.reception.seconds, 6) });
    this.log?.write(stamped);
    this.publish('events', stamped);
  }

  private tick(): void {
    const status = this.status();
    for (const message of this.warnings.newAmong(status.warnings))
      this.note({ type: 'warning', level: 'warn', message });
    if (++this.ticks % STATUSES_A_HISTORY_POINT === 0) this.history.record(status);
    this.publish('status', status);
  }
}
