import { messageOf, UsageError } from '../../common/errors.js';
import type { RadioStatus } from '../../common/radios.js';
import type { ReceiverEvent } from '../../common/records.js';
import { BYTES_PER_SAMPLE } from '../../common/samples.js';
import type { Source, SourceInfo, Tuning } from '../../drivers/source.js';
import { ReceiverThreads } from '../receiver-threads.js';
import { SourceRunner } from './source-runner.js';
import { WholeSamples } from './whole-samples.js';
import { bandsOf } from './bands.js';
import { Tuner, type TunedReceiver } from './tuner.js';
import type { RadioGroup } from './sharing.js';

export interface RunPolicy {
  /** As a daemon: recordings play at their real speed, and what fails is started again. */
  daemon: boolean;
  /** Stop after this much signal. */
  seconds?: number;
}

/** A receiver, as its radio sees it. */
export interface Tap extends TunedReceiver {
  /** Called each time the source has been opened. Samples follow when it resolves. */
  opened(info: SourceInfo): Promise<void>;
  /** Whole samples, lent until the promise settles. From a radio they are taken or dropped at once. */
  write(bytes: Uint8Array): Promise<void>;
  /** So many samples went by that are not for it. */
  pass(samples: number): void;
  disconnected(): void;
  event(event: Omit<ReceiverEvent, 'seconds'>): void;
  /** No more samples will come. */
  end(): void;
}

/** What USB and rtl_tcp may hold back of the old tuning, and the simulator. */
const UNSETTLED = { radioBytes: 256 * 1024, simulatorSeconds: 0.06 };

/** A source of samples with its recovery and its tuning. It feeds any number of receivers, and waits for none. */
export class Radio {
  readonly source: Source;
  readonly tuner: Tuner;
  readonly threads: ReceiverThreads;
  /** Why it is away, while it is tried again. */
  fault: string | null = null;
  /** Why it has stopped for good. */
  failure: string | null = null;
  overruns = 0;

  private readonly taps: Tap[] = [];
  private readonly runner: SourceRunner;
  private readonly stopping = new AbortController();
  private readonly whole = new WholeSamples();
  private bytesLeft: number | null = null;
  private unsettledBytes = 0;
  private markStarted: (refusal?: UsageError) => void = () => undefined;

  constructor(
    { source, plan, configs }: RadioGroup,
    readonly policy: RunPolicy,
  ) {
    this.source = source;
    this.threads = new ReceiverThreads(configs.length);
    this.tuner = new Tuner(plan, configs, this.taps, {
      info: () => this.runner.info,
      apply: (tuning, moves) => this.apply(tuning, moves),
      source,
      watched: policy.daemon,
    });
    this.runner = new SourceRunner(
      source,
      this.tuner.tuning,
      { persist: policy.daemon, loop: configs[0].loop },
      {
        opened: (info) => this.opened(info),
        write: (bytes) => this.write(bytes),
        overrun: (count) => (this.overruns += count),
        warn: (message) => this.tell({ type: 'warning', level: 'warn', message }),
        disconnected: (reason) => this.disconnected(reason),
      },
    );
  }

  get info(): SourceInfo | null {
    return this.runner.info;
  }

  get stopSignal(): AbortSignal {
    return this.stopping.signal;
  }

  /** For each of its receivers, before `start`. */
  connect(tap: Tap): void {
    this.taps.push(tap);
  }

  /** Resolves once the source has been tried. Rejects with a UsageError if it can never work. */
  start(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.markStarted = (refusal) => (refusal ? reject(refusal) : resolve());
      void this.run();
    });
  }

  stop(): void {
    this.stopping.abort();
  }

  status(): RadioStatus {
    const { info, up, restarts } = this.runner;
    const { tuning, automatic } = this.tuner;
    // While a radio is away, its settings are what it will be set to.
    const achieved = this.fault === null ? info : null;
    const receivers = this.taps.map(({ config, listening }) => ({
      id: config.id,
      mode: config.mode,
      listening,
      bands: bandsOf(config).map(({ frequency, widthHz }) => ({ frequency, widthHz })),
    }));
    return {
      id: this.taps[0].config.source,
      type: this.source.type,
      description: info?.description ?? null,
      up,
      error: this.failure ?? this.fault,
      frequency: achieved?.frequency ?? tuning.frequency ?? null,
      sampleRate: info?.sampleRate ?? tuning.sampleRate ?? null,
      gain: achieved ? achieved.gain : (tuning.gain ?? null),
      automaticGain: automatic,
      ppm: tuning.ppm ?? 0,
      biasTee: tuning.biasTee ?? false,
      overruns: this.overruns,
      restarts,
      receivers,
    };
  }

  private async run(): Promise<void> {
    try {
      await this.runner.run(this.stopping.signal);
    } catch (error) {
      if (this.bytesLeft === null) this.markStarted(new UsageError(messageOf(error)));
      else this.tell({ type: 'failed', level: 'error', message: (this.failure = messageOf(error)) });
    }
    this.markStarted();
    for (const tap of this.taps) tap.end();
  }

  private async opened(info: SourceInfo): Promise<void> {
    if (this.bytesLeft === null && this.fault === null) this.announce();
    this.whole.restart(BYTES_PER_SAMPLE[info.format]);
    // What an earlier tuning left queued went with the last opening.
    if (this.unsettledBytes !== Infinity) this.unsettledBytes = 0;
    this.tuner.place();
    await Promise.all(this.taps.map((tap) => tap.opened(info)));
    this.bytesLeft ??= Math.round((this.policy.seconds ?? Infinity) * info.sampleRate) * this.whole.sampleBytes;
    this.markStarted();
  }

  private async write(bytes: Uint8Array): Promise<void> {
    // A radio is back when it sends, not when it opens: a dead one may open every second for months.
    if (this.fault !== null) this.announce();
    this.fault = null;
    const wanted = bytes.subarray(0, this.bytesLeft ?? 0);
    this.bytesLeft = (this.bytesLeft ?? 0) - wanted.length;
    const samples = this.whole.take(wanted);
    const settled = this.unsettledBytes <= 0;
    this.unsettledBytes -= samples.length;
    const listeners = this.taps.filter((tap) => tap.listening && settled);
    for (const tap of this.taps) if (!listeners.includes(tap)) tap.pass(samples.length / this.whole.sampleBytes);
    await Promise.all(listeners.map((tap) => tap.write(samples)));
    if (this.bytesLeft === 0) this.stop();
  }

  /** When the centre `moves`, what was sampled before and meanwhile reaches no receiver under the new tuning. */
  private async apply(tuning: Tuning, moves: boolean): Promise<void> {
    if (!moves) return this.runner.retune(tuning);
    this.unsettledBytes = Infinity;
    try {
      await this.runner.retune(tuning);
    } finally {
      const simulatedBytes = UNSETTLED.simulatorSeconds * (this.info?.sampleRate ?? 0) * this.whole.sampleBytes;
      this.unsettledBytes = !this.runner.up ? 0 : this.source.kind === 'radio' ? UNSETTLED.radioBytes : simulatedBytes;
    }
  }

  private announce(): void {
    this.tell({ type: 'source-opened', level: 'info', message: `Opened ${this.info?.description}.` });
  }

  private disconnected(reason: string): void {
    if (reason !== this.fault) this.tell({ type: 'disconnected', level: 'warn', message: reason });
    this.fault = reason;
    for (const tap of this.taps) tap.disconnected();
    this.markStarted();
  }

  private tell(event: Omit<ReceiverEvent, 'seconds'>): void {
    for (const tap of this.taps) tap.event(event);
  }
}
