import { describe, expect, it } from 'vitest';
import { randomFrames, sendFrames, SHORT_FRAMES } from '../../../support/satellites.js';
import { CUBESAT, QUICK, tampered } from './signals.js';

const options = { ...SHORT_FRAMES, modulation: 'oqpsk' };
const frames = randomFrames(16, 114);

/** The modulator delays Q. Each sender's first coded bit goes on I, so one that delays I sends each pair swapped. */
const lateI = (values) => values.map((_, n) => values[n ^ 1]);

describe.each([
  { ...QUICK, carrierOffsetHz: 20e3 },
  { ...CUBESAT, carrierOffsetHz: 3e3 },
])('OQPSK at $symbolRate sym/s', ({ carrierOffsetHz, ...settings }) => {
  it.each(
    ['nrz-m', 'none'].flatMap((precoding) =>
      ['Q', 'I'].flatMap((late) => [false, true].map((inverted) => ({ precoding, late, inverted }))),
    ),
  )('gives every frame with %j', ({ precoding, late, inverted }) => {
    const transmitter = tampered(frames, { ...options, precoding }, late === 'I' ? lateI : (values) => values);
    const sign = inverted ? -1 : 1;
    const channel = {
      esn0Db: 5,
      inverted,
      carrierOffsetHz: sign * carrierOffsetHz,
      driftHzPerSecond: -100 * sign,
      clockOffsetPpm: 100 * sign,
      phaseDegrees: late === 'I' ? 100 : 10,
    };
    const { sent, heard, status } = sendFrames(frames, { ...settings, options, transmitter, channel });
    expect(heard).toEqual(sent);
    expect(status.payload.variant.precoding).toBe(precoding);
    expect(Math.abs(status.signal.esn0Db - 5)).toBeLessThan(0.7);
  });
});
