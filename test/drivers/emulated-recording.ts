import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { EMULATE, NOISE, noiseFile, phaselock, scratchFolder, start } from '../support/cli.js';

export const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

/** Runs `record` on an emulated radio. Resolves with how the command ended, and with the emulator's report. */
export async function tryRecording(radio, flags, faults = []) {
  const folder = scratchFolder();
  const source = ['hackrf', 'jawbreaker', 'rad1o'].includes(radio) ? 'hackrf' : 'rtl-sdr';
  const emulate = [radio, noiseFile(), '--report', join(folder, 'radio.json'), ...faults];
  const args = ['record', source, '--out', join(folder, 'x.sigmf-data'), ...flags.split(' ')];
  return { ...(await phaselock(args, { emulate })), ...readJson(join(folder, 'radio.json')), folder };
}

/** The same where it must succeed, byte for byte. `reported` is what the driver says that it achieved. */
export async function record(radio, flags, faults = []) {
  const { folder, ...result } = await tryRecording(radio, flags, faults);
  expect(result.status, result.stderr).toBe(0);
  const { global, captures } = readJson(join(folder, 'x.sigmf-meta'));
  const samples = readFileSync(join(folder, 'x.sigmf-data'));
  expect(samples.equals(Buffer.alloc(samples.length, NOISE))).toBe(true);
  const reported = { sampleRate: global['core:sample_rate'], frequency: captures[0]['core:frequency'] };
  return { ...result, reported, bytes: samples.length };
}

/** The emulator's report on Debian's rtl_sdr. */
export async function recordWithRtlSdr(radio, flags) {
  const report = join(scratchFolder(), 'radio.json');
  const command = ['rtl_sdr', ...flags.split(' '), '-b', '16384', '-n', '1000', '/dev/null'];
  const { stderr } = await start(EMULATE, [radio, noiseFile(), '--report', report, '--', ...command]).exited;
  return { ...readJson(report), stderr };
}
