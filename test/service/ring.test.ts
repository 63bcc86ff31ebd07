import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RingFeeder } from '../../src/service/ring-feeder.js';
import { SampleRing } from '../../src/service/ring.js';

it('gives back every record that it took, in order, also as its positions pass 2³²', () => {
  const property = fc.property(
    fc.array(fc.option(fc.uint8Array({ maxLength: 64 })), { minLength: 50, maxLength: 200 }),
    (steps) => {
      const ring = SampleRing.withCapacity(256);
      new Int32Array(ring.memory, 0, 2).fill(-320);
      const inside = [];
      steps.forEach((bytes, n) => {
        const record = {
          firstSample: 2 ** 40 + n,
          afterBreak: n % 3 === 0,
          tuning: new Uint8Array(n % 17).fill(n),
          bytes,
        };
        if (bytes === null)
          expect(inside.length > 0).toBe(ring.read((oldest) => expect(oldest).toEqual(inside.shift())));
        else if (ring.write(record)) inside.push(record);
        else expect(inside.length).toBeGreaterThan(0);
      });
    },
  );
  fc.assert(property, { seed: 1 });
});

it('touches only its front while the reader keeps up', () => {
  const ring = SampleRing.withCapacity(4096);
  for (let firstSample = 0; firstSample < 100; firstSample++) {
    ring.write({ firstSample, afterBreak: false, tuning: new Uint8Array(0), bytes: new Uint8Array(100).fill(255) });
    expect(ring.read((record) => expect(record.firstSample).toBe(firstSample))).toBe(true);
  }
  expect(new Uint8Array(ring.memory).lastIndexOf(255)).toBeLessThan(256);
});

it("drops a radio's whole blocks when it is full, counts them, and tells the reader of the gap", () => {
  const feeder = new RingFeeder('drop', 2, 1e6, new AbortController().signal);
  const block = new Uint8Array(256 * 1024);
  for (let n = 0; n < 20; n++) feeder.write(block);
  const records = [];
  while (feeder.ring.read((record) => records.push(record)));
  expect([feeder.samples, feeder.droppedSamples]).toEqual(
    [records.length, 20 - records.length].map((blocks) => (blocks * block.length) / 2),
  );
  expect(feeder.droppedSamples).toBeGreaterThan(0);
  feeder.write(block);
  expect(
    feeder.ring.read((record) => expect(record).toMatchObject({ afterBreak: true, firstSample: 10 * block.length })),
  ).toBe(true);
});
