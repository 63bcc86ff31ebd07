import type { SiteFindings } from '../../common/site.js';
import { clamp, fromDecibels, toDecibels } from '../../common/units.js';
import type { Planar } from '../dsp/planar.js';

/** A matched filter's own error is about this far down, so nothing better can be measured. */
const BEST_ESN0_DB = 40;
const WORST_ESN0_DB = -20;

/**
 * The share of the power that is signal, from the second and fourth moments (M2M4; Pauluzzi and Beaulieu, 2000). It
 * holds for any PSK in Gaussian noise, at any phase, and needs no decisions.
 */
export function signalShareOf(kurtosis: number): number {
  return Math.sqrt(Math.min(1, Math.max(0, 2 - kurtosis)));
}

export function esn0DbOf(signalShare: number): number {
  return clamp(toDecibels(signalShare / (1 - signalShare)), WORST_ESN0_DB, BEST_ESN0_DB);
}

/** Es/N0 of the symbols from 1 to `last`, whose values are known to be right. Differential `points` are the steps. */
export function esn0DbOfKnown(
  { i, q }: Planar,
  values: Uint8Array,
  last: number,
  points: Planar,
  differential: boolean,
): number {
  let [signal, noise] = [0, 0];
  for (let n = 1; n <= last; n++) {
    const pointI = points.i[values[n]];
    const pointQ = points.q[values[n]];
    if (!differential) {
      signal += 1;
      noise += (i[n] - pointI) ** 2 + (q[n] - pointQ) ** 2;
    } else {
      // The symbol before, turned by the step, is a second look at this one with noise of its own.
      const otherI = i[n - 1] * pointI - q[n - 1] * pointQ;
      const otherQ = i[n - 1] * pointQ + q[n - 1] * pointI;
      signal += i[n] * otherI + q[n] * otherQ;
      noise += ((i[n] - otherI) ** 2 + (q[n] - otherQ) ** 2) / 2;
    }
  }
  return esn0DbOf(Math.max(0, signal) / (Math.max(0, signal) + noise));
}

/** What the input did to the samples that a demodulator measured. */
export interface InputFaults {
  samplesPerSymbol: number;
  symbolRate: number;
  clippedRatio: number;
  sparks: SiteFindings['sparks'];
}

/** No more than this share of the measured noise is put down to blanking, since sparks come unevenly. */
const MOST_BLANKING_SHARE = 0.6;

/** A hard limiter at 1.5 samples a symbol adds 7 dB, the most that was seen. */
const MOST_CLIPPING_GAIN_DB = 8;

/** A demodulator's Es/N0, less what clipping adds to it and with what blanking takes from it. */
export function trueEsn0Db(measuredDb: number, faults: InputFaults): number {
  const unblankedDb = measuredDb + blankingLossDb(measuredDb, faults);
  return unblankedDb - clippingGainDb(unblankedDb, faults);
}

/** A share b of the symbols that is zeroed raises the kurtosis by b, which reads as noise of b / 2. */
function blankingLossDb(measuredDb: number, { sparks, symbolRate }: InputFaults): number {
  if (!sparks) return 0;
  const sparkSymbols = (sparks.blankedRatio / sparks.perSecond) * symbolRate;
  const noise = (sparks.blankedRatio / 2) * Math.min(1, sparkSymbols);
  return -toDecibels(1 - Math.min(MOST_BLANKING_SHARE, noise * fromDecibels(measuredDb)));
}

/**
 * Clipping flattens the envelope, whose swing M2M4 takes for the noise. In simulations of BPSK, QPSK and 8PSK from 0 to
 * 25 dB and 1.4 to 20 samples a symbol, it took at most this share off the kurtosis above 1.
 */
function clippingGainDb(measuredDb: number, { clippedRatio, samplesPerSymbol }: InputFaults): number {
  if (clippedRatio === 0) return 0;
  // Noise outside the channel takes much of the clipping on itself, unless the signal is most of the input.
  const inputShare = 1 / (1 + samplesPerSymbol * fromDecibels(-measuredDb));
  const reaching = inputShare + (1 - inputShare) / Math.cbrt(samplesPerSymbol);
  const flattening = 0.72 * Math.min(1, 1.3 * Math.sqrt(clippedRatio)) * reaching;
  const share = 1 / (1 + fromDecibels(-measuredDb));
  const kurtosis = 1 + (1 - share * share) / (1 - flattening);
  return clamp(measuredDb - esn0DbOf(signalShareOf(kurtosis)), 0, MOST_CLIPPING_GAIN_DB);
}
