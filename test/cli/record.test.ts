import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readAll, save } from '../drivers/recordings/forms.js';
import {
  eventually,
  MAIN,
  NO_EMULATOR,
  NOISE,
  noiseFile,
  phaselock,
  scratchFolder,
  start,
  startPhaselock,
} from '../support/cli.js';

const PIPE = ['record', '-', '--format', 'cs16', '--sample-rate', '250k', '--frequency', '433.92M'];
const input = Buffer.from(Array.from({ length: 400_002 }, (_, n) => n % 251));

it('saves whole samples under any name, with a description that reads them back', async () => {
  const cwd = scratchFolder();
  expect(await phaselock([...PIPE, '--out', 'pass_137.5M'], { input, cwd })).toMatchObject({ status: 0 });
  expect(readdirSync(cwd)).toEqual(['pass_137.5M', 'pass_137.5M.sigmf-meta']);
  const { bytes, ...info } = await readAll(join(cwd, 'pass_137.5M'));
  expect(info).toMatchObject({ format: 'cs16', sampleRate: 250e3, frequency: 433.92e6 });
  expect(bytes.equals(input.subarray(0, 400_000))).toBe(true);
});

it.each([
  [[...PIPE, '--out', 'old.cs16'], '--force'],
  [[...PIPE, '--out', 'x.cu8'], 'End it in .cs16'],
  [[...PIPE, '--out', 'x.wav'], 'raw file'],
  [['record', 'old.cs16', '--sample-rate', '1M', '--out', './old.cs16', '--force'], 'also being read'],
  [['record', 'missing.cs16', '--out', 'old.cs16', '--force'], 'no such file'],
  [['record', 'rtl-sdr', '--out', 'x.cu8'], '--frequency'],
])('refuses %j, and touches nothing', async (args, fix) => {
  const cwd = scratchFolder();
  const old = save(cwd, { 'old.cs16': 'kept' });
  expect(await phaselock(args, { input, cwd })).toMatchObject({ status: 2, stderr: expect.stringContaining(fix) });
  expect([readdirSync(cwd), readFileSync(old, 'utf8')]).toEqual([['old.cs16'], 'kept']);
});

it('fails with the cause when the disk takes no more', async () => {
  const args = ['-c', 'ulimit -f 200; exec "$@"', 'sh', process.execPath, MAIN, ...PIPE, '--out', 'x.cs16'];
  const result = await start('sh', args, { input, cwd: scratchFolder() }).exited;
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('Cannot write x.cs16') });
});

describe.skipIf(NO_EMULATOR)('with an emulated radio', () => {
  const RADIO = ['record', 'hackrf', '--frequency', '118M', '--sample-rate', '2M', '--bias-tee'];

  it('ends at SIGINT with the radio off', async () => {
    const folder = scratchFolder();
    const [out, report] = [join(folder, 'x.cs8'), join(folder, 'radio.json')];
    const recorder = startPhaselock([...RADIO, '--out', out], { emulate: ['hackrf', noiseFile(), '--report', report] });
    await eventually(() => statSync(out).size > 0);
    expect(await recorder.stop('SIGINT')).toMatchObject({ status: 0 });
    expect(JSON.parse(readFileSync(report, 'utf8')).settingsAtExit).toMatchObject({ receiving: false, biasTee: false });
  });

  it('keeps what it has, and fails, when the radio is unplugged', async () => {
    const out = join(scratchFolder(), 'x.cs8');
    const result = await phaselock([...RADIO, '--out', out], {
      emulate: ['hackrf', noiseFile(), '--unplug-after', '0.3'],
    });
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('unplugged') });
    const { bytes } = await readAll(out);
    expect(bytes.length).toBeGreaterThan(0);
    expect(bytes.equals(Buffer.alloc(bytes.length, NOISE))).toBe(true);
  });
});
