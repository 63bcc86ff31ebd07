import { UsageError } from '../../common/errors.js';
import { formatHertz } from '../../common/units.js';
import type { ReceiverConfig } from '../../config/schema.js';
import type { Source, Tuning } from '../../drivers/source.js';
import { bandsOf, bestCentre, describeSpan, reachHz, spanHz, spikeClearanceHz, USABLE_SHARE } from './bands.js';
import { checkSampleRate, leastSampleRate, planTuning, wantedSampleRate } from './tuning-plan.js';

/** A lone narrow signal's filter is opened this far, of the sample rate, so that it can be steered about. */
const LONE_PASSBAND_SHARE = 0.75;

/**
 * How one source is tuned for any set of its receivers. The sample rate and the filter are chosen once, so that
 * receivers can join and leave while it runs. Nothing here touches the device.
 */
export class RadioPlan {
  /** Undefined for a recording that tells its own. */
  readonly sampleRate: number | undefined;
  private readonly shared: boolean;
  private readonly bandwidthHz: number | undefined;

  /** Throws a UsageError for what can never work. Receivers that `takeTurns` need not fit beside the others. */
  constructor(
    private readonly source: Source,
    configs: readonly ReceiverConfig[],
    takesTurns: (config: ReceiverConfig) => boolean = () => false,
  ) {
    this.shared = source.kind === 'radio' && (configs.length > 1 || bandsOf(configs[0]).length > 1);
    const lone = configs.map((config) => planTuning(config, source));
    if (!this.shared) {
      const { sampleRate, bandwidthHz = 0, frequency } = lone[0];
      const beside = bandsOf(configs[0]).some((band) => band.frequency !== frequency && band.avoidsSpike);
      this.sampleRate = sampleRate;
      this.bandwidthHz = Math.max(bandwidthHz, beside ? LONE_PASSBAND_SHARE * (sampleRate ?? 0) : 0);
      return;
    }
    const always = configs.filter((config) => !takesTurns(config));
    const needed = [always, ...configs.map((config) => [config])].filter((set) => set.length > 0);
    const wished = [configs, ...configs.filter(takesTurns).map((config) => [config, ...always])];
    this.sampleRate = configs[0].sampleRate ?? this.chooseRate(configs, needed, wished);
    this.bandwidthHz = USABLE_SHARE * this.sampleRate;
    for (const set of needed) this.tuningFor(set);
  }

  fits(configs: readonly ReceiverConfig[]): boolean {
    return !this.shared || this.isLone(configs) || spanHz(configs.flatMap(bandsOf)) <= (this.bandwidthHz ?? 0);
  }

  /** Whether these receivers are served by a radio that stays where it is. */
  holds(configs: readonly ReceiverConfig[], centreHz: number, sampleRate: number): boolean {
    const passbandHz = this.source.kind === 'radio' ? (this.bandwidthHz ?? 0) : USABLE_SHARE * sampleRate;
    return reachHz(configs.flatMap(bandsOf), centreHz) <= Math.min(passbandHz, sampleRate) / 2;
  }

  /** Throws a UsageError if they do not fit. */
  tuningFor(configs: readonly ReceiverConfig[]): Tuning {
    const { source, sampleRate, bandwidthHz } = this;
    const tunings = configs.map((config) => planTuning({ ...config, sampleRate }, source));
    if (!this.shared || this.isLone(configs)) return { ...tunings[0], bandwidthHz };
    const bands = configs.flatMap(bandsOf);
    const frequency = bestCentre(bands, bandwidthHz ?? 0);
    if (frequency === null) {
      const fix = configs.length > 1 ? 'Give one of them another radio' : 'Give it one frequency';
      throw new UsageError(
        `${describeSpan(bands)}, but at ${formatHertz(sampleRate ?? 0, 'S/s')} the radio takes in ${formatHertz(bandwidthHz ?? 0, 'Hz', 4)}. ${fix}, or raise the sample rate if the radio allows.`,
      );
    }
    const tuning = { ...tunings[0], frequency, bandwidthHz };
    source.check?.(tuning);
    return tuning;
  }

  private isLone(configs: readonly ReceiverConfig[]): boolean {
    return configs.length === 1 && bandsOf(configs[0]).length <= 1;
  }

  /** The lowest rate at which every set that can fit does, and at which those that must are clear of the spike. */
  private chooseRate(
    configs: readonly ReceiverConfig[],
    needed: (readonly ReceiverConfig[])[],
    wished: (readonly ReceiverConfig[])[],
  ): number {
    const least = Math.max(...configs.map(leastSampleRate));
    const choose = (wanted: number): number => this.source.rates?.choose(wanted, least) ?? wanted;
    const rateFor = (set: readonly ReceiverConfig[]): number => spanHz(set.flatMap(bandsOf)) / USABLE_SHARE;
    const sets = [...needed, ...wished.filter((set) => choose(rateFor(set)) >= rateFor(set))];
    const mostNeeded = Math.max(...needed.map(rateFor));
    const wanted = Math.max(...sets.map(rateFor), ...configs.map(wantedSampleRate));
    // A rate at which the radio may drop samples is taken only where nothing else would do.
    const lowest =
      choose(wanted) >= mostNeeded ? choose(wanted) : (this.source.rates?.choose(wanted, mostNeeded) ?? wanted);
    const isClear = (rate: number): boolean =>
      sets.every((set) => {
        const bands = set.flatMap(bandsOf);
        return spikeClearanceHz(bands, bestCentre(bands, USABLE_SHARE * rate) ?? NaN) > 0;
      });
    const rate =
      [lowest, choose(1.01 * lowest), choose(Infinity)].find((each) => each >= lowest && isClear(each)) ?? lowest;
    for (const config of configs) checkSampleRate(config, rate);
    return rate;
  }
}
