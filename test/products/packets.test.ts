import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { picturePath, safeName } from '../../src/products/paths.js';
import { release } from '../../src/products/release.js';
import { DAMAGE, damaged, framesOf, packetsOf } from './support.js';

const packet = (count, length) => ({ apid: 64, flags: 3, count, data: new Uint8Array(length).fill(count + 1) });
const summary = (packets) => packets.map(({ count, data }) => `${count} ${Buffer.from(data).toString('hex')}`);
const LENGTHS = fc.array(fc.integer({ min: 1, max: 2500 }), { minLength: 1, maxLength: 12 });

describe('space packets', () => {
  it('come back as they were sent, whatever their lengths', () => {
    const property = fc.property(LENGTHS, fc.constantFrom(0, 2), (lengths, insertZone) => {
      const sent = lengths.map((length, n) => packet(n, length));
      expect(summary(packetsOf(framesOf(sent, 5, insertZone), insertZone))).toEqual(summary(sent));
    });
    fc.assert(property, { seed: 1 });
  });

  it.each([1, 2, 3, 4, 5, 6])('may have %d bytes of a header at the end of a frame', (bytes) => {
    const sent = [packet(0, 884 - 6 - bytes), packet(1, 40)];
    expect(summary(packetsOf(framesOf(sent, 5, 0), 0))).toEqual(summary(sent));
  });

  it('lose only those that a lost frame touches, and are not doubled by a repeated one', () => {
    // Each takes half a frame, and the first a quarter.
    const frames = framesOf(
      [215, 436, 436, 436, 436, 436, 436].map((length, n) => packet(n, length)),
      5,
      0,
    );
    const got = packetsOf([frames[0], frames[0], ...frames.slice(2)], 0);
    expect(got.map(({ count }) => count)).toEqual([0, 1, 5, 6]);
  });

  it('follow the pointer when a fill packet claims six bytes too many', () => {
    const frames = framesOf([packet(0, 100), { ...packet(0, 772), apid: 2047 }, packet(1, 50)], 5, 0);
    frames[0][8 + 106 + 5] += 6;
    expect(packetsOf(frames, 0).map(({ count }) => count)).toEqual([0, 1]);
  });

  it('are found again after a damaged frame', () => {
    const sent = Array.from({ length: 20 }, (_, n) => packet(n, 300));
    const frames = framesOf(sent, 5, 0);
    const property = fc.property(DAMAGE, fc.integer({ min: 8, max: 892 }), (damage, span) => {
      const hit = Buffer.concat([damaged(frames[1].subarray(0, span), damage), frames[1].subarray(span)]);
      expect(summary(packetsOf(frames.with(1, hit), 0).slice(-14))).toEqual(summary(sent.slice(-14)));
    });
    fc.assert(property, { seed: 2, numRuns: 300 });
  });
});

describe('names from the air', () => {
  it.each([
    ['../../etc/passwd', 'etc_passwd'],
    ['..', 'unnamed'],
    ['C:\\boot.ini', 'C_boot.ini'],
    ['a\0b\x1b[2J\n.txt', 'a_b_2J_.txt'],
    ['-rf', 'rf'],
    ['NUL.txt', '_NUL.txt'],
    ['A_FXUS61-2.TXT', 'A_FXUS61-2.TXT'],
  ])('turns %j into %s', (sent, name) => expect(safeName(sent)).toBe(name));

  it('never leave their folder', () => {
    const text = fc.string({ unit: fc.constantFrom(...'./\\\0\n aé\u202e-'), maxLength: 300, size: 'max' });
    const property = fc.property(text, (region) => {
      const steps = picturePath(['goes-16', region], 0, safeName(region)).split('/');
      expect(steps).toHaveLength(4);
      for (const step of steps) expect(step).toMatch(/^\w[\w.-]{0,240}$/);
    });
    fc.assert(property, { seed: 3 });
  });
});

it('empties a buffer that is released', () => {
  const bytes = new Uint8Array(1000);
  release(bytes);
  expect(bytes).toHaveLength(0);
});
