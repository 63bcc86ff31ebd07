import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { packBits } from '../../../../src/pipeline/fec/bits.js';
import { Workspace } from '../../../../src/pipeline/kernels/workspace.js';
import { BASES, Codeblock, randomiserBytes } from '../../../../src/pipeline/modes/ccsds/codeblock.js';
import { LineEncoder, MARKER } from '../../../../src/pipeline/modes/ccsds/line-code.js';
import { VirtualChannels } from '../../../../src/pipeline/modes/ccsds/virtual-channels.js';
import { Random } from '../../../../src/pipeline/transmit/random.js';
import { hexOf } from '../../../support/satellites.js';

const workspace = new Workspace();

describe('the CCSDS line code', () => {
  it('randomises with the known sequence', () => {
    expect(hexOf(randomiserBytes(5))).toBe('ff480ec09a');
  });

  it("codes the marker as GOES's is known", () => {
    const values = new LineEncoder({ precoding: 'nrz-m', codeOrder: '171-133', codeInversion: 'none' }).encode(MARKER);
    expect(hexOf(packBits(values.map((value) => Number(value < 0))))).toBe('03b10b02f33d2076');
  });
});

describe('a codeblock', () => {
  it('survives a burst of 16 bytes for each codeword, and not one more', () => {
    const shapes = [fc.integer({ min: 1, max: 223 }), fc.integer({ min: 1, max: 16 }), fc.constantFrom(...BASES)];
    const repairs = fc.property(...shapes, fc.nat(), (dataBytes, interleave, basis, seed) => {
      const random = new Random(seed);
      const codeblock = new Codeblock(workspace, dataBytes * interleave, interleave);
      const frame = random.bytes(dataBytes * interleave);
      const received = codeblock.encode(frame, basis).slice();
      const start = random.below(received.length - 16 * interleave);
      for (let n = 0; n < 16 * interleave; n++) received[start + n] ^= 0x11;
      expect(hexOf(codeblock.decode(received, basis))).toBe(hexOf(frame));
      expect(codeblock.correctedBits).toBe(32 * interleave);
      received[start + 16 * interleave] ^= 1;
      expect(codeblock.decode(received, basis)).toBeNull();
    });
    fc.assert(repairs, { seed: 1, numRuns: 40 });
  });

  it.each([1, 2, 4, 5])('is not made out of constant bits, at depth %d', (interleave) => {
    const codeblock = new Codeblock(workspace, 223 * interleave, interleave);
    for (const basis of BASES) {
      for (const byte of [0, 255])
        expect(codeblock.decode(new Uint8Array(255 * interleave).fill(byte), basis)).toBeNull();
    }
  });
});

describe('virtual channels', () => {
  const listAfter = (...headers) => {
    const channels = new VirtualChannels();
    for (const header of headers) channels.take(Buffer.from(header, 'hex'));
    return channels.list();
  };

  it('counts gaps in AOS frames, across the wrap of the count', () => {
    expect(listAfter('404dfffffe00', '404dffffff00', '404200000700', '404d00000000', '404d00000400')).toEqual([
      { spacecraft: 1, id: 2, frames: 1, gaps: 0, missing: 0 },
      { spacecraft: 1, id: 13, frames: 4, gaps: 1, missing: 3 },
    ]);
  });

  it('counts gaps in TM frames', () => {
    expect(listAfter('123600ff0000', '123601010000')).toEqual([
      { spacecraft: 0x123, id: 3, frames: 2, gaps: 1, missing: 1 },
    ]);
  });

  it('sees no loss in idle frames or in a count that goes back, and no channel in other headers', () => {
    expect(listAfter('403f00000000', '403f00000000')).toMatchObject([{ gaps: 0 }]);
    expect(listAfter('400100100000', '400100000000')).toMatchObject([{ gaps: 1, missing: 0 }]);
    expect(listAfter('c0b81cd20000')).toEqual([]);
  });

  it('keeps a bounded list', () => {
    const random = new Random(1);
    expect(listAfter(...Array.from({ length: 2000 }, () => hexOf(random.bytes(6))))).toHaveLength(64);
  });
});
