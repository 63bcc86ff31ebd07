// The tables of docs/site.md.
// What each fault of a site costs each mode: npm run bench:site -- [LINK]...
// Fresh draws of the reported faults: npm run bench:site -- draws [COUNT [FIRST_SEED]]
import { deliveryAtSite, SITE_LINKS } from '../test/support/site.js';
import { FIELD_DRAWS } from './support/field-draws.js';
import { checkTarget, printTable } from './support/table.js';

type Link = (typeof SITE_LINKS)[keyof typeof SITE_LINKS];

/** Each link is tried at these steps of Es/N0 above the least that it needs with no fault. */
const COSTS_DB = [0.5, 1, 2, 4, 8];
const STEP_DB = 0.5;
const WANTED_SHARE = 0.9;

/** Scaled to the symbol rate, so that each is the same fault to every mode. */
const FAULTS: Record<string, (link: Link) => object> = {
  Sparks: ({ symbolRate, sampleRate }) => ({
    sparks: { perSecond: symbolRate / 50, lengthSeconds: Math.max(0.05 / symbolRate, 1 / sampleRate), levelDb: 30 },
  }),
  'Long sparks': ({ symbolRate }) => ({
    sparks: { perSecond: symbolRate / 8000, lengthSeconds: 16 / symbolRate, levelDb: 30, periodic: true },
  }),
  Tone: ({ symbolRate }) => ({ tones: [{ offsetHz: 0.21 * symbolRate, levelDb: 5 }] }),
  'Three tones': ({ symbolRate, seconds }) => ({
    tones: [
      { offsetHz: -0.33 * symbolRate, levelDb: 10, driftHzPerSecond: (0.003 * symbolRate) / seconds },
      { offsetHz: 0.07 * symbolRate, levelDb: 0 },
      { offsetHz: 0.41 * symbolRate, levelDb: -6 },
    ],
  }),
  Offset: ({ symbolRate, sampleRate }) => ({ carrierOffsetHz: 0.8 * (sampleRate / 2 - 0.75 * symbolRate) }),
  Neighbour: ({ symbolRate }) => ({ neighbour: { kind: 'bpsk', offsetHz: 1.6 * symbolRate, levelDb: 10 } }),
  Steps: ({ seconds }) => ({ steps: { hertz: 150, everySeconds: Math.min(1, seconds / 3) } }),
  'Phase noise': ({ symbolRate }) => ({
    phaseNoise: { dbcPerHz: -20 - 10 * Math.log10(symbolRate), atHz: symbolRate / 144 },
  }),
  Echo: () => ({ echo: { delaySymbols: 3, levelDb: -10, phaseDegrees: 60 } }),
  Clipping: () => ({ levelDbfs: 0 }),
};

const delivers = (link: Link, esn0Db: number, channel = {}): boolean =>
  deliveryAtSite(link, { ...channel, esn0Db }).delivered >= WANTED_SHARE;

/** The least Es/N0 on the grid at which the link delivers with no fault, by bisection. */
function thresholdOf(link: Link): number {
  let [fails, works] = [link.esn0Db - 16 * STEP_DB, link.esn0Db];
  while (works - fails > STEP_DB) {
    const middle = (works + fails) / 2;
    if (delivers(link, middle)) works = middle;
    else fails = middle;
  }
  return works;
}

function costOf(link: Link, thresholdDb: number, fault: string): string {
  if (fault === 'Neighbour' && link.sampleRate < 4.6 * link.symbolRate) return '';
  const suffices = (costDb: number): boolean => delivers(link, thresholdDb + costDb, FAULTS[fault](link));
  const [least, ...others] = COSTS_DB;
  if (suffices(least)) return String(least);
  const most = others.pop() ?? least;
  return suffices(most) ? String(others.find(suffices) ?? most) : 'fails';
}

function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

function printCosts(names: string[]): void {
  const unknown = names.find((name) => !Object.hasOwn(SITE_LINKS, name));
  if (unknown) refuse(`There is no link "${unknown}". Choose "draws", or from: ${Object.keys(SITE_LINKS).join('; ')}.`);
  const rows = names.map((name) => {
    const short: Link = SITE_LINKS[name as keyof typeof SITE_LINKS];
    // Long enough that the time taken to find a tone is under a tenth of it.
    const link = { ...short, seconds: Math.max(short.seconds, Math.min(20, 80e3 / short.symbolRate)) };
    const thresholdDb = thresholdOf(link);
    const row = [name, `${thresholdDb} dB`, ...Object.keys(FAULTS).map((fault) => costOf(link, thresholdDb, fault))];
    console.error(row.join(' | '));
    return row;
  });
  printTable('Cost of each fault, in dB', ['Link', 'Needs', ...Object.keys(FAULTS)], rows);
}

function printDraws([count = 20, firstSeed = 1]: number[]): void {
  if (![count, firstSeed].every((value) => Number.isInteger(value) && value > 0))
    refuse('Give the count of draws and the first seed as whole numbers from 1, such as: draws 20 1');
  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
  let worstOfAll = 1;
  const rows = Object.entries(FIELD_DRAWS).map(([name, draw]) => {
    const shares = Array.from({ length: count }, (_, n) => draw(firstSeed + n));
    const worst = Math.min(...shares);
    worstOfAll = Math.min(worstOfAll, worst);
    const mean = shares.reduce((sum, share) => sum + share) / count;
    const row = [name, percent(worst), percent(mean), firstSeed + shares.indexOf(worst)];
    console.error(row.join(' | '));
    return row;
  });
  printTable(`Share delivered in ${count} draws`, ['Fault', 'Worst', 'Mean', 'Seed of the worst'], rows);
  checkTarget('at least 90% in every draw', worstOfAll >= WANTED_SHARE, percent(worstOfAll));
}

const words = process.argv.slice(2);
if (words[0] === 'draws') printDraws(words.slice(1).map(Number));
else printCosts(words.length > 0 ? words : Object.keys(SITE_LINKS));
