import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UsageError } from '../common/errors.js';
import type { ReceiverEvent } from '../common/records.js';
import { BYTES_PER_SAMPLE } from '../common/samples.js';
import type { ReceiverStatus, SourceStatus } from '../common/status.js';
import type { ReceiverConfig } from '../config/schema.js';
import type { Source, SourceInfo, Tuning } from '../drivers/source.js';
import type { ChainSettings } from '../pipeline/receive-chain.js';
import type { Plot, WorkerMessage } from './protocol.js';
import { RingFeeder } from './ring-feeder.js';
import { SignalState } from './signal-state.js';
import { SourceRunner } from './source-runner.js';
import { checkSampleRate, planTuning } from './tuning-plan.js';
import { WorkerHost } from './worker-host.js';

export interface RunPolicy {
  /** As a daemon: recordings play at their real speed, and what fails is started again. */
  daemon: boolean;
  /** Stop after this much signal. */
  seconds?: number;
}

export interface ReceptionListener {
  message(message: WorkerMessage): void;
  event(event: Omit<ReceiverEvent, 'seconds'>): void;
  /** A source that can wait is held back until this resolves. */
  outputsReady(): Promise<void>;
}

export type Retuning = Pick<ReceiverConfig, 'frequency' | 'gain' | 'offset'>;

/** After a stop, the worker has this long to read what is left, and as long again to hand it over. */
const DRAIN_MS = 500;

/** Joins a source to a worker through a ring, from the first sample to the last. */
export class Reception {
  /** Resolves once the source has been tried. Rejects with a UsageError if it can never work. */
  readonly started: Promise<void>;
  /** Resolves when all has ended or failed. Never rejects. */
  readonly done: Promise<void>;
  worker: WorkerHost | null = null;
  /** What the input looked like, once it has ended. */
  explanation = '';

  private readonly runner: SourceRunner;
  private readonly signal = new SignalState();
  private readonly stopping = new AbortController();
  private readonly workerHealth: ReceiverStatus['worker'] = { restarts: 0, lastError: null };
  private tuning: Tuning;
  private feeder: RingFeeder | null = null;
  private plots: Plot[] = [];
  private overruns = 0;
  private bytesLeft = Infinity;
  private ended = false;
  private sourceFault: string | null = null;
  private failure: string | null = null;
  private markStarted: (refusal?: UsageError) => void = () => undefined;

  constructor(
    private config: ReceiverConfig,
    private readonly source: Source,
    private readonly policy: RunPolicy,
    private readonly listener: ReceptionListener,
  ) {
    this.tuning = planTuning(config, source);
    this.runner = new SourceRunner(
      source,
      this.tuning,
      { persist: policy.daemon, loop: config.loop },
      {
        opened: (info) => this.opened(info),
        write: (bytes) => this.write(bytes),
        overrun: (count) => (this.overruns += count),
        warn: (message) => listener.event({ type: 'warning', level: 'warn', message }),
        disconnected: (reason) => this.disconnected(reason),
      },
    );
    this.started = new Promise(
      (resolve, reject) => (this.markStarted = (refusal) => (refusal ? reject(refusal) : resolve())),
    );
    this.done = this.run();
  }

  get totalSamples(): number | null {
    return this.runner.info?.totalSamples ?? null;
  }

  /** How much signal has come from the source. */
  get seconds(): number {
    const { feeder, runner } = this;
    return feeder && runner.info ? (feeder.samples + feeder.droppedSamples) / runner.info.sampleRate : 0;
  }

  status(): Omit<ReceiverStatus, 'id' | 'mode' | 'symbolRate' | 'payloadBytes' | 'outputs' | 'simulation'> {
    const { up } = this.runner;
    const finished = this.ended && this.failure === null;
    const { levelDbfs, clippedRatio, ...report } = this.signal.current(finished || (up && this.failure === null));
    const error = this.failure ?? this.sourceFault;
    const running = !this.feeder?.samples ? 'starting' : report.lock.frame ? 'locked' : 'searching';
    const state =
      this.failure !== null ? 'failed' : finished ? 'ended' : this.sourceFault !== null ? 'disconnected' : running;
    return {
      state,
      error,
      source: { ...this.sourceStatus(), levelDbfs, clippedRatio },
      ...report,
      worker: { ...this.workerHealth },
    };
  }

  /** Throws a UsageError, and changes nothing, for what cannot be done. */
  async retune(changes: Retuning): Promise<void> {
    const tunesSource = changes.frequency !== undefined || changes.gain !== undefined;
    if (tunesSource && !this.source.retune)
      throw new UsageError('This source has no frequency or gain to set. Only its offset can be changed.');
    const config = { ...this.config, ...changes };
    // The sample rate stays as it was opened, even where it was chosen and not given.
    const tuning = planTuning({ ...config, sampleRate: this.tuning.sampleRate }, this.source);
    if (this.runner.info) checkSampleRate(config, this.runner.info.sampleRate);
    await this.runner.retune(tuning);
    [this.config, this.tuning] = [config, tuning];
    if (changes.frequency !== undefined || changes.offset !== undefined)
      this.worker?.send({ type: 'retune', tuning: this.placement() });
  }

  watch(plots: Plot[]): void {
    this.plots = plots;
    this.worker?.send({ type: 'watch', plots });
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    const timeUp = (): Promise<boolean> =>
      Promise.race([this.done.then(() => false), sleep(DRAIN_MS, true, { ref: false })]);
    if (await timeUp()) this.worker?.send({ type: 'finish' });
    if (await timeUp()) await this.worker?.kill();
  }

  private async run(): Promise<void> {
    try {
      await this.runner.run(this.stopping.signal);
    } catch (error) {
      if (!this.worker) this.markStarted(new UsageError(messageOf(error)));
      else this.fail(messageOf(error));
    }
    this.markStarted();
    this.feeder?.ring.end();
    await this.worker?.done;
    this.ended = true;
  }

  private async opened({ format, sampleRate }: SourceInfo): Promise<void> {
    const { config, source } = this;
    if (this.feeder) {
      // It may have been retuned while it was away.
      if (source.kind === 'radio') this.worker?.send({ type: 'retune', tuning: this.placement() });
      return this.feeder.markBreak();
    }
    if (this.sourceFault === null) this.announce();
    checkSampleRate(config, sampleRate);
    const feedPolicy =
      source.kind === 'radio' ? 'drop' : source.kind === 'recording' && this.policy.daemon ? 'pace' : 'wait';
    this.feeder = new RingFeeder(feedPolicy, BYTES_PER_SAMPLE[format], sampleRate, this.stopping.signal);
    this.bytesLeft = Math.round((this.policy.seconds ?? Infinity) * sampleRate) * BYTES_PER_SAMPLE[format];
    const { mode, options, symbolRate } = config;
    const settings = { mode, options, format, sampleRate, symbolRate, ...this.placement() };
    this.worker = new WorkerHost(settings, this.feeder.ring, {
      message: (message) => this.heard(message),
      died: (reason) => this.workerDied(reason),
    });
    this.worker.send({ type: 'watch', plots: this.plots });
    await this.worker.ready;
    this.markStarted();
  }

  private async write(bytes: Uint8Array): Promise<void> {
    const wanted = bytes.subarray(0, this.bytesLeft);
    // A radio is back when it sends, not when it opens: a dead one may open every second for months.
    if (this.sourceFault !== null) this.announce();
    this.sourceFault = null;
    this.bytesLeft -= wanted.length;
    if (this.source.kind !== 'radio' && !this.policy.daemon) await this.listener.outputsReady();
    await this.feeder?.write(wanted);
    if (this.bytesLeft === 0) this.stopping.abort();
  }

  private announce(): void {
    this.listener.event({ type: 'source-opened', level: 'info', message: `Opened ${this.runner.info?.description}.` });
  }

  /** Where the signal lies in the samples. A synthesiser has steps, so this goes by the frequency that was achieved. */
  private placement(): Pick<ChainSettings, 'offsetHz' | 'shiftHz'> {
    const { frequency, offset = null } = this.config;
    const tunedHz = this.runner.info?.frequency ?? null;
    return { offsetHz: offset, shiftHz: frequency === undefined || tunedHz === null ? 0 : frequency - tunedHz };
  }

  private disconnected(reason: string): void {
    if (reason !== this.sourceFault) this.listener.event({ type: 'disconnected', level: 'warn', message: reason });
    this.sourceFault = reason;
    this.worker?.send({ type: 'reset' });
    this.markStarted();
  }

  private heard(message: WorkerMessage): void {
    if (message.report) this.signal.update(message.report);
    if (message.finished) this.explanation = message.finished.explanation;
    if (this.failure === this.workerHealth.lastError) this.failure = null;
    this.listener.message(message);
  }

  private workerDied(reason: string): boolean {
    const { daemon } = this.policy;
    this.workerHealth.lastError = `The receiver's thread died: ${reason}. ${daemon ? 'It is started again; p' : 'P'}lease report this as a bug.`;
    this.fail(this.workerHealth.lastError);
    this.signal.workerDied();
    this.feeder?.discardOldest();
    if (daemon) this.workerHealth.restarts++;
    else this.stopping.abort();
    return daemon;
  }

  private fail(message: string): void {
    this.failure = message;
    this.listener.event({ type: 'failed', level: 'error', message });
  }

  private sourceStatus(): Omit<SourceStatus, 'levelDbfs' | 'clippedRatio'> {
    const { info, up, restarts } = this.runner;
    const { config, feeder } = this;
    // While a radio is away, the gain is what it will be set to.
    const achieved = this.sourceFault === null ? info : null;
    return {
      type: this.source.type,
      description: info?.description ?? null,
      frequency: config.frequency ?? info?.frequency ?? null,
      sampleRate: info?.sampleRate ?? this.tuning.sampleRate ?? null,
      gain: achieved ? achieved.gain : (config.gain ?? null),
      offset: config.offset ?? 0,
      up,
      samples: feeder?.samples ?? 0,
      droppedSamples: feeder?.droppedSamples ?? 0,
      overruns: this.overruns,
      restarts,
    };
  }
}
