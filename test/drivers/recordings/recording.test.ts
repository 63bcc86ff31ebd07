import { execFileSync } from 'node:child_process';
import { createWriteStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Converter } from '../../../src/drivers/recordings/encoding.js';
import { eventually, phaselock, scratchFolder, startPhaselock } from '../../support/cli.js';
import { lacks } from '../../support/fixtures.js';
import { createGenerator, decode } from '../../support/link.js';
import {
  chunk,
  fields,
  formatChunk,
  namedPipe,
  readAll,
  riff,
  save,
  sdriq,
  sigmfMeta,
  tar,
  wav,
  widen,
} from './forms.js';

const RATE = 2_048_000;
const LINK = { mode: 'dsr', symbolRate: 1.024e6, sampleRate: RATE };

describe('one signal in every form', () => {
  const signal = createGenerator({ ...LINK, channel: { esn0Db: 14, carrierOffsetHz: 9e3 } }).record(0.05);
  const values = new Int8Array(signal.buffer, signal.byteOffset, signal.length);
  const widened = {};
  const as = (type, order) => (widened[type + order] ??= widen(values, type, order));
  const wavOf = (type, more) => riff([formatChunk({ type, rate: RATE, ...more }), chunk('data', as(type))]);
  const format = formatChunk({ rate: RATE });
  const sigmf = (datatype, data) => ({ 'x.sigmf-meta': sigmfMeta(datatype, RATE), 'x.sigmf-data': data });
  const raw = (type, ...extensions) => extensions.map((end) => [end, () => ({ [`x_2048k.${end}`]: as(type) })]);

  const FORMS = [
    ...raw('u8', 'cu8', 'u8', 'CU8'),
    ...raw('s8', 'cs8', 's8'),
    ...raw('s16', 'cs16', 'S16'),
    ...raw('s32', 'cs32', 's32'),
    ...raw('f32', 'cf32', 'f32', 'cfile', 'fc32'),
    ...['u8', 's16', 's24', 's32', 'f32', 'f64'].map((type) => [`WAV ${type}`, () => ({ 'x.wav': wavOf(type) })]),
    ...['s24', 'f32'].map((type) => [`extensible ${type}`, () => ({ 'x.WAV': wavOf(type, { extensible: true }) })]),
    ['WAV under another name', () => ({ 'x.iq': wavOf('s16') })],
    [
      'WAV among odd chunks',
      () => ({
        'x.wav': riff([
          chunk('JUNK', Buffer.alloc(3)),
          format,
          chunk('auxi', Buffer.alloc(165)),
          chunk('data', as('s16')),
          chunk('LIST', Buffer.alloc(999, 1)),
        ]),
      }),
    ],
    [
      'RF64',
      () => ({
        'x.wav': riff(
          [
            chunk('ds64', fields([8, 0], [8, 2 * values.length], [8, 0], [4, 0])),
            format,
            chunk('data', as('s16'), 2 ** 32 - 1),
            chunk('LIST', Buffer.alloc(8)),
          ],
          'RF64',
        ),
      }),
    ],
    ...[0, 4000, 2 ** 31, 2 ** 32 - 1].map((length) => [
      `WAV that claims ${length} bytes`,
      () => ({ 'x.wav': riff([format, chunk('data', as('s16'), length)]) }),
    ]),
    ['SigMF cu8', () => sigmf('cu8', as('u8'))],
    ['SigMF ci8', () => sigmf('ci8', as('s8'))],
    ...['s16', 's32', 'f32', 'f64'].flatMap((type) =>
      ['LE', 'BE'].map((order) => [
        `SigMF ${type} ${order}`,
        () => sigmf(`c${type.replace('s', 'i')}_${order.toLowerCase()}`, as(type, order)),
      ]),
    ),
    ['gqrx', () => ({ 'gqrx_20260101_120000_118000000_2048000_fc.raw': as('f32') })],
    ['SDR#', () => ({ 'SDRSharp_20260101_120000Z_118000kHz_IQ.wav': wavOf('s16') })],
    ['SDR++', () => ({ 'baseband_118000000Hz_12-00-00_01-01-2026.wav': wavOf('s16') })],
    ['SatDump', () => ({ '2026-01-01_12-00-00_2048000SPS_118000000Hz.cs16': as('s16') })],
    ['osmocom_fft', () => ({ 'name-f1.180000e+08-s2.048000e+06-t20260101120000.cfile': as('f32') })],
    ...[16, 24].map((bits) => [`SDRangel in ${bits} bits`, () => ({ 'x.sdriq': sdriq(values, { rate: RATE, bits }) })]),
    ['SDRangel under another name', () => ({ 'x.bin': sdriq(values, { rate: RATE }) })],
    ['a WAV file in gzip', () => ({ 'x.wav.gz': gzipSync(wavOf('s16')) })],
    ...['pax', 'gnu', 'ustar'].map((kind) => [
      `a ${kind} archive`,
      () => ({ 'x.sigmf': tar(sigmf('ci8', as('s8')), kind) }),
    ]),
    ...['pax', 'gnu'].map((kind) => [
      `a ${kind} archive in gzip, with long names and the samples first`,
      () => {
        const stem = 'x'.repeat(120);
        const files = {
          '._x.sigmf-meta': 'rubbish',
          [`${stem}.sigmf-data`]: as('s8'),
          [`${stem}.sigmf-meta`]: sigmfMeta('ci8', RATE),
        };
        return { 'x.sigmf.gz': gzipSync(tar(files, kind)) };
      },
    ]),
    ['rtl_433', () => ({ 'g001_118M_2048k.cu8': as('u8') })],
  ];

  it.each(FORMS)('%s gives exactly the samples', async (_, files) => {
    const { format, sampleRate, totalSamples, bytes, warnings } = await readAll(save(scratchFolder(), files()));
    expect([sampleRate, totalSamples, warnings]).toEqual([RATE, values.length / 2, []]);
    expect(bytes.equals(as(format.slice(1)))).toBe(true);
  });

  it.each(['cu8', 'cs8', 'cs16', 'cf32'])('locks on those samples as %s', (format) => {
    expect(decode(as(format.slice(1)), { ...LINK, format }).status).toMatchObject({
      lock: { frame: true },
      fec: { failed: 0 },
    });
  });

  it('decodes to identical audio in each format that a receiver is given, and with I and Q swapped', async () => {
    const long = createGenerator({ mode: 'dsr', sampleRate: 16e6, channel: { esn0Db: 20 } }).record(0.3);
    const signed = new Int8Array(long.buffer, long.byteOffset, long.length);
    const forms = [
      ['cu8', new Uint8Array(signed).map((value) => value + 128)],
      ['cs16', new Int16Array(signed).map((value) => 256 * value)],
      ['cf32', new Float32Array(signed).map((value) => value / 128)],
      ['cs8', new Int8Array(Buffer.from(signed).swap16())],
    ];
    const audioOf = (format, array) =>
      decode(new Uint8Array(array.buffer), { mode: 'dsr', sampleRate: 16e6, format }).output.bytes('audio/01');
    const expected = audioOf('cs8', signed.slice());
    expect(expected.length).toBeGreaterThan(30_000);
    for (const [format, array] of forms) expect(audioOf(format, array).equals(expected), format).toBe(true);
  });

  it.skipIf(lacks('ffmpeg')).each(['pcm_s24le', 'pcm_f32le -rf64 always'])(
    'is read as ffmpeg saves it in %s',
    async (codec) => {
      const path = join(scratchFolder(), 'x.wav');
      execFileSync('ffmpeg', [...`-v error -f s8 -ar ${RATE} -ac 2 -i - -c:a ${codec}`.split(' '), path], {
        input: signal,
      });
      expect((await readAll(path)).bytes.equals(as('f32'))).toBe(true);
    },
  );
});

describe('a recording', () => {
  const VALUES = [-128, 127, 0, 1, -1, 64];

  it.each(['u8', 's16', 's24', 'f32'])('in one channel of %s is real audio', async (type) => {
    const result = await readAll(save(scratchFolder(), { 'x.wav': wav(VALUES, { type, channels: 1 }) }));
    expect(result).toMatchObject({ format: 'rf32', totalSamples: 6, bytes: widen(VALUES, 'f32') });
  });

  it.each([
    ['x_48k.rs16', 's16', {}],
    ['x_48k.rf32', 'f32', {}],
    ['x.raw', 's16', { format: 'rs16', sampleRate: 48e3 }],
  ])('called %s is raw audio', async (name, type, flags) => {
    const result = await readAll(save(scratchFolder(), { [name]: widen(VALUES, type) }), flags);
    expect(result).toMatchObject({ format: 'rf32', sampleRate: 48e3, bytes: widen(VALUES, 'f32') });
  });

  it('goes by the flag, then the header, then the name, and says which', async () => {
    const path = save(scratchFolder(), { 'x_433.92M_250k.wav': wav(VALUES) });
    expect((await readAll(path)).description).toContain(
      'cs16 (from the header) at 48 kS/s (from the header), centred on 433.92 MHz (from the name)',
    );
    expect((await readAll(path, { format: 'cs8', sampleRate: 96e3, frequency: 1e8 })).description).toContain(
      'cs8 (as given; the header says cs16) at 96 kS/s (as given; the header says 48 kS/s), centred on 100 MHz (as given)',
    );
  });

  it.each([
    ['x.cu8', 'Give --sample-rate.'],
    ['x_20M.cs8', 'Give --sample-rate.'],
    ['x_250k.bin', /Give --format \(cu8, cs8, cs16, cf32, .*rf32\)\./],
    ['x.sigmf-data', /Give --format \(.*\) and --sample-rate\./],
    ['x_0k.cu8', 'from 1 kS/s to 1 GS/s'],
    ['x.wav', 'give --format if it is raw'],
    ['x.mp3', 'ffmpeg'],
    ['x.zip', 'Unpack it'],
  ])('called %s is not guessed at', async (name, fix) => {
    await expect(readAll(save(scratchFolder(), { [name]: Buffer.alloc(64) }))).rejects.toThrow(fix);
  });

  it('is converted the same wherever its bytes are cut', () => {
    const cases = [
      fc.int8Array({ minLength: 2 }),
      fc.constantFrom('s16', 's32', 'f64'),
      fc.integer({ min: 1, max: 21 }),
    ];
    const property = fc.property(...cases, (values, type, step) => {
      const bytes = widen(values, type, 'BE');
      const converter = new Converter({ type, channels: 1, bigEndian: true });
      const pieces = [];
      for (let at = 0; at < bytes.length; at += step)
        pieces.push(Buffer.from(converter.convert(bytes.subarray(at, at + step))));
      expect(Buffer.concat(pieces)).toEqual(widen(values, 'f32'));
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('a pipe', () => {
  const DECODE = ['--mode', 'dsr', '--symbol-rate', '1.024M', '--json'];

  it('may carry a WAV file of unknown length', async () => {
    const signal = createGenerator({ ...LINK, format: 'cs16' }).record(0.05);
    const input = riff([formatChunk({ rate: RATE }), chunk('data', signal, 0x7ffff000)]);
    const { stdout } = await phaselock(['decode', '-', ...DECODE, '--out', scratchFolder()], { input });
    expect(JSON.parse(stdout)).toMatchObject({ source: { sampleRate: RATE, samples: 102_400 }, lock: { frame: true } });
  });

  it('asks for the flags when it carries no header', async () => {
    const result = await phaselock(['decode', '-', ...DECODE, '--out', scratchFolder()], { input: Buffer.alloc(99) });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(/--format.*--sample-rate/) });
  });

  it('with a name waits for its writer', async () => {
    const path = namedPipe('x_250k.cs16');
    const reading = readAll(path);
    setTimeout(() => createWriteStream(path).end(Buffer.of(1, 2, 3, 4, 5)), 100);
    expect((await reading).bytes).toEqual(Buffer.of(1, 2, 3, 4));
  });

  it.each([
    ['standard input', () => '-'],
    ['a named pipe', () => namedPipe('x')],
  ])('does not hold up the exit when %s stays empty', async (_, source) => {
    const out = join(scratchFolder(), 'x.cu8');
    const recorder = startPhaselock(['record', source(), '--format', 'cu8', '--sample-rate', '1M', '--out', out]);
    await eventually(() => recorder.output.stderr.includes('Recording'));
    expect(await recorder.stop()).toMatchObject({ status: 0 });
    expect(readFileSync(out)).toHaveLength(0);
  });
});
