import { describe, expect, it } from 'vitest';
import { createGenerator, createLink } from '../../support/link.js';
import { decodeWholeAndCut } from '../../support/satellites.js';
import { deliveryAtSite, receiveAtSite, SITE_LINKS } from '../../support/site.js';

const { burst } = SITE_LINKS;
const AX25 = { ...SITE_LINKS['ax25 9,600'], sampleRate: 250e3 };

describe('the search that widens', () => {
  it.each([
    ['AX.25 at 9,600 sym/s', AX25, -54e3],
    ['AX.25 at 1,200 sym/s', { ...SITE_LINKS['ax25 1,200'], sampleRate: 1.024e6, seconds: 3 }, 400e3],
    ['AX.25 just past the first reach', AX25, 12.5e3],
    ['slow CCSDS at 0 dB', { ...SITE_LINKS['slow ccsds'], esn0Db: 0, seconds: 3 }, 30e3],
    ['bursts', { ...burst, seconds: 0.5 }, 87e3],
    ['bursts of 2,000 bytes', { ...burst, seconds: 0.6, options: { payloadBytes: 2000 } }, 120e3],
    ['bursts just past the first reach', { ...burst, seconds: 0.5 }, -16e3],
  ])('finds %s, and gives each frame once', (_, link, carrierOffsetHz) => {
    const { delivered, status, output } = deliveryAtSite(link, { carrierOffsetHz });
    expect(delivered).toBeGreaterThanOrEqual(0.9);
    expect(Math.abs(status.signal.carrierOffsetHz - carrierOffsetHz)).toBeLessThan(link.symbolRate / 100);
    const times = output.frames.map(({ seconds }) => seconds);
    expect(times.filter((seconds, n) => seconds - times[n - 1] < 100 / link.symbolRate)).toEqual([]);
    expect(status.sync).toMatchObject({ acquisitions: 1, losses: 0 });
  });

  it('gets past a stronger station that is nearer, and past a tone', () => {
    const neighbour = { kind: 'bpsk', offsetHz: 28e3, levelDb: 10 };
    const channel = { carrierOffsetHz: -50e3, neighbour, tones: [{ offsetHz: -25e3, levelDb: 15 }], levelDbfs: -28 };
    expect(deliveryAtSite({ ...AX25, seconds: 3 }, channel).delivered).toBeGreaterThanOrEqual(0.9);
  });

  it.each([
    ['searchHz', { options: { carrier: { searchHz: 30e3 } } }],
    ['what a crystal can do', { frequencyHz: 145e6 }],
  ])('goes no further than %s', (_, limit) => {
    for (const link of [AX25, burst]) {
      const far = { ...link, ...limit, seconds: 0.4, channel: { carrierOffsetHz: 70e3 } };
      expect(receiveAtSite(far).output.frames).toEqual([]);
    }
  });

  it('follows a carrier that drifts out of the first reach', () => {
    const link = { ...AX25, sampleRate: 96e3, seconds: 4, options: { carrier: { driftHzPerSecond: 1000 } } };
    expect(deliveryAtSite(link, { carrierOffsetHz: 10.5e3, driftHzPerSecond: 900 }).delivered).toBe(1);
  });

  it('says which --ppm would centre the carrier', () => {
    // A crystal that is 40 ppm fast tunes 17.48 kHz too high.
    const link = {
      ...AX25,
      seconds: 0.6,
      frequencyHz: 437e6,
      offsetHz: 5e3,
      channel: { carrierOffsetHz: 5e3 - 17.48e3 },
    };
    expect(receiveAtSite(link).status.site.crystalPpm).toBeCloseTo(40, 0);
  });

  it('keeps the place through a break in the stream, and when the user centres it', () => {
    const link = createLink({ ...AX25, channel: { esn0Db: 14, carrierOffsetHz: 40e3 } });
    link.run(0.6);
    link.receiver.skip(0);
    link.run(0.6);
    const before = link.output.frames.length;
    link.receiver.retune({ offsetHz: 40e3, shiftHz: 0 });
    link.run(0.6);
    expect(link.output.frames.length - before).toBeGreaterThanOrEqual(4);
    expect(link.output.events.map(({ type }) => type)).toEqual(['locked', 'lost', 'locked']);
  });

  it('gives the same however the input is cut', () => {
    const bytes = createGenerator({ ...AX25, channel: { esn0Db: 12, carrierOffsetHz: 40e3 } }).record(0.7);
    const [whole, cut] = decodeWholeAndCut(bytes, AX25);
    expect(whole.frames.length).toBeGreaterThan(3);
    expect(cut).toEqual(whole);
  });
});
