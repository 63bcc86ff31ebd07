import { describe, expect, it } from 'vitest';
import { createGenerator, createLink, decode } from '../../support/link.js';
import { decodeWholeAndCut } from '../../support/satellites.js';
import { deliveryAtSite, receiveAtSite, SITE_LINKS } from '../../support/site.js';

const { hrit, lrpt, burst, dsr } = SITE_LINKS;
const SHORT_HRIT = { ...hrit, seconds: 0.4 };
const sparks = (perSecond, lengthSeconds, levelDb = 30) => ({ perSecond, lengthSeconds, levelDb });

describe('the impulse blanker', () => {
  it.each([
    ['HRIT in cu8', { ...SHORT_HRIT, format: 'cu8' }, sparks(120, 1e-4)],
    ['HRIT in cf32, under short and weak ones', { ...SHORT_HRIT, format: 'cf32' }, sparks(5000, 3e-6, 18)],
    ['HRIT at 15 dB', { ...SHORT_HRIT, esn0Db: 15, format: 'cs16' }, { ...sparks(200, 1e-4), periodic: true }],
    ['LRPT in a wide band', { ...lrpt, sampleRate: 1.024e6, seconds: 2.5 }, sparks(100, 2e-4)],
    ['AX.25 in audio', { ...SITE_LINKS['ax25 1,200'], seconds: 4.6, format: 'rf32' }, sparks(100, 6e-5)],
    ['bursts', { ...burst, seconds: 0.5, format: 'cs16' }, sparks(1000, 2e-6)],
  ])('brings back %s, with a true Es/N0', (_, link, fault) => {
    const carrierOffsetHz = link.format === 'rf32' ? 1500 : 0;
    const { delivered, status } = deliveryAtSite(link, { sparks: fault, carrierOffsetHz }, { seed: 1 });
    expect(delivered).toBeGreaterThanOrEqual(0.9);
    expect(Math.abs(status.signal.esn0Db - link.esn0Db)).toBeLessThan(1.5);
    expect(status.site.sparks.perSecond / fault.perSecond).toBeCloseTo(1, 0);
    expect(status.site.sparks.blankedRatio / (fault.perSecond * fault.lengthSeconds)).toBeCloseTo(1, 0);
    expect(status.warnings).toEqual([]);
  });

  it('blanks a spark that is longer than a block', () => {
    const fault = { ...sparks(100, 6e-4), periodic: true };
    const link = { ...dsr, sampleRate: 20e6, symbolRate: 10.24e6, seconds: 0.06, channel: { sparks: fault } };
    expect(receiveAtSite(link).status.site.sparks.blankedRatio).toBeCloseTo(0.06, 1.8);
  });

  it.each([
    ['noise', { ...hrit, esn0Db: -Infinity }],
    ['bursts 40 dB over the noise', { ...burst, esn0Db: 50, format: 'cs16' }],
    ['bursts of 0.3 ms', { ...burst, sampleRate: 2.4e6, symbolRate: 500e3, seconds: 0.1, esn0Db: 25 }],
    ['a strong narrow signal', { ...SITE_LINKS['ax25 1,200'], sampleRate: 250e3, seconds: 3, esn0Db: 50 }],
    ['an input in which only the lowest bit moves', { ...hrit, channel: { levelDbfs: -52 }, seconds: 0.1 }],
  ])('leaves %s alone', (_, link) => {
    expect(receiveAtSite(link).status.site).toMatchObject({ sparks: null, tones: [] });
  });

  it("makes no hole for another sender's pulses outside the channel", () => {
    const link = { ...burst, seconds: 0.5, format: 'cs16' };
    const samples = createGenerator({ ...link, channel: { esn0Db: 16, levelDbfs: -30 } }).record(0.5);
    const words = new Int16Array(Uint8Array.from(samples).buffer);
    for (let n = 0; n < words.length / 2; n++) {
      // Pulses of 0.2 ms, every 2 ms, at 200 kHz.
      const size = n % 1000 < 100 ? 8000 * Math.sin((Math.PI * (n % 1000)) / 100) : 0;
      words[2 * n] += size * Math.cos(0.8 * Math.PI * n);
      words[2 * n + 1] += size * Math.sin(0.8 * Math.PI * n);
    }
    const hexes = (bytes) => decode(bytes, link).output.frames.map(({ hex }) => hex);
    expect(hexes(samples).length).toBeGreaterThan(15);
    expect(hexes(new Uint8Array(words.buffer))).toEqual(hexes(samples));
  });

  it('stops reporting sparks once they have stopped', () => {
    const link = createLink({
      mode: 'ax25',
      symbolRate: 1200,
      sampleRate: 12e3,
      channel: { esn0Db: -Infinity, levelDbfs: -30 },
    });
    link.channel.sparks = { ...sparks(1, 1e-3), periodic: true };
    link.run(6);
    expect(link.receiver.status().site.sparks.perSecond).toBeCloseTo(1, 0);
    link.channel.sparks = null;
    link.run(5.2);
    expect(link.receiver.status().site.sparks).toBeNull();
  });

  it('gives the same however the input is cut, with a tone to notch as well', () => {
    const channel = { esn0Db: 2, levelDbfs: -22, sparks: sparks(300, 5e-5), tones: [{ offsetHz: 1e5, levelDb: 5 }] };
    const [whole, cut] = decodeWholeAndCut(createGenerator({ ...hrit, channel }).record(0.25), hrit);
    expect(whole.frames.length).toBeGreaterThan(9);
    expect(cut).toEqual(whole);
  });
});
