import { UsageError } from '../common/errors.js';
import { formatHertz } from '../common/units.js';
import type { ReceiverConfig } from '../config/schema.js';
import type { RateLimits, Source, Tuning } from '../drivers/source.js';
import { modeNamed } from '../pipeline/modes/index.js';

export interface TuningPlan {
  /** What the source is asked for. */
  tuning: Tuning;
  /** Where the configured frequency then lies in the samples. */
  shiftHz: number;
}

/** Room beside the signal, in symbol rates, for a carrier that is off. */
const CARRIER_LEEWAY = 0.2;

function leastSampleRate({ mode, options, symbolRate }: ReceiverConfig): number {
  return symbolRate * modeNamed(mode).leastSamplesPerSymbol(options);
}

/** Rounds up to three digits, so that the figure in a message is enough. */
function formatLeast(rate: number): string {
  const unit = 10 ** (Math.floor(Math.log10(rate)) - 2);
  return formatHertz(Math.ceil(rate / unit - 1e-9) * unit, 'S/s');
}

function checkRadio(config: ReceiverConfig, { radio, highest }: RateLimits): void {
  const least = leastSampleRate(config);
  if (least <= highest) return;
  const fastest = formatHertz((config.symbolRate * highest) / least, 'sym/s', 3);
  const fix =
    least <= 20e6
      ? `Use a HackRF: phaselock serve hackrf --mode ${config.mode}`
      : `Feed it from a faster radio through a pipe or a file, or receive a signal of up to ${fastest} with --symbol-rate.`;
  throw new UsageError(
    `${modeNamed(config.mode).title} at ${formatHertz(config.symbolRate, 'sym/s')} needs at least ${formatLeast(least)}, and ${radio} gives at most ${formatHertz(highest, 'S/s')}. ${fix}`,
  );
}

/** Throws a UsageError unless the signal fits into samples at this rate. */
export function checkSampleRate(config: ReceiverConfig, sampleRate: number): void {
  const least = leastSampleRate(config);
  if (sampleRate < least * (1 - 1e-6)) {
    throw new UsageError(
      `${modeNamed(config.mode).title} at ${formatHertz(config.symbolRate, 'sym/s')} needs at least ${formatLeast(least)}, and the sample rate is ${formatHertz(sampleRate, 'S/s')}. Raise --sample-rate, or check --symbol-rate.`,
    );
  }
  if (Math.abs(config.offset ?? 0) > sampleRate / 2) {
    throw new UsageError(
      `An offset of ${formatHertz(config.offset ?? 0)} lies outside samples at ${formatHertz(sampleRate, 'S/s')}. Give one within ±${formatHertz(sampleRate / 2)}.`,
    );
  }
}

/** Works out what to ask of the source. Throws a UsageError for what can never work; it does not touch the device. */
export function planTuning(config: ReceiverConfig, source: Source): TuningPlan {
  const { frequency, format, gain, ppm, biasTee, symbolRate, offset = 0 } = config;
  const bandwidthHz =
    symbolRate * (1 + modeNamed(config.mode).rollOff(config.options) + CARRIER_LEEWAY) + 2 * Math.abs(offset);
  if (source.rates) checkRadio(config, source.rates);
  const sampleRate = config.sampleRate ?? source.rates?.choose(Math.max(bandwidthHz, leastSampleRate(config)));
  if (sampleRate !== undefined) checkSampleRate(config, sampleRate);
  const tuning = { frequency, sampleRate, format, gain, ppm, biasTee, bandwidthHz };
  source.check?.(tuning);
  return { tuning, shiftHz: 0 };
}
