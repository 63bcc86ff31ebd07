import { createReadStream } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Decoder, UsageError } from '../src/index.js';
import { capture, fixture, FIXTURES, wavData } from './support/fixtures.js';
import { createGenerator, decode } from './support/link.js';

const DSR = { mode: 'dsr', format: 'cs8', sampleRate: '16M' };

const audioOf = (results, id = '01') =>
  Buffer.concat(
    results.flatMap(({ chunks }) =>
      chunks.filter(({ stream }) => stream.audio && stream.id === id).map(({ bytes }) => bytes),
    ),
  );

describe('the library', () => {
  it.skipIf(!FIXTURES)('decodes a capture from a stream', async () => {
    const decoder = new Decoder({ ...DSR, sampleRate: '20 MHz' });
    const results = [];
    for await (const result of decoder.decode(createReadStream(fixture('captures/dsr-impaired_20000k.cs8'))))
      results.push(result);
    expect(audioOf(results).includes(wavData(capture('dsr-expected/ch01.wav')))).toBe(true);
    expect(decoder.status().signal.inverted).toBe(true);
  });

  it('takes any typed array, cut anywhere, and gives bytes that stay as they are', () => {
    const settings = { mode: 'dsr', format: 'cf32', sampleRate: 16e6 };
    const bytes = createGenerator({ ...settings, channel: { esn0Db: 15 } }).record(0.3);
    const floats = new Float32Array(new Uint8Array(bytes).buffer);
    const decoder = new Decoder(settings);
    const results = [];
    for (let at = 0; at < floats.length; at += 100_001) results.push(decoder.push(floats.subarray(at, at + 100_001)));
    results.push(decoder.finish());
    expect(audioOf(results).length).toBeGreaterThan(30_000);
    expect(audioOf(results).equals(decode(bytes, settings).output.bytes('audio/01'))).toBe(true);
    expect(decoder.constellation().groups[0].points.length).toBeGreaterThan(0);
  });

  it('applies options, and keeps the time through a gap', () => {
    const decoder = new Decoder({ ...DSR, options: { frameSync: { forward: 7 } } });
    decoder.skip(32e6);
    const { events } = decoder.push(createGenerator({ mode: 'dsr', sampleRate: 16e6 }).record(0.03));
    expect(events.find(({ type }) => type === 'locked').seconds).toBeCloseTo(2, 1);
    expect(decoder.status().sync.protection).toBe(7);
  });

  it.each([
    [{ mode: 'dsx' }, 'Did you mean dsr?'],
    [{ format: undefined }, 'format is missing'],
    [{ sampleRate: undefined }, 'sampleRate is missing'],
    [{ sampleRate: '2.4M' }, 'Raise sampleRate'],
    [{ samplerate: 1 }, 'Did you mean sampleRate?'],
    [{ offset: '9M' }, 'outside'],
    [{ options: { serviceSync: { foward: 3 } } }, 'options.serviceSync.foward is not a setting'],
  ])('refuses %j', (fault, words) => {
    expect(() => new Decoder({ ...DSR, ...fault })).toThrow(UsageError);
    expect(() => new Decoder({ ...DSR, ...fault })).toThrow(words);
  });

  it('refuses text, and samples after the end; and says what it saw', () => {
    const decoder = new Decoder(DSR);
    expect(() => decoder.push('samples')).toThrow('typed array');
    decoder.push(new Int8Array(1e6));
    decoder.finish();
    expect(decoder.explainSearch()).toMatch(/silen/);
    expect(() => decoder.push(new Int8Array(2))).toThrow('has finished');
  });
});

it('drops the sample that a skip cuts in two, so that those after it are read aright', () => {
  const samples = createGenerator({ mode: 'ccsds', sampleRate: 400e3, symbolRate: 100e3, format: 'cs16' }).record(1);
  const decoder = new Decoder({ mode: 'ccsds', sampleRate: 400e3, symbolRate: 100e3, format: 'cs16' });
  decoder.push(samples.subarray(0, 4001));
  decoder.skip(100);
  expect(decoder.push(samples).frames.length).toBeGreaterThanOrEqual(5);
  expect(decoder.status().signal.esn0Db).toBeGreaterThan(25);
});
