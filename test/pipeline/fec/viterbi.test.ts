import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { countOnes, packBits, unpackBits } from '../../../src/pipeline/fec/bits.js';
import { ConvolutionalEncoder } from '../../../src/pipeline/fec/convolutional.js';
import { SOFT_UNIT, Trellis } from '../../../src/pipeline/fec/viterbi.js';
import { Workspace } from '../../../src/pipeline/kernels/workspace.js';
import { Random } from '../../../src/pipeline/transmit/random.js';
import { decodeBlock } from '../../support/viterbi.js';

function encode(bytes) {
  const encoder = new ConvolutionalEncoder();
  return [...unpackBits(bytes)].map((bit) => encoder.push(bit)).flatMap((outputs) => [outputs >> 1, outputs & 1]);
}

describe('the K=7 code', () => {
  const workspace = new Workspace();
  const longest = new Trellis(workspace, 800_000);
  const decode = (soft) => Buffer.from(decodeBlock(longest, Int8Array.from(soft)));

  it('answers an impulse with its generators, 171 and 133', () => {
    const coded = encode(Uint8Array.of(0x80));
    const generator = (first) => (packBits(coded.filter((_, n) => n % 2 === first))[0] >> 1).toString(8);
    expect([generator(0), generator(1)]).toEqual(['171', '133']);
  });

  it('corrects any four wrong bits, as its free distance of 10 promises', () => {
    const wrong = fc.uniqueArray(fc.integer({ min: 32, max: 760 }), { maxLength: 4 });
    const property = fc.property(fc.uint8Array({ minLength: 50, maxLength: 200 }), wrong, (bytes, places) => {
      const soft = encode(bytes).map((bit, n) => (bit ^ Number(places.includes(n)) ? -SOFT_UNIT : SOFT_UNIT));
      expect(decode(soft)).toEqual(Buffer.from(bytes));
    });
    fc.assert(property, { seed: 1 });
  });

  it('traces back a path that fits as well as the best, for any length and any soft bits', () => {
    const trellis = new Trellis(workspace, 400);
    const blocks = fc.integer({ min: 1, max: 50 }).chain((bytes) => {
      const length = 16 * bytes;
      return fc.tuple(fc.int8Array({ min: -15, max: 15, minLength: length, maxLength: length }), fc.nat(8 * bytes));
    });
    const outputsOf = (register) => [0o117, 0o155].map((taps) => countOnes(register & taps) & 1);
    const property = fc.property(blocks, ([soft, cut]) => {
      const fitOf = (bits, at = 0) => bits.reduce((sum, bit, n) => sum + (1 - 2 * bit) * soft[at + n], 0);
      let fits = Array.from({ length: 64 }, (_, state) => (state === 0 ? 0 : -Infinity));
      for (let at = 0; at < soft.length; at += 2) {
        const via = (register) => fits[register >> 1] + fitOf(outputsOf(register), at);
        fits = fits.map((_, state) => Math.max(via(state), via(64 + state)));
      }
      trellis.start(0);
      for (const piece of [soft.subarray(0, 2 * cut), soft.subarray(2 * cut)]) {
        trellis.soft.set(piece);
        trellis.advanceSoft(piece.length / 2);
      }
      expect(fitOf(encode(trellis.traceBack(null)))).toBe(Math.max(...fits));
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  it('traces back any decisions as a plain loop does, also where paths merge late or never', () => {
    const { traceBack } = workspace.kernels('traceback');
    const [decisions, output] = [workspace.allocate(BigUint64Array, 2400), workspace.allocate(Uint8Array, 300)];
    // If each state's decision is its newest bit, no two survivors ever meet.
    const neverMerging = 0xffffffff00000000n;
    const property = fc.property(fc.nat(300), fc.nat(63), fc.constantFrom(0, 0.05, 1), (bytes, end, share) => {
      const random = new Random(bytes);
      const anyDecisions = () => Buffer.from(random.bytes(8)).readBigUInt64LE();
      decisions.forEach((_, n) => (decisions[n] = random.uniform(0, 1) < share ? anyDecisions() : neverMerging));
      const bits = new Uint8Array(8 * bytes);
      for (let step = bits.length - 1, state = end; step >= 0; step--) {
        bits[step] = state & 1;
        const fromHigh = (decisions[step] >> BigInt((state >> 1) + 32 * (state & 1))) & 1n;
        state = (state >> 1) + 32 * Number(fromHigh);
      }
      traceBack(decisions.byteOffset, bytes, end, output.byteOffset);
      expect(output.slice(0, bytes)).toEqual(packBits(bits));
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  // Published curves for soft decisions have 6e-3 at 2 dB and 4e-4 to 6e-4 at 3 dB. Hard decisions give 3e-2 there.
  it.each([
    [2, 3e-3, 7e-3],
    [3, 2e-4, 6e-4],
  ])('has the error ratio of an ideal decoder at Eb/N0 %d dB', (ebn0Db, least, most) => {
    const random = new Random(ebn0Db);
    const bytes = random.bytes(100_000);
    const deviation = 10 ** (-ebn0Db / 20);
    const output = decode(
      encode(bytes).map((bit) => Math.round(SOFT_UNIT * (1 - 2 * bit + deviation * random.gaussian()))),
    );
    const ratio = bytes.reduce((sum, byte, n) => sum + countOnes(byte ^ output[n]), 0) / (8 * bytes.length);
    expect(ratio).toBeGreaterThan(least);
    expect(ratio).toBeLessThan(most);
  });
});
