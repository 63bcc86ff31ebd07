import { closeSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { MAIN, NO_EMULATOR, phaselock, scratchFolder, start } from '../support/cli.js';
import { fixture, FIXTURES } from '../support/fixtures.js';
import { createGenerator } from '../support/link.js';

const signalOf = (mode, sampleRate, seconds, settings = {}) =>
  createGenerator({ mode, sampleRate, channel: { esn0Db: 14, carrierOffsetHz: sampleRate / 8 }, ...settings }).record(
    seconds,
  );

async function identify(args, options = {}) {
  const { status, stdout, stderr } = await phaselock(['identify', ...args, '--json'], options);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** Runs a printed command in a shell, as a user who pastes it would. */
function paste(command, cwd) {
  return start('sh', ['-c', `phaselock() { "$0" "${MAIN}" "$@"; }; ${command}`, process.execPath], { cwd }).exited;
}

describe('phaselock identify', () => {
  it('prints a command that decodes, with a frame size that it found and a path that stays one word', async () => {
    const cwd = scratchFolder();
    const name = `it's a "pass" $HOME_250k.cs8`;
    const options = { modulation: 'oqpsk', frameBytes: 446, interleave: 2 };
    writeFileSync(join(cwd, name), signalOf('ccsds', 250e3, 1, { symbolRate: 72e3, options }));
    const { stdout } = await phaselock(['identify', name], { cwd });
    expect(stdout).toMatch(/^1 +\+31\.2\d? kHz +\d+(\.\d)? kHz +oqpsk +72 ksym\/s +1[34]\.\d dB +ccsds$/m);
    expect((await paste(/phaselock decode.*/.exec(stdout)[0], cwd)).status).toBe(0);
    const frames = readFileSync(join(cwd, 'decoded-ccsds/frames.jsonl'), 'utf8').trim().split('\n');
    expect(frames.length).toBeGreaterThan(12);
  });

  it('finds a signal in the middle of a file of 20 GB', async () => {
    const path = join(scratchFolder(), 'long_48k.cs8');
    const file = openSync(path, 'w');
    writeSync(file, signalOf('orbcomm', 48e3, 5), 0, 48e4, 1e10);
    writeSync(file, Buffer.alloc(2), 0, 2, 2e10);
    closeSync(file);
    expect(await identify([path])).toMatchObject([{ modulation: 'sdpsk', symbolRate: 4800, mode: 'orbcomm' }]);
  });

  it.skipIf(NO_EMULATOR)('listens to a radio, and tunes it the same way in the command', async () => {
    const path = join(scratchFolder(), 'air');
    writeFileSync(path, signalOf('orbcomm', 250e3, 2, { format: 'cu8' }));
    const tuning = ['--frequency', '137.5M', '--sample-rate', '250k'];
    const [{ command }] = await identify(['rtl-sdr', ...tuning, '--seconds', '2'], { emulate: ['rtl-sdr', path] });
    expect(command).toMatch(/^phaselock decode rtl-sdr .*--frequency 137\.5M .*--mode orbcomm --offset 31\.2\d?k/);
    expect(command).toContain('--no-tune-beside');
  });

  it('gives an empty list for noise', async () => {
    const input = signalOf('orbcomm', 48e3, 2, { channel: { esn0Db: -Infinity } });
    expect(await identify(['-', '--format', 'cs8', '--sample-rate', '48k'], { input })).toEqual([]);
  });

  it.each([
    [0.01, 2],
    [0.1, 0],
  ])('says that %d s is too short to tell', async (seconds, status) => {
    const input = signalOf('orbcomm', 48e3, seconds, { channel: { esn0Db: -Infinity } });
    const result = await phaselock(['identify', '-', '--format', 'cs8', '--sample-rate', '48k'], { input });
    expect(result).toMatchObject({ status, stderr: expect.stringContaining('too short to tell') });
  });
});

describe.skipIf(!FIXTURES)('phaselock identify on signals made elsewhere', () => {
  it.each([
    ['burst-8psk_250k.cu8', '8psk', 50e3, 'burst'],
    ['hrit_2400k.cu8', 'bpsk', 927e3, 'hrit'],
    ['isdb-bs_40000k.cs8', '8psk', 28.86e6, 'isdb-s'],
    ['off-air/by701.wav', 'bpsk', 9600, 'ccsds'],
    ['off-air/entrysat.wav', 'bpsk', 9600, 'ax25'],
    ['off-air/itasat1.wav', 'bpsk', 1200, 'ax25'],
  ])('names %s', async (name, modulation, symbolRate, mode) => {
    const found = await identify([fixture(`captures/${name}`)]);
    expect(found).toMatchObject([{ modulation, mode }]);
    expect(Math.abs(found[0].symbolRate / symbolRate - 1)).toBeLessThan(0.01);
  });

  it('leads from a wrong sample rate to the right one, as decode does', async () => {
    const wrong = [fixture('captures/weather/meteor-m2_300k.cu8'), '--sample-rate', '288k'];
    const identified = await phaselock(['identify', ...wrong]);
    expect(identified.stdout).toMatch(/qpsk .* lrpt\n.* sdpsk .* orbcomm\n/);
    expect(identified.stderr).toContain('--sample-rate 300k');
    const decoded = await phaselock(['decode', ...wrong, '--mode', 'lrpt', '--out', scratchFolder()]);
    expect(decoded).toMatchObject({ status: 3, stderr: expect.stringContaining('--sample-rate 300k') });
  });
});
