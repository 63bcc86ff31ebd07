import { createWriteStream } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Random } from '../../../src/pipeline/transmit/random.js';
import { scratchFolder } from '../../support/cli.js';
import { capture, fixture, FIXTURES } from '../../support/fixtures.js';
import { createGenerator, decode } from '../../support/link.js';
import { chunk, formatChunk, namedPipe, readAll, riff, save } from './forms.js';

const RATE = 48_000;
const SECONDS = 1.1;

const floatsOf = (bytes) => new Float32Array(Uint8Array.from(bytes).buffer);
const wavOf = (floats, channels = 2) =>
  riff([formatChunk({ type: 'f32', rate: RATE, channels }), chunk('data', Buffer.from(floats.buffer))]);
const read = (floats, flags = {}) => readAll(save(scratchFolder(), { 'x.wav': wavOf(floats) }), flags);
const iq = (link, channel) =>
  floatsOf(
    createGenerator({ mode: 'ax25', ...link, sampleRate: RATE, format: 'cf32', channel }).record(
      Math.max(SECONDS, 900 / link.symbolRate),
    ),
  );
const audio = (symbolRate, carrierOffsetHz, esn0Db) =>
  iq({ symbolRate }, { carrierOffsetHz, esn0Db }).filter((_, n) => n % 2 === 0);
const stereo = (mono, left, right) =>
  Float32Array.from({ length: 2 * mono.length }, (_, n) => (n % 2 ? right : left)(mono[n >> 1], n >> 1));
const same = (value) => value;
const hum = (n) => 0.5 * Math.sin((2 * Math.PI * 50 * n) / RATE);

function hiss(level) {
  const random = new Random(1);
  return () => level * (random.uniform() - 0.5);
}

function after(start, floats) {
  const joined = new Float32Array(start.length + floats.length);
  joined.set(start);
  joined.set(floats, start.length);
  return joined;
}

describe('audio in two channels', () => {
  const mono = audio(9600, 12e3, 20);

  it.each([
    ['equal', same, same, 1],
    ['unequal', same, (value) => 0.5 * value, 5 / 6],
    ['opposite', same, (value) => -value, 1],
    ['silent on the left', () => 0, same, 1],
    ['silent on the right', same, () => 0, 1],
  ])('that are %s becomes the one that they were made from', async (_, left, right, gain) => {
    const { format, description, bytes, totalSamples } = await read(stereo(mono, left, right));
    expect([format, totalSamples]).toEqual(['rf32', mono.length]);
    expect(description).toContain('taken as audio (from the samples');
    expect(floatsOf(bytes).every((value, n) => Math.abs(Math.abs(value) - gain * Math.abs(mono[n])) < 1e-6)).toBe(true);
  });

  it.each([
    ['a clean slow signal', () => stereo(audio(1200, 1450, Infinity), same, same)],
    ['a weak slow signal', () => stereo(audio(1200, 1450, 8), same, same)],
    ['noise alone', () => stereo(audio(1200, 1450, -Infinity), same, same)],
    ['hiss in the other channel', () => stereo(mono, same, hiss(0.02))],
    ['loud hum in the other channel', () => stereo(mono, same, (_, n) => hum(n))],
    [
      'DC',
      () =>
        stereo(
          mono,
          (value) => value + 0.3,
          (value) => value - 0.1,
        ),
    ],
    ['a minute of silence first', () => after(new Float32Array(120 * RATE), stereo(mono, same, same))],
    [
      'faint hiss first',
      () => after(new Float32Array(10 * RATE).map(hiss(1e-3)), stereo([...mono, ...mono], same, same)),
    ],
  ])('is known with %s', async (_, floats) => {
    expect((await read(floats())).format).toBe('rf32');
  });

  it('is known in a pipe, and none of it is lost', async () => {
    const path = namedPipe('x');
    const reading = readAll(path);
    createWriteStream(path).end(wavOf(stereo(mono, same, same)));
    expect((await reading).bytes.equals(Buffer.from(mono.buffer))).toBe(true);
  });

  it('gives way to the flag, both ways', async () => {
    expect(await read(stereo(mono, same, same), { channels: 'iq' })).toMatchObject({
      format: 'cf32',
      description: expect.stringContaining('taken as I and Q (as given)'),
    });
    const raw = save(scratchFolder(), { 'x_48k.cf32': Buffer.from(stereo(mono, () => 0, same).buffer) });
    expect([(await readAll(raw)).format, (await readAll(raw, { channels: 'audio' })).format]).toEqual(['cf32', 'rf32']);
    await expect(readAll(save(scratchFolder(), { 'x.wav': wavOf(mono, 1) }), { channels: 'iq' })).rejects.toThrow(
      'one channel',
    );
  });

  it.skipIf(!FIXTURES).each([
    ['field/gqrx_20260101_120000_435800000.wav', 'off-air/entrysat.frames'],
    ['field/ax25-24bit.sdriq', 'field/ax25-24bit.frames'],
  ])('gives the frames of %s', async (name, listed) => {
    const { bytes, format, sampleRate } = await readAll(fixture(`captures/${name}`));
    const { frames } = decode(bytes, { mode: 'ax25', symbolRate: 9600, format, sampleRate }).output;
    expect(frames.map(({ hex }) => hex)).toEqual(String(capture(listed)).trim().split('\n'));
  });
});

describe('I and Q', () => {
  const LINKS = [
    { symbolRate: 300 },
    { symbolRate: 1200, options: { scrambler: 'none' } },
    { symbolRate: 9600 },
    { mode: 'ccsds', symbolRate: 24_000 },
    { mode: 'burst', symbolRate: 4800, options: { modulation: 'bpsk' } },
  ];

  it.each(LINKS)('of BPSK at zero offset are not taken for audio: %j', async (link) => {
    for (const channel of [
      { esn0Db: Infinity, phaseDegrees: 0 },
      { esn0Db: Infinity, phaseDegrees: 45, dc: 0.2 },
      { esn0Db: 30, phaseDegrees: 90 },
      { esn0Db: 17, phaseDegrees: 135 },
    ]) {
      const { format, description } = await read(iq(link, channel));
      expect([format, channel]).toEqual(['cf32', channel]);
      expect(description).toContain('taken as I and Q (from the samples');
    }
  });

  const signal = iq({ symbolRate: 9600 }, { esn0Db: 15, carrierOffsetHz: 3e3, levelDbfs: -30, dc: 0.3 });

  it.each([
    ['DC, after silence', () => after(new Float32Array(5 * RATE), signal)],
    ['DC alone at the start', () => after(new Float32Array(5 * RATE).fill(0.3), signal)],
    ['loud hum in both', () => signal.map((value, n) => value + hum(n >> 1))],
    ['a click in one', () => signal.with(20_000, 50)],
    ['nothing but silence', () => new Float32Array(RATE)],
  ])('are not taken for audio with %s', async (_, floats) => {
    expect((await read(floats())).format).toBe('cf32');
  });
});
