import { expect, it } from 'vitest';
import { resolveReceiver } from '../../../src/config/resolve.js';
import { sourceFor } from '../../../src/service/sources.js';
import { planTuning } from '../../../src/service/radios/tuning-plan.js';

/** DSR has a roll-off of 0.5, so a signal is 1.5 symbol rates wide. */
function plan(settings) {
  const config = resolveReceiver({ id: 'a', source: 'rtl-sdr', mode: 'dsr', frequency: 435e6, ...settings });
  return planTuning(config, sourceFor(config));
}

it.each([
  ['rtl-sdr', 9600, 1.024e6],
  ['rtl-sdr', 927e3, 2.048e6],
  ['rtl-tcp://localhost', 1.3e6, 2.4e6],
  ['rtl-sdr', 1.7e6, 2.56e6],
  ['rtl-sdr', 2.1e6, 3.2e6],
  ['hackrf', 9600, 8e6],
  ['hackrf', 10.24e6, 20e6],
])('picks for %s at %d sym/s the rate %d', (source, symbolRate, sampleRate) => {
  expect(plan({ source, symbolRate }).sampleRate).toBe(sampleRate);
});

it.each([
  ['a narrow signal', {}, 435.6e6],
  ['one just narrow enough', { symbolRate: 399e3 }, 435.6e6],
  ['one that fills a quarter', { symbolRate: 400e3 }, 435e6],
  ['one with an offset', { offset: -50e3 }, 435.55e6],
  ['one that its offset keeps clear', { offset: 700e3 }, 435e6],
  ['one at the top of the range', { frequency: 1765.9e6 }, 1765.3e6],
  ['one with the option off', { tuneBeside: false }, 435e6],
  ['one in a file', { source: 'x.cu8' }, 435e6],
])('tunes for %s (%j) to %d', (_, settings, frequency) => {
  expect(plan({ symbolRate: 9600, sampleRate: 2.4e6, ...settings }).frequency).toBe(frequency);
});

it("keeps a radio's filter wide enough for a signal that it is tuned beside", () => {
  expect(plan({ source: 'hackrf', symbolRate: 3e6, sampleRate: 20e6 }).bandwidthHz).toBeGreaterThan(2 * 5e6 + 4.5e6);
});

it("names the user's own frequency when it is out of range", () => {
  expect(() => plan({ symbolRate: 9600, frequency: 2e9 })).toThrow('cannot tune to 2 GHz');
});
