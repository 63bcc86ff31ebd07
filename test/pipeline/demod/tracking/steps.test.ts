import { describe, expect, it } from 'vitest';
import { StepSearch } from '../../../../src/pipeline/demod/tracking/step-search.js';
import { allocateIntegers } from '../../../../src/pipeline/dsp/planar.js';
import { Workspace } from '../../../../src/pipeline/kernels/workspace.js';
import { Random } from '../../../../src/pipeline/transmit/random.js';
import { deliveryAtSite, receiveAtSite, SITE_LINKS } from '../../../support/site.js';

const LRPT = { ...SITE_LINKS.lrpt, seconds: 1.5, esn0Db: 3 };
const LRPT_QPSK = { ...LRPT, options: { transmit: { modulation: 'qpsk' } } };
const BPSK = { ...SITE_LINKS.hrit, sampleRate: 300e3, symbolRate: 128e3, seconds: 1.5, esn0Db: 0 };
const ISDB = { ...SITE_LINKS['isdb-s'], seconds: 0.9, esn0Db: 9 };

describe('steps of frequency', () => {
  it.each([
    ['LRPT', 150, LRPT],
    ['LRPT', -1000, LRPT],
    ['LRPT in QPSK', -25, LRPT_QPSK],
    ['LRPT in QPSK', 150, LRPT_QPSK],
    ['BPSK', 700, BPSK],
  ])('cost %s no frame at %d Hz', (_, hertz, link) => {
    const { delivered, status } = deliveryAtSite(link, { steps: { hertz, everySeconds: 0.31 } });
    expect(delivered).toBe(1);
    expect(status.sync.losses).toBe(0);
  });

  it('leave the frames their times', () => {
    const [steady, stepped] = [0, 150].map(
      (hertz) => deliveryAtSite(LRPT, { steps: { hertz, everySeconds: 0.31 } }).output.frames,
    );
    expect(stepped.map(({ seconds }) => seconds)).toEqual(steady.map(({ seconds }) => expect.closeTo(seconds, 4)));
  });

  it.each([150, -2000])('cost ISDB-S only a few slots at %d Hz', (hertz) => {
    expect(deliveryAtSite(ISDB, { steps: { hertz, everySeconds: 0.31 } }).delivered).toBeGreaterThan(0.95);
  });

  it.each([2, 4] as const)('are looked for in symbols to the power %d, as the plain sum has it', (power) => {
    const [workspace, random] = [new Workspace(), new Random(power)];
    const symbols = allocateIntegers(workspace, 72);
    for (const rail of [symbols.i, symbols.q]) rail.set(Array.from(rail, () => 1000 * random.gaussian()));
    const sum = [0, 0];
    for (let n = 8; n < 72; n++) {
      const [x, y] = [symbols.i[n], symbols.q[n]];
      const angle = power * Math.atan2(y, x) + (power === 4 ? Math.PI : 0);
      sum[0] += (x * x + y * y) * Math.cos(angle);
      sum[1] += (x * x + y * y) * Math.sin(angle);
    }
    const found = new StepSearch(workspace, power, 64, 64).sumOf(symbols, 8, 64);
    expect([...found]).toEqual(sum.map((part) => expect.closeTo(part, -3)));
  });
});

it('keeps ISDB-S from slipping under phase noise that its decisions cannot follow', () => {
  const channel = { esn0Db: 10.3, phaseNoise: { dbcPerHz: -76.5, atHz: 10e3 } };
  expect(deliveryAtSite(ISDB, channel).delivered).toBeGreaterThan(0.9);
});

it('finds the carrier of ISDB-S, and not an alias of its pilots, wherever phase noise has taken the headers', () => {
  const channel = { esn0Db: 10.3, phaseNoise: { dbcPerHz: -76.5, atHz: 10e3 } };
  for (let seed = 1; seed <= 12; seed++) {
    const { sync } = receiveAtSite({ ...ISDB, seconds: 0.09, seed, channel }).status;
    expect(sync).toMatchObject({ state: 'locked', losses: 0 });
  }
});
