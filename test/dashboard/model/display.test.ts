import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeFields } from '../../../src/dashboard/model/fields.js';
import { errorRatio, fixed, offsetHertz } from '../../../src/dashboard/model/format.js';
import { hexDump } from '../../../src/dashboard/model/hex-dump.js';
import { slotsOf } from '../../../src/dashboard/model/slots.js';
import { Trend } from '../../../src/dashboard/model/trend.js';

describe('figures', () => {
  it('tell the unmeasured from zero, and have no negative zero', () => {
    expect([null, -0.04, -3.26].map((value) => fixed(value, 1, 'dB'))).toEqual(['–', '0.0 dB', '−3.3 dB']);
    expect([null, -0.2, 850_012].map(offsetHertz)).toEqual(['–', '0 Hz', '+850 kHz']);
    expect([null, 0, 9.96e-4, 2.5e-10].map(errorRatio)).toEqual(['–', '0', '1.0×10⁻³', '2.5×10⁻¹⁰']);
  });
});

describe('describeFields', () => {
  it('words names and units, and leaves keys that are data alone', () => {
    const fields = { esn0Db: 9.5, carrierOffsetHz: -1200, failures: { crc: 2 }, heard: { 'N0CALL-7': 3 }, basis: null };
    expect(describeFields(fields)).toEqual([
      ['Es/N0', '9.5 dB'],
      ['Carrier offset', '−1,200 Hz'],
      ['Failures', 'CRC 2'],
      ['Heard', 'N0CALL-7 3'],
      ['Basis', '–'],
    ]);
  });

  it('gives a line of text for each field of any JSON', () => {
    const property = fc.property(fc.dictionary(fc.string(), fc.jsonValue()), (fields) => {
      const kinds = describeFields(fields).map((fact) => fact.map((part) => typeof part).join());
      expect(kinds).toEqual(Object.keys(fields).map(() => 'string,string'));
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('hexDump', () => {
  it('lines up a short last line, and shows only printable ASCII as text', () => {
    expect(hexDump('48690a7f3c62', 4)).toBe('0000  48 69 0a 7f  Hi··\n0004  3c 62        <b');
  });

  it('loses no byte', () => {
    const property = fc.property(fc.uint8Array({ maxLength: 300 }), (bytes) => {
      const hex = Buffer.from(bytes).toString('hex');
      const lines = hexDump(hex, 8).split('\n');
      expect(lines.map((line) => line.slice(6, 30).replaceAll(' ', '')).join('')).toBe(hex);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('slotsOf', () => {
  it('gives layers their slots in order, with the dummies last in each unit', () => {
    const layers = [
      { scheme: 'tc8psk-2/3', slots: 2 },
      { scheme: 'qpsk-2/3', slots: 6 },
      { scheme: 'bpsk-1/2', slots: 4 },
    ];
    const slots = slotsOf({ layers, slotStreams: [...'aabbbcccdddd'] });
    expect(slots.map(({ layer }) => layer).join('')).toBe('001111112222');
    expect(slots.map(({ dummy, stream }) => (dummy ? '.' : stream)).join('')).toBe('aabb.cc.d...');
  });
});

describe('Trend', () => {
  const point = (time) => ({ time, locked: true, esn0Db: 9, bitErrorRatio: 0, blocks: 8, failedBlocks: 2 });
  const status = (blocks, failed) => ({ state: 'locked', signal: { esn0Db: 9 }, fec: { blocks, failed } });

  it('continues the history of a daemon whose clock is wrong, a point a second, for an hour', () => {
    const trend = new Trend();
    const summary = () => trend.points.map(({ seconds, failedShare }) => [seconds, failedShare]);
    trend.replace([point('1970-01-01T00:00:10Z'), point('1970-01-01T00:00:11Z')], 5000);
    trend.extend(status(100, 50), 5001);
    trend.extend(status(105, 50), 5001.5);
    trend.extend(status(110, 51), 5002);
    expect(summary()).toEqual([
      [4999, 0.25],
      [5000, 0.25],
      [5001, null],
      [5002, 0.1],
    ]);
    trend.extend(status(110, 51), 8602);
    expect(summary().map(([seconds]) => seconds)).toEqual([5002, 8602]);
  });
});
