// Dongles as they are sold, through real libusb, beside Debian's rtl_sdr on the same emulator.
import { describe, expect, it } from 'vitest';
import { NO_EMULATOR } from '../support/cli.js';
import { lacks } from '../support/fixtures.js';
import { record, recordWithRtlSdr, tryRecording } from './emulated-recording.js';

const pick = (object, keys) => Object.fromEntries(keys.map((key) => [key, object[key]]));
const GAIN_AND_FILTER = ['automaticGain', 'lnaStep', 'mixerStep', 'ifFilter', 'intermediateHz', 'sampleRate'];
/** The VCO's current is meant to differ, and the PLL's fraction is rounded in another way. */
const OWN_REGISTERS = ['tuner:12', 'tuner:15', 'tuner:16'];

describe.skipIf(NO_EMULATOR || lacks('rtl_sdr'))('an emulated dongle', () => {
  it.each([
    ['rtl-sdr', 137.9e6, 1_024_000, '32.8'],
    ['rtl-sdr', 435.5e6, 250_000, 'auto'],
    ['rtl-sdr', 1694.1e6, 2_400_000, 'max'],
    ['astrometa', 137.9e6, 2_048_000, '0.9'],
    ['astrometa', 435.5e6, 2_560_000, '20'],
    ['astrometa', 1694.1e6, 2_060_000, '48'],
    ['blog-v4', 137.9e6, 1_400_000, '40'],
    ['blog-v4', 435.5e6, 1_800_000, '10.6'],
    ['blog-v4', 1694.1e6, 2_400_000, '30'],
    ['blog-v4l', 137.9e6, 960_000, '44.5'],
    ['blog-v4l', 435.5e6, 1_536_000, '14'],
    ['blog-v4l', 1694.1e6, 3_200_000, '49.6'],
  ])('%s is set to %d Hz, %d S/s and gain %s as rtl_sdr sets it', async (radio, frequency, rate, gain) => {
    const [ours, theirs] = await Promise.all([
      record(radio, `--frequency ${frequency} --sample-rate ${rate} --gain ${gain} --seconds 0.01`, [
        '--kernel-driver',
      ]),
      recordWithRtlSdr(radio, `-f ${frequency} -s ${rate} -g ${{ auto: 0, max: 99 }[gain] ?? gain}`),
    ]);
    // Half a step of the synthesiser is at most 220 Hz, and a step of the mixer after it 7 Hz.
    expect(Math.abs(ours.settings.frequency - frequency)).toBeLessThan(227);
    expect(Math.abs(ours.settings.frequency - ours.reported.frequency)).toBeLessThanOrEqual(1);
    expect(pick(ours.settings, GAIN_AND_FILTER)).toEqual(pick(theirs.settings, GAIN_AND_FILTER));
    expect(ours.settings).toMatchObject({ biasTee: false, vcoCurrentCode: 0 });
    expect(ours.settingsAtExit.biasTee).toBe(false);
    // Debian 12's rtl_sdr is older than the Blog V4, and knows neither its crystal nor its switches.
    if (radio.startsWith('blog')) return expect(ours.settings.upconverterOff).toBe(true);
    const shared = Object.keys(theirs.registers).filter((name) => !OWN_REGISTERS.includes(name));
    expect(pick(ours.registers, shared)).toEqual(pick(theirs.registers, shared));
  });

  it('is reported, and gets no bias tee, if its PLL does not lock', async () => {
    const result = await tryRecording('broken-pll', '--frequency 1694.1M --bias-tee --seconds 0.01');
    expect(result).toMatchObject({ status: 2, bytes: 0, settingsAtExit: { biasTee: false } });
    expect(result.stderr).toMatch(/PLL .* does not lock at 1\.694/);
  });

  it('is named by its tuner, and sent to rtl_tcp, if that cannot be driven', async () => {
    const { status, stderr } = await tryRecording('e4000', '--frequency 137.9M --seconds 0.01');
    expect(status).toBe(2);
    expect(stderr).toMatch(/is an E4000.* Run rtl_tcp/);
  });

  it('has the bias tee that was asked for, and none after exit, although the kernel had it', async () => {
    const flags = '--frequency 7.1M --bias-tee --seconds 0.01';
    const { settings, settingsAtExit } = await record('blog-v4', flags, ['--kernel-driver']);
    expect([settings.biasTee, settingsAtExit.biasTee]).toEqual([true, false]);
    expect(settings.upconverterOff).toBe(false);
    expect(Math.abs(settings.frequency - (7.1e6 + 28.8e6))).toBeLessThan(15);
  });
});
