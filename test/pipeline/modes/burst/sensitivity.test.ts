import { describe, expect, it } from 'vitest';
import { perfectDelivery } from '../../../support/burst-measurements.js';
import { delivery, randomBursts, receive, render } from '../../../support/burst-modulator.js';

const WORKING_POINTS = [
  ['bpsk', 8],
  ['qpsk', 11],
  ['8psk', 16],
  ['16qam', 18],
  ['sdpsk', 8],
  ['sdqpsk', 12],
];
const TRACKINGS = ['separate', 'alternating', 'split'];

describe('bursts in noise, up to 1% and 100 ppm off and 30 symbols apart', () => {
  describe.each(WORKING_POINTS)('%s at %d dB', (modulation, esn0Db) => {
    it.each([2, 3.137, 7.9])('delivers at least 17 in 20 at %d samples a symbol', (samplesPerSymbol) => {
      const { ratio, wrong } = delivery({
        modulation,
        esn0Db,
        count: 250,
        samplesPerSymbol,
        seed: 10 * samplesPerSymbol,
      });
      expect(ratio).toBeGreaterThanOrEqual(0.85);
      expect(ratio).toBeLessThan(perfectDelivery(modulation, esn0Db) + 0.045);
      expect(wrong).toBe(0);
    });

    const trackings = TRACKINGS.slice(0, ['qpsk', '8psk', '16qam'].includes(modulation) ? 3 : 2);
    it.each(trackings)('holds 2,000 bytes with the clock 200 ppm off either way, with %s samples', (tracking) => {
      const bursts = randomBursts({ modulation, count: 2, payloadBytes: 2000 });
      const ppms = [200, -200];
      const samples = render(
        bursts.map((burst, n) => ({ ...burst, ppm: ppms[n] })),
        { esn0Db: esn0Db + 7, samplesPerSymbol: 2.2 },
      );
      const options = { modulation, payloadBytes: 2000, retries: 0, clock: { tracking } };
      const { hexes, status } = receive(samples, { samplesPerSymbol: 2.2, options });
      expect(hexes.map((hex) => bursts.findIndex((burst) => burst.hex === hex))).toEqual([0, 1]);
      expect(Math.abs(status.signal.clockOffsetPpm + 200)).toBeLessThan(30);
      // The slow sender's last symbol comes 200 ppm of the burst late, in steps of a 32nd of a symbol.
      const { stepsLater, stepsEarlier, counter } = status.payload.clock;
      expect((stepsLater - stepsEarlier) / 32 / (200e-6 * bursts[1].symbols.length)).toBeCloseTo(1, 0.5);
      expect(Math.abs(counter)).toBeLessThan(8);
    });

    it('gets a burst that is 20 dB weaker than the one before it', () => {
      const bursts = randomBursts({ modulation, count: 8 }).map((burst, n) => ({ ...burst, gainDb: n % 2 ? 0 : 20 }));
      const { hexes } = receive(render(bursts, { esn0Db: esn0Db + 4 }), { options: { modulation } });
      expect(hexes).toEqual(bursts.map(({ hex }) => hex));
    });
  });

  describe.each(['vernier', 'early-late', 'correlation'])('acquired by %s', (acquisition) => {
    it.each(TRACKINGS)('delivers QPSK at 18 dB from any phase of the clock, with %s samples', (tracking) => {
      const options = { retries: 0, clock: { acquisition, tracking } };
      for (let eighth = 0; eighth < 8; eighth++) {
        const bursts = randomBursts({ count: 20, seed: eighth });
        const aligned = bursts.map((burst) => ({ ...burst, start: Math.floor(burst.start) + eighth / 8 }));
        const samples = render(aligned, { esn0Db: 18, samplesPerSymbol: 2, seed: eighth });
        expect(receive(samples, { samplesPerSymbol: 2, options }).hexes.length).toBeGreaterThanOrEqual(18);
      }
    });
  });

  it('gains from the vernier where the preamble is too short for the loop alone', () => {
    const [vernier, loop] = ['vernier', 'early-late'].map((acquisition) => {
      const options = { preambleSymbols: 4, retries: 0, clock: { acquisition } };
      return delivery({ modulation: '16qam', esn0Db: 26, count: 200, options }).ratio;
    });
    expect(vernier).toBeGreaterThan(0.95);
    expect(loop).toBeLessThan(vernier - 0.05);
  });

  it('gains from each better detector, and counts the bits that it corrected', () => {
    const [conventional, fourChip, soft] = ['conventional', 'four-chip', 'soft'].map((detector) =>
      delivery({ modulation: 'sdqpsk', esn0Db: 10.5, count: 600, options: { detector, retries: 0 } }),
    );
    expect(fourChip.ratio).toBeGreaterThan(conventional.ratio + 0.15);
    expect(soft.ratio).toBeGreaterThan(fourChip.ratio + 0.03);
    expect(conventional.status.payload.correctedBits).toBe(0);
    // Each frame that the conventional detector loses needs a correction.
    expect(soft.status.payload.correctedBits).toBeGreaterThan(600 * (soft.ratio - conventional.ratio));
  });

  it('gains from reading a failed burst again', () => {
    const [once, again] = [0, 4].map((retries) =>
      delivery({ modulation: '8psk', esn0Db: 15, count: 400, options: { retries } }),
    );
    expect(again.status.payload.retried).toBeGreaterThan(20);
    expect(again.status.payload.frames).toBe(once.status.payload.frames + again.status.payload.retried);
  });
});
