// Both radios through real libusb. What they were set to comes from the emulator, which reads their registers.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { NO_EMULATOR, scratchFolder, serve } from '../support/cli.js';
import { createGenerator } from '../support/link.js';
import { readJson, record, tryRecording } from './emulated-recording.js';

describe.skipIf(NO_EMULATOR)('an emulated HackRF', () => {
  it('takes every setting, delivers byte for byte, and is left off', async () => {
    const flags = '--frequency 2400.123456M --sample-rate 8M --gain lna=32,vga=14,amp=on --bias-tee --seconds 0.3';
    const { settings, settingsAtExit, registers, ...report } = await record('hackrf', flags, ['--kernel-driver']);
    expect(settings).toEqual({
      receiving: true,
      frequency: 2_400_123_456,
      sampleRate: 8e6,
      filterHz: 6e6,
      lna: 32,
      vga: 14,
      amp: true,
      biasTee: true,
    });
    expect(registers.waitsForTrigger).toBe(false);
    expect(report.bytes).toBe(4.8e6);
    expect(report.mostTransfersQueued).toBeGreaterThanOrEqual(4);
    expect(settingsAtExit).toMatchObject({ receiving: false, amp: false, biasTee: false });
  });

  it('is asked for less when its crystal runs fast', async () => {
    const { settings, reported } = await record('hackrf', '--frequency 1G --sample-rate 2M --ppm 20 --seconds 0.1');
    expect(settings).toMatchObject({ frequency: 999_980_000, sampleRate: 1_999_960, amp: false, biasTee: false });
    expect(reported).toEqual({ frequency: 1e9, sampleRate: 2e6 });
  });

  it.each(['jawbreaker', 'rad1o'])('opens as a %s, which has no bias tee', async (radio) => {
    const { settings } = await record(radio, '--frequency 137.9M --gain max --seconds 0.01');
    expect(settings).toMatchObject({ frequency: 137.9e6, lna: 40, vga: 62, amp: false });
  });

  it('says so if a bias tee that it lacks is asked for', async () => {
    const result = await tryRecording('jawbreaker', '--frequency 137.9M --bias-tee --seconds 0.01');
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('has no bias tee') });
  });
});

describe.skipIf(NO_EMULATOR)('an emulated RTL-SDR', () => {
  it("is taken from the kernel's driver, takes every setting, and delivers byte for byte", async () => {
    const flags = '--frequency 1694.1M --sample-rate 2.4M --gain 30 --bias-tee --seconds 0.3';
    const { settings, settingsAtExit, reported, ...report } = await record('rtl-sdr', flags, ['--kernel-driver']);
    // The nearest gain is 29.7 dB.
    expect(settings).toMatchObject({
      sampleRate: 2.4e6,
      automaticGain: false,
      lnaStep: 8,
      mixerStep: 8,
      biasTee: true,
    });
    // The synthesiser's step is 439 Hz here, and that of the mixer after it 7 Hz.
    expect(Math.abs(settings.frequency - 1694.1e6)).toBeLessThan(440);
    expect(Math.abs(settings.frequency - reported.frequency)).toBeLessThanOrEqual(8);
    expect(report.bytes).toBe(1.44e6);
    expect(report.mostTransfersQueued).toBeGreaterThanOrEqual(4);
    expect(settingsAtExit.biasTee).toBe(false);
  });

  it.each([250_000, 1_234_567])('reports the rate achieved for %d S/s, and corrects its crystal once', async (rate) => {
    const { settings, reported } = await record(
      'rtl-sdr',
      `--frequency 137M --sample-rate ${rate} --ppm 50 --seconds 0.1`,
    );
    expect(reported.sampleRate).toBeCloseTo(settings.sampleRate, 6);
    expect(Math.abs(settings.sampleRate - rate)).toBeLessThan(0.1);
    expect(Math.abs(settings.frequency * (1 + 50e-6) - reported.frequency)).toBeLessThan(15);
    expect(settings).toMatchObject({ automaticGain: true, biasTee: false });
  });
});

describe.skipIf(NO_EMULATOR).each([
  { radio: 'hackrf', format: 'cs8', sampleRate: 2e6, gain: 'lna=8,vga=6,amp=off', stages: { lna: 8, vga: 6 } },
  { radio: 'rtl-sdr', format: 'cu8', sampleRate: 1.024e6, gain: '7.7', stages: { lnaStep: 3, mixerStep: 2 } },
])('the daemon with an emulated $radio', ({ radio, format, sampleRate, gain, stages }) => {
  const SIGNAL = `--mode dsr --symbol-rate 102.4k --frequency 1694.1M --sample-rate ${sampleRate}`.split(' ');

  let signal;

  async function start({ flags = [], faults = [] }) {
    const folder = scratchFolder();
    const [samples, report] = [join(folder, 'samples'), join(folder, 'radio.json')];
    const channel = { carrierOffsetHz: -sampleRate / 4, esn0Db: 20, dc: 0.1 };
    signal ??= createGenerator({ mode: 'dsr', symbolRate: 102.4e3, format, sampleRate, channel }).record(4);
    writeFileSync(samples, signal);
    const daemon = await serve([radio, ...SIGNAL, ...flags], {
      emulate: [radio, samples, '--report', report, ...faults],
    });
    const finish = async () => {
      expect(await daemon.stop()).toMatchObject({ status: 0 });
      return readJson(report);
    };
    return { ...daemon, finish, patch: (body) => daemon.request('/api/v1/receivers/main', 'PATCH', body) };
  }

  it("tunes beside a narrow signal, and reports the carrier from the signal's frequency", async () => {
    const daemon = await start({ flags: ['--bias-tee'] });
    const { source, signal } = await daemon.until(({ state, sync }) => state === 'locked' && sync.hits > 200);
    const { settings, settingsAtExit } = await daemon.finish();
    expect(source.frequency).toBe(1694.1e6);
    expect(source.sampleRate).toBeCloseTo(settings.sampleRate, 6);
    expect(Math.abs(settings.frequency - (1694.1e6 + sampleRate / 4))).toBeLessThan(440);
    expect(Math.abs(1694.1e6 + signal.carrierOffsetHz - (settings.frequency - sampleRate / 4))).toBeLessThan(30);
    expect([settings.biasTee, settingsAtExit.biasTee]).toEqual([true, false]);
  });

  it('retunes while it streams, and a refused value changes nothing', async () => {
    const daemon = await start({ flags: ['--no-tune-beside'] });
    await daemon.until(({ source }) => source.up);
    expect((await daemon.patch({ frequency: 435e6, gain })).status).toBe(200);
    for (const refused of [
      { frequency: 137e6, gain: '999' },
      { frequency: 7e9, gain: '0' },
      { frequency: 9e5, gain: '0' },
    ])
      expect((await daemon.patch(refused)).status).toBe(400);
    const { source } = await daemon.status();
    expect(source).toMatchObject({ frequency: 435e6, gain });
    await daemon.until((status) => status.source.samples > source.samples + sampleRate / 4);
    const { settings } = await daemon.finish();
    expect(settings).toMatchObject(stages);
    expect(Math.abs(settings.frequency - 435e6)).toBeLessThan(120);
  });

  // A stall is noticed after 1.25 s, and an unplugged radio is away for 1 s. A busy machine gets another try.
  it.each([
    ['--stall-after', 'stopped sending', 3000 - 1250],
    ['--unplug-after', 'unplugged', 3000 + 1000],
  ])('streams again within 3 s, as it was last set (%s)', { retry: 2 }, async (fault, reason, limitMs) => {
    const daemon = await start({ faults: [fault, '1.5'] });
    await daemon.patch({ gain });
    const away = await daemon.until(({ state }) => state === 'disconnected');
    const back = await daemon.until(({ state, source }) => state === 'locked' && source.restarts > 0);
    expect(back).toMatchObject({ error: null, source: { up: true, gain } });
    expect(back.source.samples).toBeGreaterThan(away.source.samples);
    expect(back.sync.acquisitions).toBeGreaterThan(away.sync.acquisitions);
    const events = await daemon.get('/api/v1/receivers/main/events');
    const lost = events.find(({ type }) => type === 'disconnected');
    const found = events.find(({ type, sequence }) => type === 'source-opened' && sequence > lost.sequence);
    expect(lost.message).toContain(reason);
    expect(Date.parse(found.time) - Date.parse(lost.time)).toBeLessThan(limitMs);
    expect((await daemon.finish()).settings).toMatchObject(stages);
  });
});
