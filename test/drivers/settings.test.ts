import { describe, expect, it } from 'vitest';
import { UsageError } from '../../src/common/errors.js';
import { hackRfSettings } from '../../src/drivers/hackrf-settings.js';
import { createSource } from '../../src/drivers/index.js';

describe('the settings of a HackRF', () => {
  it.each([
    ['auto', { lna: 24, vga: 20, amp: false }],
    ['0', { lna: 0, vga: 0, amp: false }],
    ['40 dB', { lna: 24, vga: 16, amp: false }],
    ['102', { lna: 40, vga: 62, amp: false }],
    ['Max', { lna: 40, vga: 62, amp: false }],
    ['LNA=39, vga=61, amp=on', { lna: 32, vga: 60, amp: true }],
  ])('share out the gain %s in steps of 8 and 2 dB', (gain, expected) => {
    expect(hackRfSettings({ frequency: 1e8, gain }).gain).toEqual(expected);
  });

  it.each([
    [20e6, 1e6, 15e6],
    [20e6, 17.4e6, 20e6],
    [2e6, 1e5, 1.75e6],
    [8e6, 6.5e6, 7e6],
  ])('at %d S/s let %d Hz through with the filter of %d Hz', (sampleRate, bandwidthHz, filterHz) => {
    expect(hackRfSettings({ frequency: 1e8, sampleRate, bandwidthHz }).filterHz).toBe(filterHz);
  });
});

it.each([
  ['hackrf', { frequency: undefined }, '--frequency'],
  ['hackrf', { frequency: 999_999 }, '1 MHz to 6 GHz'],
  ['hackrf', { frequency: 6.1e9 }, '1 MHz to 6 GHz'],
  ['hackrf', { sampleRate: 1.9e6 }, '2 to 20 MS/s'],
  ['hackrf', { sampleRate: 21e6 }, '2 to 20 MS/s'],
  ['hackrf', { gain: '103' }, '0 to 102 dB'],
  ['hackrf', { gain: 'lna=48' }, 'lna 0 to 40'],
  ['hackrf', { gain: 'amp=14' }, 'amp=on'],
  ['hackrf', { format: 'cu8' }, 'gives cs8'],
  ['rtl-sdr', { frequency: undefined }, '--frequency'],
  ['rtl-sdr', { frequency: 1.8e9 }, '1.766 GHz'],
  ['rtl-sdr', { frequency: 435.8 }, '24 MHz'],
  ['rtl-sdr', { gain: 'lna=24' }, '0 to 52.5 dB, or auto'],
  ['rtl-sdr', { gain: '496' }, '0 to 52.5 dB, or auto'],
  ['rtl-sdr', { gain: '-1' }, '0 to 52.5 dB, or auto'],
  ['rtl-sdr', { ppm: 500 }, '±488'],
  ['rtl-tcp://localhost', { frequency: 5e9 }, '2.2 GHz'],
  ...[225_000, 300_001, 900_000, 3_200_001].map((sampleRate) => ['rtl-sdr', { sampleRate }, '900,001 to 3,200,000']),
])('%s refuses %j, and says what it takes', (name, change, fix) => {
  const check = () => createSource(name).check({ frequency: 435e6, ...change });
  expect(check).toThrow(UsageError);
  expect(check).toThrow(fix);
});

it.each(['rtl-tcp', 'rtl-tcp://', 'rtl-tcp://host:0', 'rtl-tcp://host:70000', 'rtl-tcp://::1', 'rtl-tcp://a b'])(
  'refuses the address %s',
  (name) => expect(() => createSource(name)).toThrow('rtl-tcp://HOST:PORT'),
);
