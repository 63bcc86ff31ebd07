import { describe, expect, it } from 'vitest';
import { SearchPlan } from '../../../../src/pipeline/demod/tracking/search-plan.js';
import { capture, FIXTURES } from '../../../support/fixtures.js';
import { decode } from '../../../support/link.js';
import { listedFrames } from '../../../support/satellites.js';
import { receiveAtSite, SITE_LINKS } from '../../../support/site.js';
import { linkOf, NAMES, SYMBOL_RATE } from './signals.js';

const WIDE = { sampleRate: 8 * SYMBOL_RATE };

describe('the search', () => {
  it.each([
    ['dsr', -430e3, 4],
    ['isdb-s', 170e3, 2.4],
    ['bpsk', 510e3, 4],
    ['qpsk', -1.2e6, 8],
    ['oqpsk', 65e3, 8],
    ['oqpsk', -900e3, 8],
  ])('finds %s %d Hz off by itself, at %d samples a symbol', (name, carrierOffsetHz, samplesPerSymbol) => {
    const link = linkOf(name, { carrierOffsetHz }, { sampleRate: samplesPerSymbol * SYMBOL_RATE });
    link.leadIn();
    expect(link.deliveredShare()).toBeGreaterThanOrEqual(0.9);
    expect(Math.abs(link.status().signal.carrierOffsetHz - carrierOffsetHz)).toBeLessThan(200);
  });

  it.each([
    [{ frequencyHz: 1.7e9 }, 200e3, true],
    [{ frequencyHz: 1.7e9 }, 400e3, false],
    [{ options: { carrier: { searchHz: 100e3 } } }, 400e3, false],
    [{ options: { carrier: { searchHz: 450e3 } }, frequencyHz: 1.7e9 }, 400e3, true],
  ])('with %j, reaches a carrier %d Hz off: %s', (settings, carrierOffsetHz, found) => {
    const link = linkOf('qpsk', { carrierOffsetHz }, { ...WIDE, ...settings });
    link.run(0.12);
    expect(link.status().lock.frame).toBe(found);
  });

  it.each([0, 100e3])('moves on from a stronger signal at %d Hz that gives no frames', (offsetHz) => {
    const link = linkOf('bpsk', { carrierOffsetHz: -700e3, neighbour: { kind: 'bpsk', offsetHz, levelDb: 12 } }, WIDE);
    link.run(0.4);
    expect(link.status()).toMatchObject({ lock: { frame: true }, fec: { failed: 0 } });
  });

  it('finds a signal that comes up in an empty sky as soon as one that was there from the start', () => {
    const link = linkOf('oqpsk', { esn0Db: -Infinity }, WIDE);
    link.run(0.3);
    expect(link.output.events).toEqual([]);
    link.channel.esn0Db = 2;
    // Up to a try until the next one starts, one frame until a marker, and that frame.
    link.run((3.2 * 8192) / SYMBOL_RATE);
    expect(link.status().lock.frame).toBe(true);
  });

  it.each([56.8e3, 20e3])('loses no time on an alias of weak LRPT that is %d Hz off', (carrierOffsetHz) => {
    for (const seed of [1, 4, 7]) {
      const link = { ...SITE_LINKS.lrpt, seconds: 0.5, esn0Db: 2, seed };
      expect(receiveAtSite({ ...link, channel: { carrierOffsetHz } }).pieces.length).toBeGreaterThan(0);
    }
  });

  it('keeps a carrier that drifts out of the band in which it was found', () => {
    const link = linkOf('bpsk', { esn0Db: 4 }, { sampleRate: 6.1 * SYMBOL_RATE });
    link.leadIn();
    link.channel.driftHzPerSecond = 40e3;
    link.run(3);
    expect(link.status()).toMatchObject({ sync: { losses: 0 }, fec: { failed: 0 } });
  });

  it('tries the expected place, then new candidates by their distance, then each in turn', () => {
    const plan = new SearchPlan(100, 1);
    const range = { expectedHz: 1000, nearHz: 11, widestHz: 600 };
    plan.surveyed([500, 1200, 1900, 700]);
    const places = Array.from({ length: 7 }, (_, seconds) => plan.next(seconds, range).centreHz);
    expect(places).toEqual([1000, 1200, 700, 500, 1200, 700, 500]);
  });

  it('tries rarely where there is nothing, or nothing but a far signal that never locks', () => {
    const triesOf = (candidatesHz) => {
      const plan = new SearchPlan(100, 1);
      plan.surveyed(candidatesHz);
      const places = Array.from({ length: 1000 }, (_, n) => plan.next(n, { expectedHz: 0, nearHz: 11, widestHz: 600 }));
      return places.filter(Boolean).length;
    };
    expect(triesOf([])).toBeLessThan(40);
    expect(triesOf([300])).toBeLessThan(120);
    expect(triesOf([5])).toBe(1000);
  });

  it.skipIf(!FIXTURES)('gives all that was sent in field/lrit-crystal', () => {
    const settings = { mode: 'ccsds', sampleRate: 1.024e6, symbolRate: 128e3 };
    const { output } = decode(capture('field/lrit-crystal_1024k.cs8'), settings);
    expect(output.frames.map(({ hex }) => hex)).toEqual(expect.arrayContaining(listedFrames('field/lrit-crystal')));
  });
});

it.each(NAMES.map((name, n) => [name, n % 2 ? 'cs8' : 'cf32']))(
  'changes nothing in %s from %s when it is retuned by 200 Hz four times a second',
  (name, format) => {
    const [retuned, steady] = [200, 0].map((stepHz) => {
      const link = linkOf(name, {}, { format });
      for (let step = 1; step <= (name === 'isdb-s' ? 7 : 3); step++) {
        link.run(0.25);
        link.receiver.retune({ offsetHz: step * stepHz, shiftHz: 0 });
      }
      return link.status();
    });
    expect(retuned.sync).toMatchObject({ state: 'locked', losses: 0 });
    expect(retuned.fec.blocks).toBeGreaterThan(0);
    expect(retuned.fec).toEqual({ ...steady.fec, failed: 0 });
  },
);
