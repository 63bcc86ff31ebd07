import { execFileSync } from 'node:child_process';
import { createWriteStream, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { UsageError } from '../../../src/common/errors.js';
import { Recording } from '../../../src/drivers/recordings/recording.js';
import { scratchFolder } from '../../support/cli.js';
import { capture, fixture, FIXTURES } from '../../support/fixtures.js';
import { decode } from '../../support/link.js';
import { flac, namedPipe, readAll, save, sdriq, sigmfMeta, tar, wav, widen } from './forms.js';

const VALUES = Int8Array.from(fc.sample(fc.noBias(fc.integer({ min: -128, max: 127 })), { seed: 1, numRuns: 40_000 }));
const BYTES = widen(VALUES, 's8');
const META = sigmfMeta('ci8', 250e3);

const read = (name, bytes, flags = {}) => readAll(save(scratchFolder(), { [name]: bytes }), flags);
const spoil = (bytes, at, count = 1) => Buffer.from(bytes).map((byte, n) => (n >= at && n < at + count ? ~byte : byte));
const floatsOf = ({ bytes }) => new Float32Array(Uint8Array.from(bytes).buffer);
const valuesOf = (result) => Int8Array.from(floatsOf(result), (value) => Math.round(128 * value));
const warned = (pattern) => [expect.stringMatching(pattern)];

function readPiped(name, bytes, flags = {}) {
  const path = namedPipe(name);
  const reading = readAll(path, flags);
  createWriteStream(path)
    .on('error', () => undefined)
    .end(bytes);
  return reading;
}

/** The samples must be the first of `BYTES`, and at least so many. */
function expectStart({ bytes }, least) {
  expect(bytes.length).toBeGreaterThanOrEqual(least);
  expect(bytes.equals(BYTES.subarray(0, bytes.length))).toBe(true);
}

describe('gzip', () => {
  const zipped = gzipSync(BYTES);

  it.each([
    ['whole', zipped, BYTES.length, []],
    [
      'in two members',
      Buffer.concat([BYTES.subarray(0, 999), BYTES.subarray(999)].map((part) => gzipSync(part))),
      BYTES.length,
      [],
    ],
    ['padded with zeros', Buffer.concat([zipped, Buffer.alloc(99_999)]), BYTES.length, []],
    ['cut', zipped.subarray(0, 30_000), 29_900, warned(/cut short.*gzip/)],
    ['with a wrong checksum', spoil(zipped, zipped.length - 6), BYTES.length, warned(/damaged.*gzip/)],
  ])('is read %s, and nothing is unpacked to disk', async (_, bytes, least, warnings) => {
    const folder = scratchFolder();
    const result = await readAll(save(folder, { 'x_250k.cs8.gz': bytes }));
    expectStart(result, least);
    expect([result.sampleRate, result.warnings, readdirSync(folder)]).toEqual([250e3, warnings, ['x_250k.cs8.gz']]);
  });

  it('is read from a pipe, and with the description of the file that it was made from', async () => {
    expectStart(await readPiped('x_250k.cs8.gz', zipped), BYTES.length);
    const files = { 'x.cs8.gz': zipped, 'x.sigmf-meta': sigmfMeta('ci8', 96e3, { 'core:dataset': 'x.cs8' }) };
    expect((await readAll(save(scratchFolder(), files))).sampleRate).toBe(96e3);
  });

  it('tells of damage that shows only after the last sample of a WAV file', async () => {
    const bytes = gzipSync(wav(VALUES));
    expect((await read('x.wav.gz', spoil(bytes, bytes.length - 6))).warnings).toEqual(warned(/damaged.*gzip/));
  });

  it('unpacks no further ahead than it is read', async () => {
    const member = gzipSync(Buffer.alloc(2 ** 22));
    const source = new Recording(save(scratchFolder(), { 'x_250k.cs8.gz': Buffer.concat(Array(1000).fill(member)) }));
    const before = process.memoryUsage().arrayBuffers;
    await source.open({});
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 27);
    await source.close();
  });
});

describe('an archive', () => {
  const metaFirst = () => tar({ 'x.sigmf-meta': META, 'x.sigmf-data': BYTES }, 'ustar');
  const dataFirst = () => tar({ 'x.sigmf-data': BYTES, 'x.sigmf-meta': META }, 'ustar');
  const FLAGS = { format: 'cs8', sampleRate: 250e3 };

  it('is read as far as it goes', async () => {
    const result = await read('x.sigmf', metaFirst().subarray(0, 3 * 512 + 20_000));
    expectStart(result, 20_000);
    expect(result.warnings).toEqual(warned(/cut short.*archive/));
  });

  it('that is cut before its description asks for the flags, and is read with them', async () => {
    const bytes = dataFirst().subarray(0, 512 + 20_000);
    await expect(read('x.sigmf', bytes)).rejects.toThrow(/cut short.*--format and --sample-rate/);
    expectStart(await read('x.sigmf', bytes, FLAGS), 20_000);
  });

  it('is read from a pipe if its description comes first', async () => {
    expectStart(await readPiped('x', metaFirst()), BYTES.length);
    await expect(readPiped('x', dataFirst())).rejects.toThrow('cannot be read twice');
    expectStart(await readPiped('x.sigmf', dataFirst(), FLAGS), BYTES.length);
  });

  it('of other files, or with a damaged header, is refused', async () => {
    await expect(read('x.tar', tar({ 'notes.txt': 'hello' }))).rejects.toThrow('no .sigmf-data');
    await expect(read('x.sigmf', spoil(metaFirst(), 1024 + 130))).rejects.toThrow('a header in it is damaged');
  });
});

describe("SDRangel's header", () => {
  it('tells the frequency', async () => {
    expect((await read('x.sdriq', sdriq(VALUES, { frequency: 10.489e9 }))).frequency).toBe(10.489e9);
  });

  it.each([16, 24].flatMap((bits) => [13, 20, 29].map((at) => [at, bits])))(
    'that is damaged at byte %d still gives its samples of %d bits',
    async (at, bits) => {
      const { bytes, warnings, description } = await read('x.sdriq', spoil(sdriq(VALUES, { bits }), at));
      expect(bytes.equals(widen(VALUES, bits === 16 ? 's16' : 'f32'))).toBe(true);
      expect([warnings, description]).toEqual([warned(/damaged.*CRC/), expect.stringContaining('damaged header')]);
    },
  );

  it('that tells no rate asks for one', async () => {
    const bytes = sdriq(VALUES).fill(0, 0, 32);
    await expect(read('x.sdriq', bytes)).rejects.toThrow(/damaged.*--sample-rate/);
    expect((await read('x.sdriq', bytes, { sampleRate: 48e3 })).bytes.equals(widen(VALUES, 'f32'))).toBe(true);
  });
});

describe('FLAC', () => {
  const packed = flac(VALUES, 1_000_001);
  const without = (first, count) => Int8Array.from([...VALUES.subarray(0, first), ...VALUES.subarray(first + count)]);
  const id3v2 = Buffer.concat([Buffer.from('ID3\x04\0\0\0\0\x01\x00'), Buffer.alloc(128)]);

  it.each([
    ['whole', packed, VALUES, []],
    ['between tags', Buffer.concat([id3v2, packed, Buffer.from('TAG'.padEnd(128))]), VALUES, []],
    ['cut in a frame', packed.subarray(0, 21_000), VALUES.subarray(0, 10_000), warned(/cut short.*FLAC/)],
    ['cut after a frame', packed.subarray(0, 42 + 10 * 2011), VALUES.subarray(0, 10_000), warned(/cut short.*FLAC/)],
    ['with a damaged frame', spoil(packed, 21_000), without(10_000, 1000), warned(/damaged.*FLAC/)],
    [
      'with megabytes of rubbish in a frame',
      Buffer.concat([packed.subarray(0, 21_000), Buffer.alloc(3e6, 7), packed.subarray(21_000)]),
      without(10_000, 1000),
      warned(/damaged.*FLAC/),
    ],
  ])('is read %s', async (_, bytes, expected, warnings) => {
    const result = await read('x.flac', bytes);
    expect([result.format, result.sampleRate, result.warnings]).toEqual(['rf32', 1_000_001, warnings]);
    expect(Buffer.compare(Buffer.from(valuesOf(result)), Buffer.from(expected))).toBe(0);
  });
});

it.each([
  ['x.ogg', 'Ogg'],
  ['x.flac', 'FLAC'],
  ['x_250k.cu8.gz', 'gzip'],
  ['x.sigmf', 'archive'],
  ['x.sdriq', 'sdriq'],
])('a web page that was saved as %s is refused as no %s', async (name, form) => {
  await expect(read(name, '<html>404</html>')).rejects.toThrow(new RegExp(`Cannot read .* as .*${form}`));
});

/** Whatever is done to the file, it is read or refused with a message for the user. */
async function survivesDamage(name, bytes) {
  const place = fc.oneof(fc.nat(600), fc.nat(bytes.length));
  const folder = scratchFolder();
  const property = fc.asyncProperty(place, fc.nat(40), place, fc.boolean(), async (at, count, end, cut) => {
    const path = save(folder, { [name]: spoil(bytes, at, count).subarray(0, cut ? end : undefined) });
    await readAll(path).catch((error) => expect(error).toBeInstanceOf(UsageError));
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
}

it.each([
  ['x.flac', () => flac(VALUES.subarray(0, 3000))],
  ['x.sdriq', () => sdriq(VALUES.subarray(0, 300))],
  ['x.sigmf', () => tar({ 'x.sigmf-data': BYTES.subarray(0, 300), 'x.sigmf-meta': META })],
  ['x.wav.gz', () => gzipSync(wav(VALUES.subarray(0, 300)))],
])('no damage to %s gets past its reader', (name, bytes) => survivesDamage(name, bytes()));

describe.skipIf(!FIXTURES)('what ffmpeg saves of an off-air recording', () => {
  function saved(name, settings = '') {
    const path = join(scratchFolder(), name);
    const input = ['-v', 'error', '-i', fixture('captures/off-air/picsat_9k6.wav')];
    execFileSync('ffmpeg', [...input, ...settings.split(' ').filter(Boolean), path]);
    return readFileSync(path);
  }

  it.each([
    ['x.ogg', '-q:a 8'],
    ['x.ogg', '-q:a 8 -af pan=stereo|c0=0.5*c0|c1=c0'],
    ['x.flac', '-ac 2 -sample_fmt s32'],
  ])('as %s with %s gives all its frames', async (name, settings) => {
    const { bytes, format, sampleRate, totalSamples, warnings } = await read(name, saved(name, settings));
    expect([warnings, bytes.length / 4]).toEqual([[], totalSamples]);
    const { frames } = decode(bytes, { mode: 'ax25', symbolRate: 9600, format, sampleRate }).output;
    const listed = String(capture('off-air/picsat_9k6.frames')).trim().split('\n');
    expect(frames.map(({ hex }) => hex)).toEqual(expect.arrayContaining(listed));
  });

  it('as Ogg is read when piped, joined, cut or damaged', async () => {
    const ogg = saved('x.ogg', '-t 2 -page_duration 100000');
    const whole = (await read('x.ogg', ogg)).bytes;
    expect(whole.length).toBe(4 * 2 * 48_000);
    expect((await readPiped('x', ogg)).bytes.equals(whole)).toBe(true);
    expect((await read('x.ogg', Buffer.concat([ogg, ogg]))).bytes.equals(Buffer.concat([whole, whole]))).toBe(true);

    const cut = await read('x.ogg', ogg.subarray(0, -1));
    expect(cut.warnings).toEqual(warned(/cut short.*Ogg/));
    expect(cut.bytes.length / whole.length).toBeGreaterThan(0.9);
    expect(cut.bytes.equals(whole.subarray(0, cut.bytes.length))).toBe(true);

    const damaged = await read('x.ogg', spoil(ogg, ogg.length - 5000));
    expect(damaged.warnings).toEqual(warned(/damaged.*Ogg/));
    expect(damaged.bytes.length / whole.length).toBeGreaterThan(0.9);
    await survivesDamage('x.ogg', ogg);
  });

  it('as Opus is refused with the way to convert it', async () => {
    await expect(read('x.ogg', saved('x.ogg', '-t 0.1 -c:a libopus'))).rejects.toThrow(/Opus.*ffmpeg/);
  });
});
