import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { chunk, formatChunk, readAll, riff, save, wav, widen } from '../drivers/recordings/forms.js';
import { eventually, MAIN, phaselock, scratchFolder, start, startPhaselock } from '../support/cli.js';
import { createGenerator, decode } from '../support/link.js';
import { wavData } from '../support/fixtures.js';

const DSR = ['generate', '--mode', 'dsr'];

describe('generate', () => {
  it.each([
    ['x_16000k.cs8', [], 'cs8', 16e6],
    ['x.wav', [], 'cs16', 20e6],
    ['x.wav', ['--format', 'cu8'], 'cu8', 20e6],
    ['x.sigmf-data', ['--format', 'cf32', '--sample-rate', '25M', '--frequency', '118M'], 'cf32', 25e6],
  ])('writes %s %j so that it reads back with no flags', async (name, flags, format, sampleRate) => {
    const path = join(scratchFolder(), name);
    const result = await phaselock([
      ...DSR,
      '--out',
      path,
      '--seconds',
      '0.02',
      '--esn0',
      '10',
      '--ppm',
      '40',
      ...flags,
    ]);
    expect(result).toMatchObject({ status: 0, stderr: expect.stringContaining(`decode ${path} --mode dsr --out`) });
    const { bytes, ...info } = await readAll(path);
    expect(info).toMatchObject({
      format,
      sampleRate,
      totalSamples: 0.02 * sampleRate,
      frequency: flags.includes('118M') ? 118e6 : null,
    });
    const { lock, signal } = decode(bytes, { mode: 'dsr', format, sampleRate }).status;
    expect(lock.frame).toBe(true);
    expect(Math.abs(signal.esn0Db - 10)).toBeLessThan(1);
    expect(Math.abs(signal.clockOffsetPpm - 40)).toBeLessThan(10);
  });

  it('sends WAV files bit for bit, and gives the command that decodes them', async () => {
    const cwd = scratchFolder();
    const values = Array.from({ length: 6400 }, (_, n) => ((n * 37) % 255) - 127);
    save(cwd, {
      'Stereo.wav': wav(values, { rate: 32000, type: 's24' }),
      'Mono.wav': wav(values, { rate: 32000, type: 'f32', channels: 1 }),
    });
    const flags = ['--symbol-rate', '1.2M', '--input', 'Stereo.wav', '--input', 'Mono.wav', '--out', "it's here.cs8"];
    const { stderr } = await phaselock([...DSR, ...flags], { cwd });
    const command = /To decode it: phaselock (.*)/.exec(stderr)[1];
    const decoded = await start('sh', ['-c', `"$0" "$1" ${command}`, process.execPath, MAIN], { cwd }).exited;
    expect(decoded).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/01 +Stereo +stereo.*\n.*02a +Mono +mono/),
    });
    for (const name of ['ch01.wav', 'ch02a.wav'])
      expect(wavData(readFileSync(join(cwd, 'decoded', name))).includes(widen(values, 's16'))).toBe(true);
  });

  it('ends by itself, and writes to standard output what the seed makes', async () => {
    const pipeline = `"$0" "$1" generate --mode dsr --format cs8 --seed 7 --out - | { head -c 4096 > x; wc -c; }`;
    const cwd = scratchFolder();
    const { stdout } = await start('sh', ['-c', pipeline, process.execPath, MAIN], { cwd }).exited;
    expect(Number(stdout)).toBe(2 * 20e6 - 4096);
    expect(readFileSync(join(cwd, 'x'))).toEqual(
      createGenerator({ mode: 'dsr', sampleRate: 20e6, seed: 7 }).record(0.001).subarray(0, 4096),
    );
  });

  it('leaves a complete WAV file at SIGINT', async () => {
    const path = join(scratchFolder(), 'x.wav');
    const generator = startPhaselock([...DSR, '--out', path, '--seconds', '20']);
    await eventually(() => statSync(path).size > 44);
    expect(await generator.stop('SIGINT')).toMatchObject({ status: 0 });
    const file = readFileSync(path);
    expect(file.length).toBeLessThan(20 * 80e6);
    expect([file.readUInt32LE(4), file.readUInt32LE(40), file.length % 4]).toEqual([
      file.length - 8,
      file.length - 44,
      0,
    ]);
  });

  it.each([
    ['--out old.wav', '--force'],
    ['--out old.wav --force --input old.wav', 'also being read'],
    ['--out old.wav --force --input missing.wav', 'no such file'],
    ['--out x.bin', '--format'],
    ['--out x.cu8 --format cs8', 'End it in .cs8'],
    ['--out x.wav --format cs8', 'cannot hold cs8'],
    ['--out x.cs8 --gain 20', "unknown option '--gain'"],
    ['--out x.cs8 --frequency 118M', 'Only SigMF'],
    ['--out x.cs8 --sample-rate 2M', 'needs at least'],
    ['--out x.cs8 --input old.wav', '6 channels'],
    ['--out nowhere/x.cs8', 'no such file or folder'],
  ])('refuses %s, and touches nothing', async (flags, fix) => {
    const [cwd, kept] = [scratchFolder(), riff([formatChunk({ channels: 6 }), chunk('data', Buffer.alloc(24))])];
    const old = save(cwd, { 'old.wav': kept });
    const result = await phaselock([...DSR, ...flags.split(' ')], { cwd });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(fix) });
    expect([readdirSync(cwd), readFileSync(old)]).toEqual([['old.wav'], kept]);
  });
});
