import type { SurveyedCarrier } from '../../common/survey.js';
import { formatHertz, roundTo } from '../../common/units.js';
import { FITS, roundest } from './attempts.js';
import type { TriedCarrier } from './trials.js';

/** A signal of fewer symbols may be missed. */
const LEAST_SYMBOLS = 1000;
const SLOWEST_USUAL_RATE = 1200;
/** No crystal is further off than this. */
export const LARGEST_CLOCK_OFFSET = 1e-3;

/** A carrier as programs get it. `shiftHz` is where the tuned frequency lies in the samples. */
export function carrierRecord(carrier: TriedCarrier, shiftHz = 0): SurveyedCarrier {
  const { centreHz, bandwidthHz, symbolRate, modulation, esn0Db, bursts, decoder } = carrier;
  return {
    carrierOffsetHz: roundTo(centreHz - shiftHz, 0),
    bandwidthHz: Number(bandwidthHz.toPrecision(3)),
    symbolRate: symbolRate === null ? null : Number(symbolRate.toPrecision(5)),
    modulation,
    esn0Db: esn0Db === null ? null : roundTo(esn0Db, 1),
    bursts,
    mode: decoder?.mode ?? null,
  };
}

/** As a flag or a configuration takes it: 72k. */
export function hertzWord(hertz: number): string {
  return formatHertz(hertz, '', 10).replace(' ', '');
}

/** Options as pairs of a dotted path and a value. */
export function flatOptions(options: object, prefix = ''): [string, string][] {
  return Object.entries(options).flatMap(([key, value]: [string, unknown]): [string, string][] =>
    typeof value === 'object' && value !== null
      ? flatOptions(value, `${prefix}${key}.`)
      : [[prefix + key, String(value)]],
  );
}

/** Says what an excerpt of this length cannot show. Null if it is long enough for any usual signal. */
export function tooShortNote(seconds: number): string | null {
  const slowest = LEAST_SYMBOLS / seconds;
  if (slowest <= SLOWEST_USUAL_RATE) return null;
  return `${Number(seconds.toPrecision(2))} s of samples is too short to tell a signal slower than ${formatHertz(slowest, 'sym/s', 1)}.`;
}

/** What the sample rate really is, if symbols seem to come this many times as fast as they were sent. */
export function impliedSampleRate(sampleRate: number, seemingSpeed: number): number {
  return roundest(sampleRate / seemingSpeed, sampleRate / 3000);
}

/** Says so if a sender with a standard symbol rate seems to have another. */
export function sampleRateNote(carriers: TriedCarrier[], sampleRate: number): string | null {
  for (const { decoder } of carriers) {
    const standard = FITS.find(({ mode }) => mode === decoder?.mode)?.symbolRates?.[0];
    if (!decoder || !standard || Math.abs(decoder.symbolRate / standard - 1) < LARGEST_CLOCK_OFFSET) continue;
    const implied = impliedSampleRate(sampleRate, decoder.symbolRate / standard);
    return `That is not the usual symbol rate of ${decoder.mode}. If the samples are really ${formatHertz(implied, 'S/s')}, give --sample-rate ${hertzWord(implied)}.`;
  }
  return null;
}
