import { UsageError } from '../../common/errors.js';
import { RAW_FORMATS } from '../../common/samples.js';
import { formatHertz } from '../../common/units.js';
import type { ReceiverConfig } from '../../config/schema.js';
import type { RateLimits, Source, Tuning } from '../../drivers/source.js';
import { modeNamed } from '../../pipeline/modes/index.js';
import { frequenciesOf, listeningWidthHz } from './bands.js';

/** Room beside the signal, in symbol rates, for a carrier that is off. */
const CARRIER_LEEWAY = 0.2;

export function leastSampleRate({ mode, options, symbolRate }: ReceiverConfig): number {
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

/** The band around the centre that holds the signal when it is this far out, and a carrier that is off. */
function bandwidthFor(config: ReceiverConfig, carrierHz: number): number {
  return listeningWidthHz(config) + CARRIER_LEEWAY * config.symbolRate + 2 * Math.abs(carrierHz);
}

/** A sample rate with room for the signal where it is expected. */
export function wantedSampleRate(config: ReceiverConfig): number {
  return Math.max(bandwidthFor(config, config.offset ?? 0), leastSampleRate(config));
}

/**
 * Puts a narrow signal a quarter of the sample rate from the centre. Its near edge is then at least an eighth of the
 * rate from the spike, and its far edge as far from the end of the band, where the radio's filter falls off.
 */
function besideSignal(config: ReceiverConfig, source: Source, exact: Tuning): Tuning | undefined {
  const { frequency, sampleRate } = exact;
  const { tuneBeside, offset = 0 } = config;
  if (!tuneBeside || source.kind !== 'radio' || frequency === undefined || sampleRate === undefined) return undefined;
  const quarter = sampleRate / 4;
  if (listeningWidthHz(config) >= quarter || Math.abs(offset) >= quarter) return undefined;
  for (const carrierHz of [-quarter, quarter]) {
    const tuning = {
      ...exact,
      frequency: frequency + offset - carrierHz,
      bandwidthHz: bandwidthFor(config, carrierHz),
    };
    try {
      source.check?.(tuning);
      return tuning;
    } catch {
      // That side is past the end of the radio's range.
    }
  }
  return undefined;
}

/** What to ask of the source for one receiver alone. Throws a UsageError for what can never work; it does not touch the device. */
export function planTuning(config: ReceiverConfig, source: Source): Tuning {
  const format = RAW_FORMATS.find((raw) => raw === config.format);
  const frequency = source.kind === 'radio' ? frequenciesOf(config).at(0) : config.frequency;
  const { channels, gain, ppm, biasTee, offset = 0 } = config;
  if (source.rates) checkRadio(config, source.rates);
  const sampleRate = config.sampleRate ?? source.rates?.choose(wantedSampleRate(config), leastSampleRate(config));
  if (sampleRate !== undefined) checkSampleRate(config, sampleRate);
  const tuning = {
    frequency,
    sampleRate,
    format,
    channels,
    gain,
    ppm,
    biasTee,
    bandwidthHz: bandwidthFor(config, offset),
  };
  source.check?.(tuning);
  return besideSignal(config, source, tuning) ?? tuning;
}
