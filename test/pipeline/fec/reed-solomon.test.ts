import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { GaloisField } from '../../../src/pipeline/fec/galois-field.js';
import { ReedSolomon } from '../../../src/pipeline/fec/reed-solomon.js';
import { Workspace } from '../../../src/pipeline/kernels/workspace.js';
import { Random } from '../../../src/pipeline/transmit/random.js';

const BROADCAST = { fieldPolynomial: 0x11d, firstRoot: 0, rootStep: 1, parityBytes: 16 };
const CCSDS = { fieldPolynomial: 0x187, firstRoot: 112, rootStep: 11, parityBytes: 32 };

it('gives a null packet its known parity', () => {
  const word = Buffer.alloc(204, 0xff);
  word.set([0x47, 0x1f, 0xff, 0x10]);
  new ReedSolomon(new Workspace(), BROADCAST).encode(word);
  expect(word.subarray(188).toString('hex')).toBe('43bf42c1e118f87f2390ba667da8626e');
});

describe.each([BROADCAST, CCSDS])('with $parityBytes parity bytes', (code) => {
  const codec = new ReedSolomon(new Workspace(), code);
  const damaged = (length, errors, seed) => {
    const random = new Random(seed);
    const sent = random.bytes(length);
    codec.encode(sent);
    const places = new Set();
    while (places.size < errors) places.add(random.below(length));
    return { sent, received: sent.map((byte, n) => (places.has(n) ? byte ^ (1 + random.below(255)) : byte)) };
  };
  const lengths = fc.integer({ min: code.parityBytes + 1, max: 255 });

  it('makes words that vanish at every root', () => {
    const field = new GaloisField(code.fieldPolynomial);
    const { sent } = damaged(255, 0, 1);
    const roots = Array.from({ length: code.parityBytes }, (_, j) => (code.rootStep * (code.firstRoot + j)) % 255);
    expect(roots.map((root) => field.evaluate(sent.toReversed(), 254, root))).toEqual(roots.map(() => 0));
  });

  it('corrects up to half that many, at any length', () => {
    const property = fc.property(lengths, fc.nat(code.parityBytes / 2), fc.nat(), (length, errors, seed) => {
      const { sent, received } = damaged(length, errors, seed);
      expect(codec.correct(received)).toBe(errors);
      expect(Buffer.compare(received, sent)).toBe(0);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it('corrects errors and erasures while twice the one and once the other fit the parity', () => {
    const property = fc.property(lengths, fc.nat(code.parityBytes), fc.nat(), (length, erased, seed) => {
      const errors = (code.parityBytes - erased) >> 1;
      const { sent, received } = damaged(length, errors + erased, seed);
      const erasures = Uint8Array.from(sent.keys())
        .filter((n) => received[n] !== sent[n])
        .subarray(errors);
      // A byte that is erased need not be wrong.
      const right = erasures.filter((n) => n % 3 === 0);
      for (const n of right) received[n] = sent[n];
      expect(codec.correct(received, erasures)).toBe(errors + erased - right.length);
      expect(Buffer.compare(received, sent)).toBe(0);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it('refuses more, and leaves the word alone', () => {
    const property = fc.property(
      lengths,
      fc.integer({ min: code.parityBytes / 2 + 1, max: code.parityBytes }),
      fc.nat(),
      (length, errors, seed) => {
        const { received } = damaged(length, errors, seed);
        const before = received.slice();
        expect(codec.correct(received)).toBe(-1);
        expect(Buffer.compare(received, before)).toBe(0);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});
