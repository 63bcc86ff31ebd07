import { appendFileSync, truncateSync } from 'node:fs';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { UsageError } from '../../../src/common/errors.js';
import { PipeReader } from '../../../src/drivers/byte-reader.js';
import { Recording } from '../../../src/drivers/recordings/recording.js';
import { readWavHeader } from '../../../src/drivers/recordings/wav.js';
import { scratchFolder } from '../../support/cli.js';
import { chunk, fields, formatChunk, readAll, riff, save, wav } from './forms.js';

const DATA = chunk('data', Buffer.alloc(8));
const parse = (bytes) => readWavHeader(new PipeReader(Readable.from([bytes], { objectMode: false })), 'x.wav');

it.each([
  ['no channels', riff([formatChunk({ channels: 0 }), DATA]), 'contradicts itself'],
  ['a wrong frame size', riff([formatChunk({ align: 3 }), DATA]), 'contradicts itself'],
  ['two rates', riff([formatChunk({ byteRate: 1000 }), DATA]), '--sample-rate'],
  ['no rate', riff([formatChunk({ rate: 0 }), DATA]), '--sample-rate'],
  ['an absurd rate', riff([formatChunk({ rate: 2e9, type: 'u8' }), DATA]), '1 GS/s'],
  ['six channels', riff([formatChunk({ channels: 6 }), DATA]), '6 channels'],
  ['compressed samples', riff([formatChunk({ tag: 7, type: 'u8' }), DATA]), 'ffmpeg'],
  ['no format', riff([DATA]), 'no format comes before'],
  ['a short format', riff([chunk('fmt ', Buffer.alloc(6)), DATA]), 'cut short'],
  ['a chunk of 4 GB', riff([chunk('fmt ', Buffer.alloc(16), 2 ** 32 - 2), DATA]), 'at most 16 MiB'],
  ['endless empty chunks', riff([Buffer.alloc(1e6)]), 'first 1000 chunks'],
  ['big-endian values', riff([formatChunk(), DATA], 'RIFX'), 'big-endian'],
])('refuses a WAV file with %s', async (_, bytes, message) => {
  const reading = readAll(save(scratchFolder(), { 'x.wav': bytes }));
  await expect(reading).rejects.toThrow(UsageError);
  await expect(reading).rejects.toThrow(message);
});

it('reads a WAV file whose rate is in doubt, once the rate is given', async () => {
  const path = save(scratchFolder(), { 'x.wav': riff([formatChunk({ byteRate: 1000 }), DATA]) });
  expect(await readAll(path, { sampleRate: 96e3 })).toMatchObject({ sampleRate: 96e3, totalSamples: 2 });
});

it('refuses a WAV file cut in its header, and gives the whole samples of one cut later', async () => {
  const [folder, whole] = [scratchFolder(), wav([1, 2, 3, 4, 5, 6])];
  for (let length = 0; length <= whole.length; length++) {
    const reading = readAll(save(folder, { 'x.wav': whole.subarray(0, length) }));
    if (length < 44) await expect(reading).rejects.toThrow('cut short');
    else expect((await reading).bytes).toEqual(whole.subarray(44, length & ~3));
  }
});

const LONG = 2 ** 32 + 4000;
it.each([
  ['whose length wrapped', riff([formatChunk(), chunk('data', Buffer.alloc(0), 4000)])],
  [
    'in RF64',
    riff(
      [chunk('ds64', fields([8, 0], [8, LONG])), formatChunk(), chunk('data', Buffer.alloc(0), 2 ** 32 - 1)],
      'RF64',
    ),
  ],
])('finds the end of more than 4 GB of samples %s', async (_, header) => {
  // The file is sparse, and takes no room.
  const path = save(scratchFolder(), { 'x.wav': header });
  truncateSync(path, header.length + LONG);
  appendFileSync(path, chunk('LIST', Buffer.alloc(100)));
  const source = new Recording(path);
  expect((await source.open({ channels: 'iq' }).finally(() => source.close())).totalSamples).toBe(LONG / 4);
});

it('finds the samples of any layout, among any other chunks', async () => {
  const layout = fc.record({
    type: fc.constantFrom('u8', 's16', 's24', 's32', 'f32', 'f64'),
    channels: fc.constantFrom(1, 2),
    rate: fc.integer({ min: 1000, max: 1e8 }),
    extensible: fc.boolean(),
  });
  const others = fc.array(
    fc.uint8Array({ maxLength: 99 }).map((body) => chunk('junk', body)),
    { maxLength: 4 },
  );
  const property = fc.asyncProperty(layout, others, others, async (given, before, after) => {
    const { type, channels, rate } = given;
    const header = await parse(riff([...before, formatChunk(given), ...after, DATA]));
    expect(header).toEqual({ encoding: { type, channels }, sampleRate: rate, dataBytes: 8 });
  });
  await fc.assert(property, { seed: 1 });
});

it('reads a damaged header within the file, or refuses it with a sentence', async () => {
  const folder = scratchFolder();
  const good = riff([chunk('ds64', Buffer.alloc(28, 1)), formatChunk({ extensible: true }), DATA], 'RF64');
  const damage = fc.array(fc.tuple(fc.nat(good.length - 1), fc.nat(255)), { minLength: 1, maxLength: 6 });
  const property = fc.asyncProperty(damage, async (changes) => {
    const bytes = Buffer.from(good);
    for (const [at, value] of changes) bytes[at] = value;
    const result = await readAll(save(folder, { 'x.wav': bytes })).catch((error) => error);
    if (result instanceof Error) expect(result).toBeInstanceOf(UsageError);
    else expect(result.totalSamples).toBeLessThan(good.length);
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});
