import { MARKER, PERIOD_VALUES } from './interleaver.js';

/** The markers of so many periods are added up: 32 ms, after which the best wrong place is five deviations behind. */
export const FOLDED_PERIODS = 64;
export const SEARCHED_VALUES = (FOLDED_PERIODS + 1) * PERIOD_VALUES;

/** How the interleaver's markers lie in a stretch of soft values, which tells the order and the signs of the rails. */
export interface MarkerFit {
  start: number;
  /** 1 if the two values of each pair come in the reverse order. */
  swap: 0 | 1;
  /** Of the first and of the second value of a pair, as it was sent. */
  signs: [number, number];
  /** The markers' amplitude over the RMS of all values: 0.78 at Es/N0 2 dB, and about 0.15 in noise. */
  correlation: number;
}

const folded = new Float64Array(PERIOD_VALUES + MARKER.length);

/** Takes SEARCHED_VALUES values. */
export function fitMarkers(soft: Int8Array): MarkerFit {
  let energy = 1;
  folded.fill(0);
  for (let first = 0; first < FOLDED_PERIODS * PERIOD_VALUES; first += PERIOD_VALUES)
    for (let n = 0; n < folded.length; n++) {
      folded[n] += soft[first + n];
      energy += soft[first + n] ** 2;
    }
  const fullScore = MARKER.length * Math.sqrt((FOLDED_PERIODS * energy) / folded.length);
  let best: MarkerFit = { start: 0, swap: 0, signs: [1, 1], correlation: 0 };
  for (let start = 0; start < PERIOD_VALUES; start++)
    for (const swap of [0, 1] as const) {
      let first = 0;
      let second = 0;
      for (let n = 0; n < MARKER.length; n += 2) {
        first += MARKER[n] * folded[start + n + swap];
        second += MARKER[n + 1] * folded[start + n + 1 - swap];
      }
      const correlation = (Math.abs(first) + Math.abs(second)) / fullScore;
      if (correlation > best.correlation)
        best = { start, swap, signs: [Math.sign(first), Math.sign(second)], correlation };
    }
  return best;
}
