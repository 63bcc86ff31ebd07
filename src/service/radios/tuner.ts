import { UsageError } from '../../common/errors.js';
import { SerialQueue } from '../../common/serial-queue.js';
import type { ReceiverConfig } from '../../config/schema.js';
import type { Source, SourceInfo, Tuning } from '../../drivers/source.js';
import type { Placement } from '../../pipeline/receive-chain.js';
import { AutomaticGain, FIRST_GAIN_DB, type LevelReading } from './automatic-gain.js';
import { bandsOf, describeSpan, spikeClearanceHz } from './bands.js';
import { placementsOf } from './placement.js';
import type { RadioPlan } from './radio-plan.js';
import { checkSampleRate } from './tuning-plan.js';

export type Retuning = Pick<ReceiverConfig, 'frequency' | 'gain' | 'offset'>;

export interface TunedReceiver {
  config: ReceiverConfig;
  /** False while it waits for its turn. */
  listening: boolean;
  /** For the samples from now on. */
  place(placements: Placement[]): void;
}

interface Hardware {
  source: Source;
  /** Whether anyone will report the level. */
  watched: boolean;
  info(): SourceInfo | null;
  /** If this rejects, the tuning before stays in force. */
  apply(tuning: Tuning, moves: boolean): Promise<void>;
}

/** Decides where a radio is tuned and with what gain, and tells its receivers where that puts their signals. */
export class Tuner {
  tuning: Tuning;
  private gain: AutomaticGain | null;
  private readonly changes = new SerialQueue();

  constructor(
    private readonly plan: RadioPlan,
    configs: readonly ReceiverConfig[],
    private readonly receivers: readonly TunedReceiver[],
    private readonly hardware: Hardware,
  ) {
    const named = configs.some(({ satellite }) => satellite !== undefined);
    this.gain =
      hardware.watched && named && hardware.source.kind === 'radio' && configs[0].gain === undefined
        ? new AutomaticGain()
        : null;
    const tuning = plan.tuningFor(this.withAllThatFit([], configs));
    this.tuning = this.gain ? { ...tuning, gain: String(FIRST_GAIN_DB) } : tuning;
  }

  get automatic(): boolean {
    return this.gain !== null;
  }

  fits(ids: readonly string[]): boolean {
    return this.plan.fits(this.configs.filter(({ id }) => ids.includes(id)));
  }

  place(): void {
    const info = this.hardware.info();
    if (!info) return;
    for (const receiver of this.receivers) {
      const others = this.configs.filter((config) => config !== receiver.config);
      receiver.place(placementsOf(receiver.config, others, this.hardware.source, info));
    }
  }

  /** These receivers join and the others leave. The radio moves only if it must. */
  setListeners(ids: readonly string[]): Promise<void> {
    return this.changes.run(async () => {
      const listeners = this.configs.filter(({ id }) => ids.includes(id));
      for (const receiver of this.receivers) receiver.listening &&= ids.includes(receiver.config.id);
      if (listeners.length > 0 && !(this.holds(listeners) && this.isClearOfSpike(listeners))) {
        const { frequency } = this.plan.tuningFor(this.withAllThatFit(listeners, this.configs));
        await this.apply({ frequency });
      }
      for (const receiver of this.receivers) receiver.listening = ids.includes(receiver.config.id);
      this.place();
    });
  }

  /** Throws a UsageError, and changes nothing, for what cannot be done. */
  retune(receiver: TunedReceiver, changes: Retuning): Promise<void> {
    return this.changes.run(async () => {
      const { source } = this.hardware;
      if ((changes.frequency !== undefined || changes.gain !== undefined) && !source.retune)
        throw new UsageError('This source has no frequency or gain to set. Only its offset can be changed.');
      const config = { ...receiver.config, ...changes };
      const info = this.hardware.info();
      if (info) checkSampleRate(config, info.sampleRate);
      const alone = this.plan.tuningFor([config]);
      const frequency =
        receiver.listening && source.retune ? this.centreAfter(receiver, config, alone) : this.tuning.frequency;
      await this.apply({ frequency, gain: changes.gain ?? this.tuning.gain });
      receiver.config = config;
      if (changes.gain !== undefined) this.gain = null;
      this.place();
    });
  }

  /** Takes a reading a second. Resolves with the gain if it was changed. */
  watchLevel(reading: LevelReading): Promise<number | null> {
    return this.changes.run(async () => {
      const gainDb = this.gain?.update(reading, (candidate) => this.accepts({ gain: String(candidate) })) ?? null;
      if (gainDb !== null) await this.apply({ gain: String(gainDb) });
      return gainDb;
    });
  }

  private get configs(): ReceiverConfig[] {
    return this.receivers.map(({ config }) => config);
  }

  private async apply(changes: Pick<Tuning, 'frequency' | 'gain'>): Promise<void> {
    const tuning = { ...this.tuning, ...changes };
    const moves = tuning.frequency !== this.tuning.frequency;
    if (moves || tuning.gain !== this.tuning.gain) await this.hardware.apply(tuning, moves);
    this.tuning = tuning;
  }

  private accepts(changes: Pick<Tuning, 'gain'>): boolean {
    try {
      this.hardware.source.check?.({ ...this.tuning, ...changes });
      return true;
    } catch {
      return false;
    }
  }

  /** A change that stays inside the band moves no radio. Only a receiver that disturbs nobody flees the spike. */
  private centreAfter(receiver: TunedReceiver, config: ReceiverConfig, alone: Tuning): number | undefined {
    const others = this.receivers.filter((other) => other !== receiver && other.listening).map((other) => other.config);
    const entersSpike = this.isClearOfSpike([receiver.config]) && !this.isClearOfSpike([config]);
    if (bandsOf(config).length === 0) return this.tuning.frequency;
    if (this.holds([config]) && (others.length > 0 || !entersSpike)) return this.tuning.frequency;
    if (others.length === 0) return alone.frequency;
    const all = [config, ...others];
    if (this.plan.fits(all)) return this.plan.tuningFor(all).frequency;
    throw new UsageError(
      `That would push another receiver out of the radio's band: ${describeSpan(all.flatMap(bandsOf))}, more than it takes in. Stay nearer, or give one of them another radio.`,
    );
  }

  private get centreHz(): number {
    return this.tuning.frequency ?? this.hardware.info()?.frequency ?? NaN;
  }

  private holds(configs: readonly ReceiverConfig[]): boolean {
    return this.plan.holds(configs, this.centreHz, this.hardware.info()?.sampleRate ?? this.tuning.sampleRate ?? 0);
  }

  /** A signal so wide that the spike is in it wherever the radio is tuned counts as clear. */
  private isClearOfSpike(configs: readonly ReceiverConfig[]): boolean {
    const quarterHz = (this.tuning.sampleRate ?? 0) / 4;
    const narrow = configs.flatMap(bandsOf).filter(({ widthHz }) => widthHz < quarterHz);
    return this.hardware.source.kind !== 'radio' || spikeClearanceHz(narrow, this.centreHz) > 0;
  }

  /** Planning for those that wait too lets them join later without moving the radio under a pass. */
  private withAllThatFit(first: readonly ReceiverConfig[], all: readonly ReceiverConfig[]): ReceiverConfig[] {
    return all.reduce(
      (set, config) => (!set.includes(config) && this.plan.fits([...set, config]) ? [...set, config] : set),
      [...first],
    );
  }
}
