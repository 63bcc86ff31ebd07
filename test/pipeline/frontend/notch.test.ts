import { describe, expect, it } from 'vitest';
import { Ax25Transmitter } from '../../../src/pipeline/modes/ax25/transmitter.js';
import { createLink } from '../../support/link.js';
import { randomBeacons } from '../../support/satellites.js';
import { deliveryAtSite, receiveAtSite, SITE_LINKS } from '../../support/site.js';

const { hrit, lrpt, burst, dsr } = SITE_LINKS;
const tone = (offsetHz, levelDb, driftHzPerSecond = 0) => ({ offsetHz, levelDb, driftHzPerSecond });

describe('the notch', () => {
  it.each([
    ['HRIT', { ...hrit, format: 'cu8' }, [tone(-310e3, 10, 2000), tone(41e3, 3), tone(350e3, -5, -500)]],
    ['DSR', dsr, [tone(123e3, -8)]],
    ['LRPT in a wide band', { ...lrpt, sampleRate: 1.024e6, format: 'cs16', seconds: 3 }, [tone(-9e3, 20, 50)]],
    ['bursts', { ...burst, seconds: 1, format: 'cf32' }, [tone(7e3, 0, 20)]],
  ])('takes tones out of %s, and says where they are', (_, link, tones) => {
    const { delivered, status } = deliveryAtSite(link, { tones, levelDbfs: -26 });
    expect(delivered).toBeGreaterThanOrEqual(0.9);
    expect(Math.abs(status.signal.esn0Db - link.esn0Db)).toBeLessThan(link.mode === 'burst' ? 1.5 : 0.5);
    const found = status.site.tones.toSorted((a, b) => a.offsetHz - b.offsetHz);
    const signalDbfs = -26 - 10 * Math.log10(1 + link.sampleRate / link.symbolRate / 10 ** (link.esn0Db / 10));
    expect(found).toHaveLength(tones.length);
    tones.forEach(({ offsetHz, levelDb, driftHzPerSecond }, n) => {
      expect(Math.abs(found[n].offsetHz - offsetHz - driftHzPerSecond * link.seconds)).toBeLessThan(
        link.symbolRate / 1e4,
      );
      expect(Math.abs(found[n].levelDbfs - signalDbfs - levelDb)).toBeLessThan(1);
    });
  });

  it('takes a tone out of real audio', () => {
    const link = { ...SITE_LINKS['slow ccsds'], sampleRate: 48e3, format: 'rf32' };
    const { delivered, status } = deliveryAtSite(link, { carrierOffsetHz: 11e3, tones: [tone(13.1e3, 6)] });
    expect(delivered).toBeGreaterThanOrEqual(0.9);
    expect(status.site.tones.map(({ offsetHz }) => Math.round(offsetHz))).toEqual([13.1e3]);
  });

  it('follows a tone that comes and goes, and loses next to nothing by it', () => {
    const between = ({ channel, receiver: { seconds } }) =>
      (channel.tones = seconds > 0.3 && seconds < 0.9 ? [tone(2e5, 5)] : []);
    const { delivered, status } = deliveryAtSite({ ...hrit, seconds: 1.5 }, {}, { between });
    expect(delivered).toBeGreaterThanOrEqual(0.9);
    expect(status.site.tones).toEqual([]);
  });

  it('does not report the residue of the carrier as a tone', () => {
    const { delivered, status } = deliveryAtSite(hrit, { carrierOffsetHz: 5e4, tones: [tone(5e4, -10)] });
    expect(delivered).toBeGreaterThanOrEqual(0.9);
    expect(status.site.tones).toEqual([]);
  });

  it('leaves the lines of an endless run of flags alone', () => {
    const frames = randomBeacons(2, 50);
    const transmitter = new Ax25Transmitter(frames.values(), false, { leadFlags: 2000, tailFlags: 2, gapSymbols: 0 });
    const link = createLink({
      ...SITE_LINKS['ax25 9,600'],
      transmitter,
      channel: { esn0Db: 14, carrierOffsetHz: 900 },
    });
    link.run(1.6);
    expect(link.receiver.status().site.tones).toEqual([]);
    link.run(3);
    link.receiver.finish();
    expect(link.output.frames).toHaveLength(2);
  });

  it.each([
    ['long preambles', { ...burst, options: { preambleSymbols: 4096, gapSymbols: 0 } }],
    ["DSR's sync words", { ...dsr, esn0Db: 40, seconds: 0.2 }],
    ['a narrow signal in a wide band', { ...SITE_LINKS['slow ccsds'], sampleRate: 1e6, esn0Db: 30, seconds: 1.5 }],
  ])('finds no tone in %s', (_, link) => {
    const tones = [];
    const { passed } = receiveAtSite({
      ...link,
      between: ({ receiver }) => tones.push(...receiver.status().site.tones),
    });
    expect(passed).toBeGreaterThan(3);
    expect(tones).toEqual([]);
  });
});
