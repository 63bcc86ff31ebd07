import { setTimeout as sleep } from 'node:timers/promises';
import type { ReceiverEvent } from '../common/records.js';
import { BYTES_PER_SAMPLE } from '../common/samples.js';
import type { ReceiverStatus, SourceStatus } from '../common/status.js';
import type { ReceiverConfig } from '../config/schema.js';
import type { SourceInfo } from '../drivers/source.js';
import { withSurvey } from '../pipeline/measure/search-report.js';
import type { Placement } from '../pipeline/receive-chain.js';
import type { DopplerSteering } from './doppler-steering.js';
import type { Plot, WorkerMessage } from './protocol.js';
import type { Radio, Tap } from './radios/radio.js';
import { checkSampleRate } from './radios/tuning-plan.js';
import { RingFeeder } from './ring-feeder.js';
import { SignalState } from './signal-state.js';
import { storedFormatOf } from './sources.js';
import { Surveyor } from './survey/surveyor.js';
import { WorkerHost } from './worker-host.js';

export interface FeedListener {
  message(message: WorkerMessage): void;
  event(event: Omit<ReceiverEvent, 'seconds'>): void;
  /** A source that can wait is held back until this resolves. */
  outputsReady(): Promise<void>;
}

type FeedStatus = Omit<
  ReceiverStatus,
  | 'id'
  | 'mode'
  | 'modeTitle'
  | 'intermittent'
  | 'symbolRate'
  | 'payloadBytes'
  | 'outputs'
  | 'simulation'
  | 'satellite'
  | 'pictures'
>;

/** After a stop, the worker has this long to read what is left, and as long again to hand it over. */
const DRAIN_MS = 500;

/** Joins one receiver's worker to its radio through a ring of its own, from the first sample to the last. */
export class Feed implements Tap {
  /** Resolves when all has ended or failed. Never rejects. */
  readonly done: Promise<void>;
  worker: WorkerHost | null = null;
  listening = true;
  /** Set before the radio starts, for a receiver whose passes are predicted. */
  doppler: DopplerSteering | null = null;

  private readonly signal = new SignalState();
  private readonly workerHealth: ReceiverStatus['worker'] = { restarts: 0, lastError: null };
  private feeder: RingFeeder | null = null;
  private surveyor: Surveyor | null = null;
  private explanation = '';
  private placements: Placement[] = [];
  private plots: Plot[] = [];
  private paused = false;
  private ended = false;
  private failure: string | null = null;
  private markEnded = (): void => undefined;

  constructor(
    public config: ReceiverConfig,
    readonly radio: Radio,
    private readonly listener: FeedListener,
  ) {
    this.done = new Promise<void>((resolve) => (this.markEnded = resolve)).then(async () => {
      await this.worker?.done;
      this.ended = true;
    });
    radio.connect(this);
  }

  /** How much signal has come from the source. */
  get seconds(): number {
    return this.feeder && this.radio.info ? this.feeder.position / this.radio.info.sampleRate : 0;
  }

  status(): FeedStatus {
    const radio = this.radio.status();
    const failure = this.failure ?? this.radio.failure;
    const finished = this.ended && failure === null;
    const receiving = finished || (radio.up && this.listening && failure === null);
    const { levelDbfs, clippedRatio, placementIndex, ...report } = this.signal.current(receiving);
    const running = !this.feeder?.samples ? 'starting' : report.lock.frame ? 'locked' : 'searching';
    const live = radio.error !== null ? 'disconnected' : this.listening ? running : 'waiting';
    const source: SourceStatus = {
      type: radio.type,
      description: radio.description,
      frequency: this.config.frequency ?? this.placements[placementIndex]?.frequencyHz ?? null,
      sampleRate: radio.sampleRate,
      gain: radio.gain,
      offset: this.config.offset ?? 0,
      up: radio.up,
      samples: this.feeder?.samples ?? 0,
      droppedSamples: this.feeder?.droppedSamples ?? 0,
      overruns: radio.overruns,
      restarts: radio.restarts,
      levelDbfs,
      clippedRatio,
    };
    const state = failure !== null ? 'failed' : finished ? 'ended' : live;
    const survey = state === 'searching' ? (this.surveyor?.latest ?? null) : null;
    return { state, error: failure ?? radio.error, source, ...report, survey, worker: { ...this.workerHealth } };
  }

  /** What is in the input and what to try, for when it has ended and nothing was found. */
  async explain(): Promise<string> {
    return withSurvey(this.explanation, (await this.surveyor?.finish()) ?? null);
  }

  watch(plots: Plot[]): void {
    this.plots = plots;
    this.worker?.send({ type: 'watch', plots });
  }

  async stop(): Promise<void> {
    this.radio.stop();
    if (this.radio.policy.daemon) this.surveyor?.stop();
    if (!this.worker) return;
    const timeUp = (): Promise<boolean> =>
      Promise.race([this.done.then(() => false), sleep(DRAIN_MS, true, { ref: false })]);
    if (await timeUp()) this.worker?.send({ type: 'finish' });
    if (await timeUp()) await this.worker?.kill();
  }

  /** Without placements, it only brings the Doppler shift up to date. */
  place(placements = this.placements): void {
    const doppler = this.doppler?.at(this.seconds);
    this.placements = placements.map((placement) => {
      const hertz = placement.frequencyHz ?? 0;
      return {
        ...placement,
        doppler: doppler && { hertz: hertz * doppler.shift, hertzPerSecond: hertz * doppler.perSecond },
      };
    });
    if (this.feeder) this.feeder.tuning = Buffer.from(JSON.stringify(this.placements));
  }

  async opened({ format, sampleRate }: SourceInfo): Promise<void> {
    const { config, radio } = this;
    if (this.feeder) return this.feeder.markBreak();
    const stored = storedFormatOf(config);
    if (!stored) checkSampleRate(config, sampleRate);
    const { kind } = radio.source;
    const feedPolicy = kind === 'radio' ? 'drop' : kind === 'recording' && radio.policy.daemon ? 'pace' : 'wait';
    const content = stored ? 'stored' : 'samples';
    this.feeder = new RingFeeder(feedPolicy, BYTES_PER_SAMPLE[format], sampleRate, radio.stopSignal, content);
    this.place();
    const { mode, options, symbolRate } = config;
    const settings = { mode, options, format, sampleRate, symbolRate };
    if (!stored) this.surveyor = new Surveyor(settings, radio.policy);
    this.worker = new WorkerHost({ settings, stored, placements: this.placements }, this.feeder.ring, radio.threads, {
      message: (message) => this.heard(message),
      died: (reason) => this.workerDied(reason),
    });
    this.worker.send({ type: 'watch', plots: this.plots });
    await this.worker.ready;
  }

  async write(bytes: Uint8Array): Promise<void> {
    const { lock, sync, placementIndex } = this.signal.current(true);
    const searching = this.radio.policy.daemon ? !lock.frame : sync.acquisitions === 0;
    this.surveyor?.feed(bytes, this.placements.at(placementIndex) ?? this.placements[0], searching);
    this.paused = false;
    if (this.radio.source.kind !== 'radio') await this.listener.outputsReady();
    await this.feeder?.write(bytes);
  }

  pass(samples: number): void {
    this.feeder?.markBreak(samples);
    if (!this.listening) this.paused ||= this.feeder?.pause() ?? false;
  }

  disconnected(): void {
    this.worker?.send({ type: 'reset' });
  }

  event(event: Omit<ReceiverEvent, 'seconds'>): void {
    this.listener.event(event);
  }

  end(): void {
    this.feeder?.ring.end();
    this.markEnded();
  }

  private heard(message: WorkerMessage): void {
    if (message.report) this.signal.update(message.report);
    if (message.finished) this.explanation = message.finished.explanation;
    this.failure = null;
    this.listener.message(message);
  }

  private workerDied(reason: string): boolean {
    const { daemon } = this.radio.policy;
    const message = `The receiver's thread died: ${reason}. ${daemon ? 'It is started again; p' : 'P'}lease report this as a bug.`;
    this.failure = this.workerHealth.lastError = message;
    this.listener.event({ type: 'failed', level: 'error', message });
    this.signal.workerDied();
    this.feeder?.discardOldest();
    if (daemon) this.workerHealth.restarts++;
    else this.radio.stop();
    return daemon;
  }
}
