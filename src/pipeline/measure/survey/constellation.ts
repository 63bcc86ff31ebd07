import type { Modulation } from '../../../common/survey.js';
import { clamp, fromDecibels } from '../../../common/units.js';
import { FourierPlan } from '../../dsp/fourier-plan.js';
import type { Planar } from '../../dsp/planar.js';
import { esn0DbOf, signalShareOf } from '../esn0.js';
import { piecesOf, powerOfTwoFrom, quantile } from './signal.js';

export interface Constellation {
  modulation: Modulation;
  esn0Db: number;
  /** The carrier's frequency, in turns a symbol. */
  carrierTurns: number;
}

/** The M-th power strips the data. Where every other symbol is turned by half a step, its line is at half the rate. */
const ORDERS = [
  { order: 2, plain: 'bpsk', rotating: 'sdpsk' },
  { order: 4, plain: 'qpsk', rotating: 'sdqpsk' },
  { order: 8, plain: '8psk', rotating: null },
] as const;

const LOWEST_ESN0_DB = -4;
export const LONGEST_RUN = 2048;
const SHORTEST_RUN = 128;
const MOST_RUNS = 64;
/** Runs are as short as gives the line this ratio over the noise, so that Doppler drift does not smear it. */
const LINE_RATIOS = [18, 72];
/** Of the line's power that PSK would give. A preamble of a lower order gives less. */
const LEAST_LINE_SHARE = 0.4;
/** A run with this share of its power in one line holds a carrier or an idle pattern, whose powers have lines too. */
const CARRIER_SHARE = 0.25;
const LEAST_DATA_SHARE = 0.15;
/** Few enough symbols that a fading level does not read as noise. */
const MOMENT_SYMBOLS = 512;
/** The sixth moment of 16-QAM is 0.16 below that of noisy PSK with the same fourth. */
const QAM_DEFICIT = 0.07;

function runsOf(chunks: Planar[], longest: number, most: number): Planar[] {
  const runs = chunks.flatMap(({ i, q }) =>
    piecesOf([{ first: 0, end: i.length }], longest, Infinity).map(({ first, end }) => ({
      i: i.subarray(first, end),
      q: q.subarray(first, end),
    })),
  );
  return piecesOf([{ first: 0, end: runs.length }], 1, most).map(({ first }) => runs[first]);
}

/** The share of the power that is signal (M2M4), and whether the signal has more than one amplitude. */
function measureMoments(chunks: Planar[]): { share: number; manyAmplitudes: boolean } {
  let [fourth, sixth, count] = [0, 0, 0];
  for (const { i, q } of runsOf(chunks, MOMENT_SYMBOLS, Infinity)) {
    const powers = i.map((x, n) => x * x + q[n] * q[n]);
    const mean = powers.reduce((sum, power) => sum + power, 0) / powers.length;
    if (mean === 0) continue;
    for (const power of powers) {
      fourth += (power / mean) ** 2;
      sixth += (power / mean) ** 3;
    }
    count += powers.length;
  }
  const share = signalShareOf(fourth / count);
  const noise = 1 - share;
  const sixthOfPsk = share ** 3 + 9 * share ** 2 * noise + 18 * share * noise ** 2 + 6 * noise ** 3;
  return { share, manyAmplitudes: share > 0.7 && sixthOfPsk - sixth / count > QAM_DEFICIT + 3 / Math.sqrt(count) };
}

/** The strongest line in the M-th power of the symbols' phases (Viterbi and Viterbi, 1983). Noise has a mean of 1. */
function lineOf({ i, q }: Planar, order: number): { ratio: number; turns: number } {
  const plan = FourierPlan.of(4 * powerOfTwoFrom(Math.max(16, i.length)));
  plan.input.i.fill(0);
  plan.input.q.fill(0);
  for (let n = 0; n < i.length; n++) {
    const angle = order * Math.atan2(q[n], i[n]);
    plan.input.i[n] = Math.cos(angle);
    plan.input.q[n] = Math.sin(angle);
  }
  const powers = plan.powers();
  let best = 0;
  for (let bin = 1; bin < plan.size; bin++) if (powers[bin] > powers[best]) best = bin;
  return { ratio: powers[best] / i.length, turns: best / plan.size };
}

/** The frequencies of the line in the runs that have it, and how many runs were looked at. */
function findLines(runs: Planar[], order: number, coherence: number): { turns: number[]; of: number } {
  const data = runs.filter((run) => lineOf(run, 1).ratio < CARRIER_SHARE * run.i.length);
  const turns = data.flatMap((run) => {
    const { ratio, turns } = lineOf(run, order);
    // The fewer the runs, the further each must stand above the highest peak of noise.
    const aboveNoise = Math.log(run.i.length) + 2.5 + 8 / data.length;
    return ratio > Math.max(aboveNoise, LEAST_LINE_SHARE * coherence * run.i.length) ? [turns] : [];
  });
  return { turns, of: data.length < LEAST_DATA_SHARE * runs.length ? Infinity : data.length };
}

/** Names the lowest order of PSK that most of the symbols show. Each chunk may have its own phase and frequency. */
export function classify(chunks: Planar[]): Constellation | null {
  const { share, manyAmplitudes } = measureMoments(chunks);
  const esn0Db = esn0DbOf(share);
  if (!(esn0Db >= LOWEST_ESN0_DB)) return null;
  for (const { order, plain, rotating } of ORDERS) {
    if (order > 2 && manyAmplitudes) return null;
    // Phase noise of variance N0 / 2Es, multiplied by the order, leaves this share of the power in the line.
    const coherence = Math.exp(-(order ** 2) / (2 * fromDecibels(esn0Db)));
    for (const ratio of LINE_RATIOS) {
      const longest = clamp(powerOfTwoFrom(ratio / coherence), SHORTEST_RUN, LONGEST_RUN);
      const lines = findLines(runsOf(chunks, longest, MOST_RUNS), order, coherence);
      for (const [modulation, centre] of [
        [plain, 0],
        [rotating, 0.5],
      ] as const) {
        const offsets = lines.turns
          .map((turns) => turns - centre - Math.round(turns - centre))
          .filter((offset) => rotating === null || Math.abs(offset) < 0.25);
        if (modulation && offsets.length > lines.of / 2)
          return { modulation, esn0Db, carrierTurns: quantile(offsets) / order };
      }
    }
  }
  return null;
}
