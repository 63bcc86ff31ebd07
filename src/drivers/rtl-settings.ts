// What an RTL2832U can do, whether it is on USB or behind rtl_tcp.
import { UsageError } from '../common/errors.js';
import { printable } from '../common/text.js';
import { formatHertz } from '../common/units.js';
import { refuseOtherFormat, type RateLimits, type Tuning } from './source.js';

const HIGHEST_RATE = 3.2e6;
/** Above this the chip tends to drop samples. */
const HIGHEST_SAFE_RATE = 2.56e6;
const DEFAULT_RATE = 2.4e6;
const LOWEST_FREQUENCY = 500e3;
/** Below this, it takes an upconverter or direct sampling. */
export const LOWEST_TUNER_FREQUENCY = 24e6;
/** The correction register has 14 bits, in units of 2⁻²⁴. */
const LARGEST_PPM = 488;
/** The most that may be asked for. A tuner gives the nearest that it has. */
const HIGHEST_GAIN_DB = 52.5;

export const RTL_RATES: RateLimits = {
  radio: 'an RTL-SDR',
  highest: HIGHEST_RATE,
  // The range below 300 kS/s is never chosen: its filter lets strong neighbours alias in.
  choose: (wanted, least) =>
    [1.024e6, 2.048e6, DEFAULT_RATE].find((rate) => rate >= wanted) ??
    [HIGHEST_SAFE_RATE, 2.88e6].find((rate) => rate >= least) ??
    HIGHEST_RATE,
};

interface TunerLimits {
  highestFrequency: number;
  lowestGainDb: number;
}

interface RtlSettings {
  frequency: number;
  sampleRate: number;
  /** Null for the tuner's automatic gain. */
  gainDb: number | null;
  ppm: number;
  biasTee: boolean;
}

function parseGain(lowestDb: number, text = 'auto'): number | null {
  if (/^(auto|agc)$/i.test(text)) return null;
  if (/^max$/i.test(text)) return HIGHEST_GAIN_DB;
  const decibels = Number(/^(-?\d+(?:\.\d+)?)\s*(?:dB)?$/i.exec(text)?.[1]);
  if (decibels >= lowestDb && decibels <= HIGHEST_GAIN_DB) return decibels;
  throw new UsageError(
    `"${printable(text)}" is not a gain for an RTL-SDR. Give ${lowestDb} to ${HIGHEST_GAIN_DB} dB, or auto, or max.`,
  );
}

/** The settings that an RTL-SDR will take for this tuning, or a UsageError. */
export function rtlSettings(tuning: Tuning, { highestFrequency, lowestGainDb }: TunerLimits): RtlSettings {
  const { frequency, gain, ppm = 0, biasTee = false } = tuning;
  const sampleRate = Math.round(tuning.sampleRate ?? DEFAULT_RATE);
  refuseOtherFormat('An RTL-SDR', 'cu8', tuning);
  if (frequency === undefined) throw new UsageError('An RTL-SDR needs a frequency. Give --frequency, such as 435.8M.');
  if (frequency < LOWEST_FREQUENCY || frequency > highestFrequency) {
    throw new UsageError(
      `An RTL-SDR cannot tune to ${formatHertz(frequency)}. Give a frequency from 24 MHz (500 kHz for a Blog V4) to ${formatHertz(highestFrequency)}.`,
    );
  }
  if (!((sampleRate > 225e3 && sampleRate <= 300e3) || (sampleRate > 900e3 && sampleRate <= HIGHEST_RATE))) {
    throw new UsageError(
      `An RTL-SDR cannot sample at ${formatHertz(sampleRate, 'S/s', 7)}. Give a rate from 225,001 to 300,000 or from 900,001 to 3,200,000, such as 2.4M.`,
    );
  }
  if (Math.abs(ppm) > LARGEST_PPM)
    throw new UsageError(`An RTL-SDR cannot correct ${ppm} ppm. Give a figure within ±${LARGEST_PPM}.`);
  return { frequency: Math.round(frequency), sampleRate, gainDb: parseGain(lowestGainDb, gain), ppm, biasTee };
}
