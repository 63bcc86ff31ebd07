import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { Random } from '../../src/pipeline/transmit/random.js';
import { crc16 } from '../../src/products/xrit/format.js';
import { decodeRiceLine, encodeRiceLine } from '../../src/products/xrit/rice.js';
import { DAMAGE, damaged, sameBytes } from './support.js';

function decode(bytes, blockPixels, length) {
  const line = new Uint8Array(length);
  return decodeRiceLine(bytes, blockPixels, line) ? line : null;
}

const ROUGHNESS = [0, 0.3, 0.7, 1.5, 3, 6, 12, 24, 200];

/** A random walk, in stretches from flat to white noise. The first stretch has the given roughness. */
function randomLine(random, length, roughness) {
  let level = random.below(256);
  let left = 64;
  return Uint8Array.from({ length }, () => {
    if (left-- === 0) {
      roughness = random.below(3) === 0 ? 0 : ROUGHNESS[random.below(ROUGHNESS.length)];
      left = random.below(roughness === 0 ? 1500 : 200);
    }
    return (level = Math.max(0, Math.min(255, Math.round(level + roughness * random.gaussian()))));
  });
}

/** How a line's first block is coded. */
const firstOption = ([byte]) => (byte >> 5 ? `option ${byte >> 5}` : byte & 16 ? 'second extension' : 'zero blocks');

describe('Rice coding', () => {
  const folder = mkdtempSync(join(tmpdir(), 'phaselock-rice-'));
  afterAll(() => rmSync(folder, { recursive: true }));

  function libaec(flags, bytes, blockPixels, length) {
    const [from, to] = [join(folder, 'from'), join(folder, 'to')];
    writeFileSync(from, bytes);
    execFileSync('aec', [...flags, '-n8', `-j${blockPixels}`, `-r${Math.ceil(length / blockPixels)}`, from, to]);
    return readFileSync(to);
  }

  it.each([
    ['4c89cf1082d96830', [100, 101, 103, 102, 102, 99, 98, 98, 97, 100, 104, 109, 110, 110, 108, 107]],
    ['0071', Array(64).fill(7)],
  ])('reads the known answer %s', (hex, pixels) => {
    expect([...decode(Buffer.from(hex, 'hex'), 16, pixels.length)]).toEqual(pixels);
  });

  it('agrees with libaec both ways, on lines that reach every option', () => {
    const random = new Random(1);
    const options = { theirs: new Set(), ours: new Set() };
    for (const blockPixels of [8, 16, 32, 64]) {
      for (const roughness of [...ROUGHNESS, ...ROUGHNESS]) {
        const line = randomLine(random, 64 + random.below(5400), roughness);
        const theirs = libaec([], line, blockPixels, line.length);
        const ours = encodeRiceLine(line, blockPixels);
        expect(sameBytes(decode(theirs, blockPixels, line.length), line)).toBe(true);
        expect(sameBytes(libaec(['-d'], ours, blockPixels, line.length).subarray(0, line.length), line)).toBe(true);
        expect(ours.length).toBeLessThanOrEqual(theirs.length + 1);
        options.theirs.add(firstOption(theirs));
        options.ours.add(firstOption(ours));
      }
    }
    // Zero blocks, the second extension, six splits, and no coding.
    expect([options.theirs.size, options.ours.size]).toEqual([9, 9]);
  });

  it('gives back any line', () => {
    const property = fc.property(fc.uint8Array({ minLength: 1, maxLength: 200 }), (line) => {
      expect(decode(encodeRiceLine(line, 8), 8, line.length)).toEqual(line);
    });
    fc.assert(property, { seed: 2 });
  });

  it('refuses a line that is cut short, and keeps within a damaged one', () => {
    const coded = encodeRiceLine(randomLine(new Random(3), 3000, 3), 16);
    const property = fc.property(DAMAGE, fc.nat(coded.length - 1), (damage, length) => {
      expect(decode(coded.subarray(0, length), 16, 3000)).toBeNull();
      const room = new Uint8Array(3002).fill(9);
      decodeRiceLine(damaged(coded, damage), 16, room.subarray(1, -1));
      expect([room[0], room[3001]]).toEqual([9, 9]);
    });
    fc.assert(property, { seed: 4, numRuns: 500 });
    expect(decode(new Uint8Array(65_000), 16, 3000)).toBeNull();
  });
});

it("gives the catalogue's check value for CRC-16/CCITT-FALSE", () => {
  expect(crc16(Buffer.from('123456789'))).toBe(0x29b1);
});
