// What the survey of the band takes for what. `-- TRIALS SYMBOLS` chooses other numbers.
import { MODULATIONS } from '../src/common/survey.js';
import { Random } from '../src/pipeline/transmit/random.js';
import { pskSignal, surveyOf, surveyRandomSignal, THRESHOLDS } from '../test/support/survey.js';
import { checkTarget, printTable } from './support/table.js';

const [trials = 60, symbols = 3000] = process.argv.slice(2).map(Number);
const SAMPLE_RATES = [48e3, 250e3, 1.024e6, 2.4e6];
const OUTCOMES = [...MODULATIONS, 'wrong rate', 'several', 'missed'];

/** A second of something that is not PSK, at a random place and 0 to 20 dB above the noise of the whole band. */
function surveyOther(seed: number, channel: (offsetHz: number, levelDb: number) => object): string {
  const random = new Random(seed);
  const sampleRate = SAMPLE_RATES[random.below(2)];
  const carrier = pskSignal('bpsk', sampleRate / 2, {
    esn0Db: -37,
    ...channel(random.uniform(-0.4, 0.4) * sampleRate, 40 + random.uniform(0, 20)),
  });
  const found = surveyOf({ sampleRate, seconds: 1, seed, noiseDbfs: -30, signals: [carrier] });
  return found.length === 1 ? found[0].modulation : found.length === 0 ? 'missed' : 'several';
}

const cases: [sent: string, right: string, survey: (seed: number) => string][] = [
  ...Object.entries(THRESHOLDS).map(([modulation, esn0Db], index): (typeof cases)[number] => [
    `${modulation} at ${esn0Db} dB`,
    modulation,
    (seed) => surveyRandomSignal(modulation, esn0Db, 1e4 * index + seed, SAMPLE_RATES, symbols),
  ]),
  ['a tone', 'tone', (seed) => surveyOther(seed, (offsetHz, levelDb) => ({ tones: [{ offsetHz, levelDb }] }))],
  [
    'FM speech',
    'unknown',
    (seed) => surveyOther(seed, (offsetHz, levelDb) => ({ neighbour: { kind: 'fm', offsetHz, levelDb } })),
  ],
  ['noise', 'missed', (seed) => surveyOther(seed, () => ({}))],
];

const results = cases.map(([sent, right, survey]) => {
  const outcomes = Array.from({ length: trials }, (_, seed) => survey(seed + 1));
  return { sent, right, count: (outcome: string) => outcomes.filter((other) => other === outcome).length };
});
const seen = OUTCOMES.filter((outcome) => results.some(({ count }) => count(outcome) > 0));
printTable(
  `What was sent, and what it was taken for: ${trials} signals each, the PSK of ${symbols} symbols`,
  ['Sent', ...seen.map((outcome) => (outcome === 'missed' ? 'nothing' : outcome))],
  results.map(({ sent, count }) => [sent, ...seen.map((outcome) => count(outcome) || '')]),
);
for (const { sent, right, count } of results)
  checkTarget(`95% right for ${sent}`, count(right) >= 0.95 * trials, `${count(right)} of ${trials}`);
