import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { allocateIntegers } from '../../../../src/pipeline/dsp/planar.js';
import { packBits } from '../../../../src/pipeline/fec/bits.js';
import { addressOf, Workspace } from '../../../../src/pipeline/kernels/workspace.js';
import { UNIT_GAIN } from '../../../../src/pipeline/modes/dsr/audio-kernels.js';
import { AudioTimeline } from '../../../../src/pipeline/modes/dsr/audio-timeline.js';
import { decodeName, encodeName } from '../../../../src/pipeline/modes/dsr/characters.js';
import { BLOCK_CODE, SCRAMBLERS } from '../../../../src/pipeline/modes/dsr/format.js';
import { FrameEncoder } from '../../../../src/pipeline/modes/dsr/frame-encoder.js';
import { FrameUnpacker } from '../../../../src/pipeline/modes/dsr/frame-unpacker.js';
import { decodeShifts, scaleWord } from '../../../../src/pipeline/modes/dsr/scale-factors.js';

it('has the known scrambling sequences and parities', () => {
  expect(SCRAMBLERS.map((bits) => Buffer.from(packBits(bits.subarray(0, 32))).toString('hex'))).toEqual([
    'bd372285',
    '548e36ae',
  ]);
  expect(BLOCK_CODE.extendParity(BLOCK_CODE.extendParity(0, 0x12345, 20), 0x6789ab, 24)).toBe(0x4fa34);
  expect(scaleWord(0b111111) & 0xff).toBe(0x17);
});

it('maps characters both ways', () => {
  expect(decodeName([0x24, 0x5e, 0x60, 0x7e, 0xab, 0x00, 0xdf, 0x20])).toBe('¤―‖¯$Ãŀ');
  expect(decodeName([0x1f, 0x7f, 0xe0])).toBe('\uFFFD'.repeat(3));
  expect(decodeName(encodeName('Töne 東京 and more'))).toBe('Töne ?? '.trimEnd());
});

it('reads shifts through one spoilt copy and two errors in the majority', () => {
  const property = fc.property(
    fc.nat(63),
    fc.uniqueArray(fc.nat(13), { maxLength: 2 }),
    fc.uniqueArray(fc.nat(13), { maxLength: 3 }),
    (shifts, shared, own) => {
      const flip = (word, places) => places.reduce((flipped, place) => flipped ^ (1 << place), word);
      const word = flip(scaleWord(shifts), shared);
      expect(decodeShifts(word, flip(word, own), word)).toBe(shifts);
    },
  );
  fc.assert(property, { seed: 1 });
});

describe('a frame', () => {
  const workspace = new Workspace();
  const unpacker = new FrameUnpacker(workspace, 1024, 1);
  const symbols = allocateIntegers(workspace, 384);
  const samplesOfFrame = fc.int16Array({ minLength: 32, maxLength: 32, min: -8192, max: 8191 });

  /** Sends a frame with these of one block's coded bits wrong. */
  function receive(samples, block, places, inverted, lead) {
    const encoder = new FrameEncoder();
    encoder.encode(samples, 0xa5c3, 1, new Uint8Array(320), 0);
    for (const place of places)
      (block < 4 ? encoder.a : encoder.b)[12 + 154 * ((block >> 1) & 1) + 2 * place + (block & 1)] ^= 1;
    for (let n = 0, degrees = 45; n < 384; n++) {
      degrees += { '00': 0, '01': 90, '11': 180, '10': -90 }[`${encoder.a[n - lead]}${encoder.b[n - lead]}`] ?? 0;
      symbols.i[n] = 1000 * Math.cos((degrees * Math.PI) / 180);
      symbols.q[n] = (inverted ? -1000 : 1000) * Math.sin((degrees * Math.PI) / 180);
    }
    unpacker.length = 0;
    unpacker.append(symbols, 384);
    expect(unpacker.barkerErrors(lead, inverted)).toBe(0);
    return unpacker.unpack(lead, inverted, 3);
  }

  it('comes through three errors in a block, at any bit position, mirrored or not', () => {
    const property = fc.property(
      samplesOfFrame,
      fc.nat(7),
      fc.uniqueArray(fc.nat(62), { maxLength: 3 }),
      fc.boolean(),
      fc.integer({ min: 1, max: 64 }),
      (samples, block, places, inverted, lead) => {
        const frame = receive(samples, block, places, inverted, lead);
        expect([...frame.samples]).toEqual([...samples].map((sample) => sample << 2));
        expect(frame).toMatchObject({
          informationBits: 0xa5c3,
          serviceBit: 1,
          failedBlocks: 0,
          correctedBits: places.length,
        });
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('shows four', () => {
    const property = fc.property(
      samplesOfFrame,
      fc.nat(7),
      fc.uniqueArray(fc.nat(62), { minLength: 4, maxLength: 4 }),
      (samples, block, places) => {
        expect(receive(samples, block, places, false, 1).failedBlocks).toBe(1 << block);
      },
    );
    fc.assert(property, { seed: 1 });
  });
});

describe('concealment', () => {
  /** The first channel of a ramp, in which the frames that `isBad` picks are garbage. */
  function conceal(isBad) {
    const output = [];
    const workspace = new Workspace();
    const [samples, gains] = [workspace.allocate(Int16Array, 32), workspace.allocate(Int16Array, 32).fill(UNIT_GAIN)];
    const timeline = new AudioTimeline(workspace, 1, (batch) => output.push(...batch.filter((_, n) => n % 32 === 0)));
    for (let frame = 0; frame < 2000; frame++) {
      samples.fill(isBad(frame) ? -30000 : 10 * frame);
      timeline.push(addressOf(samples), addressOf(gains), Number(isBad(frame)), frame);
    }
    timeline.finish();
    return output;
  }

  it('draws a straight line through short faults, also across batches', () => {
    expect(conceal((frame) => frame === 5 || (frame >= 630 && frame < 660))).toEqual(
      Array.from({ length: 2000 }, (_, frame) => 10 * frame),
    );
  });

  it('fades out and in around a long one', () => {
    const output = conceal((frame) => frame >= 500 && frame < 1500);
    expect(output.slice(540, 1460).every((sample) => sample === 0)).toBe(true);
    expect(Math.max(...output.slice(1).map((sample, n) => Math.abs(sample - output[n])))).toBeLessThan(15000 / 32);
    expect(output.slice(1500, 1502)).toEqual([15000, 15010]);
  });
});
