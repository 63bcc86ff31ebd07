import { describe, expect, it } from 'vitest';
import { EarlyLateClock } from '../../../../src/pipeline/demod/burst/early-late-clock.js';
import { preambles, timingErrors } from '../../../support/burst-measurements.js';

const clean = preambles({ count: 100 });

describe('the vernier', () => {
  it('is within 5% of a symbol after four symbols, where the loop alone is not', () => {
    expect(timingErrors(clean, 'vernier', 4).worst).toBeLessThan(0.05);
    expect(timingErrors(clean, 'early-late', 4).worst).toBeGreaterThan(0.15);
  });

  it.each([8, 16, 32])('has the error that theory gives in noise after %d symbols', (symbols) => {
    // The sine's phase has the variance 8·(N0 + N0²)/n, and a whole turn of it is one symbol.
    const noise = 10 ** -1.4;
    const theory = Math.sqrt((8 * (noise + noise ** 2)) / (symbols - 1)) / (2 * Math.PI);
    const { rms } = timingErrors(preambles({ esn0Db: 14 }), 'vernier', symbols);
    expect(rms / theory).toBeGreaterThan(0.8);
    expect(rms / theory).toBeLessThan(1.25);
  });
});

describe('EarlyLateClock', () => {
  const options = { tracking: 'separate', offsetSymbols: 0.1, stepSymbols: 0.05, depth: 3, preambleDepth: 1 };

  it.each(['separate', 'alternating'])('pulls in from every phase with %s samples', (tracking) => {
    expect(timingErrors(clean, 'early-late', 32, { tracking }).worst).toBeLessThan(0.04);
  });

  it('jumps by half a symbol when both sides are small', () => {
    const { signal, start } = clean[0];
    const clock = new EarlyLateClock(signal, { ...options, preambleDepth: 100 });
    clock.moveTo(4 * (start + 2.5));
    clock.acquire(4, 1);
    expect(clock.position / 4 - start).toBeCloseTo(2, 6);
  });

  it('steps by α towards the smaller error when the counter overflows', () => {
    const clock = new EarlyLateClock(clean[0].signal, options);
    clock.moveTo(100);
    for (const earlyError of [2, 0, 2, 2]) clock.compare(earlyError, 1);
    expect(clock.position).toBe(100);
    clock.compare(2, 1);
    expect(clock.position).toBeCloseTo(100 + 4 * 0.05);
  });

  it('takes its data δt early and late in turn when the samples alternate', () => {
    const ramp = Float32Array.from({ length: 200 }, (_, n) => n / 4);
    const clock = new EarlyLateClock({ i: ramp, q: ramp }, { ...options, tracking: 'alternating' });
    clock.moveTo(40);
    expect([0, 1, 2].map((symbol) => clock.read(symbol).i)).toEqual([9.9, 11.1, 11.9].map((at) => expect.closeTo(at)));
  });
});
