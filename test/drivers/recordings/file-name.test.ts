import fc from 'fast-check';
import { expect, it } from 'vitest';
import { factsOfName } from '../../../src/drivers/recordings/file-name.js';

const _ = undefined;

it.each([
  ['gqrx_20260101_120000_435800000_1800000_fc.raw', 'f32', 1.8e6, 435.8e6],
  ['SDRSharp_20260101_120000Z_137912500Hz_IQ.wav', _, _, 137.9125e6],
  ['SDRSharp_20260101_120000Z_137100kHz_IQ.wav', _, _, 137.1e6],
  ['baseband_1694100000Hz_12-00-00_01-01-2026.wav', _, _, 1694.1e6],
  ['2026-01-01_12-00-00_6000000SPS_1701300000Hz.s16', 's16', 6e6, 1701.3e6],
  ['g001_433.92M_250k.cu8', 'u8', 250e3, 433.92e6],
  ['G001_433.92M_250K.CU8', 'u8', 250e3, 433.92e6],
  ['pass 2.4Msps 1.6941GHz.cfile', 'f32', 2.4e6, 1694.1e6],
  ['name-f1.694100e+09-s2.400000e+06-t20260101120000.cfile', 'f32', 2.4e6, 1694.1e6],
  ['gqrx_20260101_120000_435800000.wav', _, _, 435.8e6],
  ['old_250k/x.cs8', 's8', _, _],
  ['picsat_9k6.wav', _, _, _],
  ['2m_band_8psk.cs8', 's8', _, _],
  ['x_2,4M_1,024k.cs8', 's8', _, _],
  ['x_50k_250k.cu8', 'u8', _, _],
  ['lrpt-72k_200k.cu8', 'u8', 200e3, _],
  ['x-250k_50k.cu8', 'u8', _, _],
  ['x_250k.raw', _, 250e3, _],
])('reads the name %s', (name, type, sampleRate, frequency) => {
  expect(factsOfName(name)).toEqual({ encoding: type && { type, channels: 2 }, sampleRate, frequency });
});

it("reads any rate and frequency back from each program's name", () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 1e5 }),
    fc.integer({ min: 1, max: 6e6 }),
    (kiloRate, kilohertz) => {
      const [sampleRate, frequency] = [1000 * kiloRate, 1000 * kilohertz];
      for (const name of [
        `gqrx_20260101_120000_${frequency}_${sampleRate}_fc.raw`,
        `2026-01-01_12-00-00_${sampleRate}SPS_${frequency}Hz.cf32`,
        `g001_${kilohertz / 1000}M_${kiloRate}k.cu8`,
      ])
        expect(factsOfName(name)).toMatchObject({ sampleRate, frequency });
    },
  );
  fc.assert(property, { seed: 1 });
});

it('gives a number or nothing for any name', () => {
  const piece = fc.constantFrom(
    '_',
    '.',
    ',',
    '-',
    '0',
    '25',
    '9'.repeat(400),
    'k',
    'M',
    'Hz',
    'SPS',
    'e',
    '.cu8',
    'é',
  );
  const property = fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
    const { sampleRate = 0, frequency = 0 } = factsOfName(pieces.join(''));
    return [sampleRate, frequency].every((value) => Number.isFinite(value) && value >= 0);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
