import { describe, expect, it } from 'vitest';
import { deliveryAtSite, SITE_LINKS } from '../../../support/site.js';

const SLOW = { ...SITE_LINKS['ax25 1,200'], sampleRate: 32e3 };
const FAST = { ...SITE_LINKS['ax25 9,600'], sampleRate: 48e3 };
const CCSDS = { ...SITE_LINKS['slow ccsds'], sampleRate: 48e3 };
const AUDIO = { ...SLOW, format: 'rf32' };

describe('the windowed demodulator', () => {
  it.each([
    ['BPSK that is nearer to the expected place', SLOW, 4e3, { kind: 'bpsk', offsetHz: -1e3, levelDb: 0 }],
    ['BPSK that is 20 dB stronger', SLOW, 0, { kind: 'bpsk', offsetHz: 2.5e3, levelDb: 20 }],
    ['FM speech', SLOW, -7e3, { kind: 'fm', offsetHz: 1e3, levelDb: 15 }],
    ['BPSK in the same audio', AUDIO, 1.5e3, { kind: 'bpsk', offsetHz: 6e3, levelDb: 6 }],
    ['FM speech at 9,600 sym/s', FAST, 6e3, { kind: 'fm', offsetHz: -6.5e3, levelDb: 10 }],
    ['BPSK, in CCSDS', CCSDS, 3e3, { kind: 'bpsk', offsetHz: -11e3, levelDb: 6 }],
  ])('hears a signal beside %s', (_, link, carrierOffsetHz, neighbour) => {
    const { delivered, status } = deliveryAtSite(link, { carrierOffsetHz, neighbour, levelDbfs: -28 });
    expect(delivered).toBeGreaterThanOrEqual(0.9);
    expect(Math.abs(status.signal.carrierOffsetHz - carrierOffsetHz)).toBeLessThan(50);
  });

  it('tries carriers in turn where it reads only one', () => {
    const neighbour = { kind: 'bpsk', offsetHz: -3e3, levelDb: 3 };
    expect(deliveryAtSite(CCSDS, { carrierOffsetHz: 11e3, neighbour }).delivered).toBeGreaterThan(0.5);
  });

  it.each([
    ['AX.25 at 1,200 sym/s', SLOW, 150, 1, 0],
    ['the same against Doppler', SLOW, 200, 1.1, -180],
    ['the same, four times a second', SLOW, -50, 0.25, 200],
    ['the same, of a quarter of the symbol rate', SLOW, 300, 1, 0],
    ['AX.25 at 9,600 sym/s', FAST, 1000, 0.3, 0],
    ['CCSDS', { ...CCSDS, esn0Db: 4 }, -300, 0.5, 0],
  ])('rides through steps of frequency in %s', (_, link, hertz, everySeconds, driftHzPerSecond) => {
    const channel = { steps: { hertz, everySeconds }, driftHzPerSecond };
    expect(deliveryAtSite(link, channel).delivered).toBeGreaterThanOrEqual(0.9);
  });

  it('takes out steps that come just before the ends of bursts', () => {
    const channel = { esn0Db: 14, steps: { hertz: -150, everySeconds: 1.06 } };
    expect(deliveryAtSite({ ...SLOW, seconds: 4.5 }, channel).delivered).toBe(1);
  });

  it('gives a frame once when its image is heard too', () => {
    const { pieces, delivered } = deliveryAtSite(
      { ...SLOW, seconds: 4 },
      { carrierOffsetHz: 4e3, imbalanceDb: 3, esn0Db: 35 },
    );
    expect(delivered).toBe(1);
    expect(new Set(pieces).size).toBe(pieces.length);
  });
});
