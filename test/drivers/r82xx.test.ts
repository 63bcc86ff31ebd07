import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { boardOf } from '../../src/drivers/rtl/boards.js';
import { amplifiers, frontEnd, ifFilter, synthesiser } from '../../src/drivers/rtl/r82xx-fields.js';
import { nearestGain, R820T, R828D } from '../../src/drivers/rtl/tuners.js';

it('keeps the VCO in its octave and the tuning within half a step, at any frequency, rate and crystal', () => {
  const frequencies = fc.double({ min: Math.log(24.1e6), max: Math.log(1766e6), noNaN: true }).map(Math.exp);
  const rates = fc.integer({ min: 225_001, max: 3_200_000 });
  const property = fc.property(frequencies, rates, fc.constantFrom(16e6, 28.8e6), (frequency, rate, crystalHz) => {
    const oscillatorHz = frequency + ifFilter(rate, frequency).centreHz;
    const { fields: pll, achievedHz } = synthesiser(oscillatorHz, crystalHz);
    const multiple = 13 + 4 * pll.multipleFours + pll.multipleOnes + (256 * pll.fractionHigh + pll.fractionLow) / 65536;
    const [vcoHz, divider] = [2 * crystalHz * multiple, 2 << pll.dividerCode];
    expect(Math.abs(vcoHz - 2655e6)).toBeLessThan(885e6 + 440);
    expect(vcoHz / divider).toBeCloseTo(achievedHz, 3);
    expect(Math.abs(achievedHz - oscillatorHz)).toBeLessThanOrEqual(crystalHz / 65536 / divider);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

// As rtl_sdr sets them on the emulator.
it.each([
  [0.4, 0, 0, 0],
  [10.6, 8.7, 3, 3],
  [30, 29.7, 8, 8],
  [32.8, 32.8, 9, 8],
  [48, 48, 14, 13],
  [52.5, 49.6, 15, 14],
])('takes %d dB as %d dB: LNA step %d and mixer step %d', (asked, gainDb, lnaStep, mixerStep) => {
  expect(nearestGain(R820T, asked)).toBe(gainDb);
  expect(amplifiers(gainDb)).toMatchObject({ lnaStep, mixerStep });
});

describe('the way into the tuner', () => {
  const INPUTS = {
    air: { airInputOff: false, cable1Input: false, cable2Input: false },
    cable1: { airInputOff: true, cable1Input: true, cable2Input: false },
    cable2: { airInputOff: true, cable1Input: false, cable2Input: true },
  };

  it.each([
    ['Blog V4', 1, 'cable2', { openDrain: false, trackingBypass: true }],
    ['Blog V4', 14, 'cable2', { openDrain: true, trackingBypass: true }],
    ['Blog V4', 100, 'cable1', { openDrain: false, trackingBypass: false }],
    ['Blog V4', 137.9, 'cable1', { openDrain: true }],
    ['Blog V4', 200, 'cable1', { openDrain: false }],
    ['Blog V4', 300, 'air', { openDrain: true }],
    ['Blog V4L', 14, 'cable1', { trackingBypass: true }],
    ['Blog V4L', 137.9, 'air', { trackingBypass: false }],
    ['dvbt2', 300, 'cable1', {}],
    ['dvbt2', 350, 'air', {}],
  ])('of a %s at %d MHz is %s, with %j', (product, megahertz, input, filters) => {
    const path = boardOf(product === 'Blog V4L' ? R820T : R828D, 'RTLSDRBlog', product).pathOf(megahertz * 1e6);
    expect(path.shiftHz).toBe(megahertz < 28.8 ? 28.8e6 : 0);
    expect(frontEnd(path, megahertz * 1e6 + path.shiftHz + 1.7e6)).toMatchObject({ ...INPUTS[input], ...filters });
  });
});
