import { describe, expect, it } from 'vitest';
import { toDecibels } from '../../../src/common/units.js';
import { createGenerator } from '../../support/link.js';

const RATES = { sampleRate: 48000, symbolRate: 12000 };

/** Interleaved floats of a signal of unit power. */
function record(channel, seconds = 1, transmitter = undefined) {
  const settings = { mode: 'ccsds', format: 'cf32', ...RATES, transmitter, channel: { levelDbfs: 0, ...channel } };
  return new Float32Array(Uint8Array.from(createGenerator(settings).record(seconds)).buffer);
}

const bareCarrier = () => ({ next: () => ({ i: new Float32Array(64).fill(1), q: new Float32Array(64) }) });
const powerOf = (values) => (2 * values.reduce((sum, value) => sum + value * value, 0)) / values.length;

function addedBy(channel) {
  const clean = record({});
  return record(channel).map((value, n) => value - clean[n]);
}

/** The mean of each sample times the conjugate of the one `lag` before it. */
function correlation(values, lag) {
  let [real, imaginary] = [0, 0];
  for (let n = 2 * lag; n < values.length; n += 2) {
    real += values[n] * values[n - 2 * lag] + values[n + 1] * values[n + 1 - 2 * lag];
    imaginary += values[n + 1] * values[n - 2 * lag] - values[n] * values[n + 1 - 2 * lag];
  }
  const radians = Math.atan2(imaginary, real);
  return { size: Math.hypot(real, imaginary) / (values.length / 2 - lag), radians };
}

const frequencyOf = (values) => (correlation(values, 1).radians * RATES.sampleRate) / (2 * Math.PI);

describe('the faults of the channel simulator', () => {
  it('adds sparks of the length, rate and level asked for', () => {
    const added = addedBy({ sparks: { perSecond: 100, lengthSeconds: 1e-3, levelDb: 20, periodic: true } });
    const struck = added.filter((value) => value !== 0);
    expect(struck.length / added.length).toBeCloseTo(0.1, 2);
    expect(toDecibels(powerOf(struck))).toBeCloseTo(20, 0);
  });

  it('adds a drifting tone', () => {
    const added = addedBy({ tones: [{ offsetHz: 1000, levelDb: 5, driftHzPerSecond: 200 }] });
    expect(toDecibels(powerOf(added))).toBeCloseTo(5, 1);
    expect(frequencyOf(added)).toBeCloseTo(1100, 0);
  });

  it.each(['bpsk', 'fm'])('adds a neighbour in %s', (kind) => {
    const added = addedBy({ neighbour: { kind, offsetHz: -5000, levelDb: 3, symbolRate: 1200 } });
    expect(toDecibels(powerOf(added))).toBeCloseTo(3, 0);
    expect(Math.abs(frequencyOf(added) + 5000)).toBeLessThan(20);
  });

  it('adds an echo, which shows in the autocorrelation', () => {
    const echo = { delaySymbols: 5, levelDb: -6, phaseDegrees: 90 };
    const { size, radians } = correlation(record({ echo }), 20);
    expect(size).toBeCloseTo(0.5 / 1.25, 1);
    expect(radians).toBeCloseTo(Math.PI / 2, 0);
  });

  it('adds phase noise with the linewidth that its density implies', () => {
    // A Lorentzian line of width B falls as B / 2πf², and its autocorrelation as exp(−πBt).
    const values = record({ phaseNoise: { dbcPerHz: -50, atHz: 1000 } }, 2, bareCarrier());
    expect(-Math.log(correlation(values, 48).size) / (Math.PI * 1e-3) / (2 * Math.PI * 10)).toBeCloseTo(1, 0.7);
  });

  it('steps the carrier', () => {
    const values = record({ steps: { hertz: 150, everySeconds: 0.4 } }, 1, bareCarrier());
    expect(frequencyOf(values.subarray(-9600))).toBeCloseTo(300, 0);
  });

  it('clips each rail', () => {
    expect(record({ clipLevel: 0.5 }).reduce((most, value) => Math.max(most, Math.abs(value)))).toBe(0.5);
  });
});
