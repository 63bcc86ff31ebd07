import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { eventually, phaselock, scratchFolder, start, startPhaselock } from '../support/cli.js';
import { capture, fixture, FIXTURES, wavData } from '../support/fixtures.js';
import { createGenerator } from '../support/link.js';

const DSR = ['--mode', 'dsr', '--sample-rate', '20M'];
const PIPED = ['decode', '-', ...DSR, '--format', 'cs8'];
const signal = (channel, seconds) => createGenerator({ mode: 'dsr', sampleRate: 20e6, channel }).record(seconds);

it('reads a pipe that ends inside a sample, prints a summary, and overwrites only when forced', async () => {
  const out = scratchFolder();
  const input = signal({ esn0Db: 15, carrierOffsetHz: 250e3 }, 0.35).subarray(0, -1);
  const { status, stdout, stderr } = await phaselock([...PIPED, '--out', out], { input });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/Es\/N0 1[45]\.\d dB, carrier \+250 kHz[^]*17 programmes[^]*03a +Mono A +mono[^]*17 files/);
  expect(await phaselock([...PIPED, '--out', out], { input })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--force/),
  });
  expect((await phaselock([...PIPED, '--out', out, '--force'], { input })).status).toBe(0);
  expect(readdirSync(out)).toHaveLength(17);
});

it.each([
  ['noise', () => signal({ esn0Db: -Infinity }, 0.05), /looks like noise/],
  ['nothing', () => Buffer.alloc(0), /holds too few/],
])('exits 3 on %s, says what it saw, and still gives the status', async (_, samples, saw) => {
  const { status, stdout, stderr } = await phaselock([...PIPED, '--out', scratchFolder(), '--json'], {
    input: samples(),
  });
  expect(status).toBe(3);
  expect(stderr).toMatch(saw);
  expect(JSON.parse(stdout)).toMatchObject({ state: 'ended', lock: { frame: false }, signal: { esn0Db: null } });
});

it.each([
  [['missing.cs8', ...DSR], /Cannot read missing\.cs8.*Check the path/],
  [['in.cs8', '--mode', 'dsr', '--sample-rate', '2.4M'], /needs at least 15\.4 MS\/s.*--sample-rate/],
  [['in.cs8', '--mode', 'dsr', '--sample-rate', '2,4M'], /^--sample-rate is "2,4M".*2\.4M/],
  [['in.cs8', '--mode', 'dsx'], /^--mode.*Did you mean dsr/],
  [['in.cs8', ...DSR, '--set', 'serviceSync.forwrd=3'], /^--set serviceSync\.forwrd.*Did you mean forward/],
  [['in.cs8', ...DSR, '--set', 'carrier.searchHz=50M'], /searchHz is too wide.*at most 40\.96 MHz/],
  [['in.cs8', ...DSR, '--set', '__proto__.x=3'], /is not a setting/],
  [
    ['hackrf', '--mode', 'isdb-s', '--frequency', '1.2G'],
    /needs at least 39 MS\/s.*HackRF gives at most 20 MS\/s.*--symbol-rate/,
  ],
  [['rtl-sdr', '--mode', 'isdb-s', '--frequency', '1.2G'], /RTL-SDR gives at most 3\.2 MS\/s.*--symbol-rate/],
  [['rtl-sdr', '--mode', 'dsr', '--frequency', '118M'], /Use a HackRF/],
])('exits 2 with one line for %j', async (args, message) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'in.cs8'), Buffer.alloc(1000));
  const { status, stdout, stderr } = await phaselock(['decode', ...args, '--out', 'out'], { cwd });
  expect({ status, stdout, lines: stderr.trim().split('\n').length }).toEqual({ status: 2, stdout: '', lines: 1 });
  expect(stderr).toMatch(message);
  expect(readdirSync(cwd)).toEqual(['in.cs8']);
});

it.each(['SIGINT', 'SIGTERM'])('leaves complete files on %s', async (name) => {
  const out = scratchFolder();
  const { stop } = startPhaselock(['decode', 'simulator', '--mode', 'dsr', '--out', out, '--seconds', '60']);
  await eventually(() => readdirSync(out).length > 0);
  expect((await stop(name)).status).toBe(0);
  const wav = readFileSync(join(out, 'ch01.wav'));
  expect([wav.readUInt32LE(4), wav.readUInt32LE(40)]).toEqual([wav.length - 8, wav.length - 44]);
});

it('ends on a signal even when an output hangs, and says so', async () => {
  const out = scratchFolder();
  await start('mkfifo', [join(out, 'ch01.wav')]).exited;
  const { stop } = startPhaselock(['decode', 'simulator', '--mode', 'dsr', '--out', out, '--force', '--seconds', '60']);
  await eventually(() => readdirSync(out).length > 1);
  expect((await stop()).stderr).toMatch(/output does not respond/);
});

describe.skipIf(!FIXTURES)('captures', () => {
  it('writes a WAV for each DSR programme in use, and no other', async () => {
    const out = scratchFolder();
    const { status, stdout } = await phaselock([
      'decode',
      fixture('captures/dsr-impaired_20000k.cs8'),
      '--mode',
      'dsr',
      '--out',
      out,
      '--json',
    ]);
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({
      state: 'ended',
      lock: { frame: true },
      source: { samples: 11e6, droppedSamples: 0 },
    });
    expect(readdirSync(out)).toEqual(
      readdirSync(fixture('captures/dsr-expected')).filter((name) => name.endsWith('.wav')),
    );
    for (const name of readdirSync(out)) {
      const [written, expected] = [readFileSync(join(out, name)), capture(`dsr-expected/${name}`)];
      expect(written.subarray(20, 36), name).toEqual(expected.subarray(20, 36));
      expect(written.includes(wavData(expected)), name).toBe(true);
    }
  });

  it('writes ISDB-S television in which ffprobe counts frames', async () => {
    const out = scratchFolder();
    await phaselock([
      'decode',
      fixture('captures/isdb-layers_2400k.cu8'),
      '--mode',
      'isdb-s',
      '--symbol-rate',
      '1.443M',
      '--out',
      out,
    ]);
    expect(readdirSync(out)).toEqual(['ts-4030.ts', 'ts-4031.ts', 'ts-4032.ts', 'ts-4033.ts']);
    const probe = [
      '-v',
      'quiet',
      '-count_frames',
      '-select_streams',
      'v',
      '-show_entries',
      'stream=nb_read_frames',
      '-of',
      'csv=p=0',
    ];
    expect(parseInt((await start('ffprobe', [...probe, join(out, 'ts-4030.ts')]).exited).stdout)).toBeGreaterThan(5);
  });
});
