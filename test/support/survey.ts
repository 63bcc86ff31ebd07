import { surveyBand } from '../../src/pipeline/measure/survey/survey.js';
import { Random } from '../../src/pipeline/transmit/random.js';
import { asCu8, mixBand, randomPsk } from './band.js';

/** The Es/N0 at which each modulation must be told. */
export const THRESHOLDS = { bpsk: 3, qpsk: 5, oqpsk: 5, sdpsk: 8, '8psk': 14 };

export function pskSignal(modulation, symbolRate, channel, seed = 1, burst = undefined) {
  return { transmitter: randomPsk(modulation, seed, burst), symbolRate, rollOff: 0.35, ...channel };
}

export function surveyOf(band) {
  return surveyBand({ bytes: asCu8(mixBand(band)), format: 'cu8', sampleRate: band.sampleRate });
}

/**
 * Surveys one random signal: its rate from 1,200 sym/s to half the sample rate, anywhere in the band, with a roll-off
 * from 0.25 to 0.6. Returns the modulation that was named, or what else was wrong.
 */
export function surveyRandomSignal(modulation, esn0Db, seed, sampleRates, symbols) {
  const random = new Random(seed);
  const sampleRate = sampleRates[random.below(sampleRates.length)];
  const symbolRate = 1200 * (sampleRate / 2400) ** random.uniform();
  const rollOff = random.uniform(0.25, 0.6);
  const carrierOffsetHz = (random.uniform(-0.9, 0.9) * (sampleRate - (1 + rollOff) * symbolRate)) / 2;
  const signal = pskSignal(modulation, symbolRate, { esn0Db, rollOff, carrierOffsetHz, dc: 0.01 }, seed);
  const found = surveyOf({ sampleRate, seconds: symbols / symbolRate, seed, signals: [signal] });
  if (found.length !== 1) return found.length === 0 ? 'missed' : 'several';
  const rateIsRight = Math.abs(found[0].symbolRate / symbolRate - 1) < 0.01;
  return found[0].modulation === modulation && !rateIsRight ? 'wrong rate' : found[0].modulation;
}
