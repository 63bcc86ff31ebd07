import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { phaselock, scratchFolder, serve, start } from '../support/cli.js';
import { capture, fixture, FIXTURES, wavData } from '../support/fixtures.js';
import { createGenerator } from '../support/link.js';

it('runs the demo until every receiver has locked, and logs JSON lines', async () => {
  const daemon = await serve([]);
  for (const id of ['dsr', 'isdb-s', 'burst'])
    await daemon.until(({ state, payloadBytes }) => state === 'locked' && payloadBytes > 0, id);
  const { status, stderr } = await daemon.stop('SIGINT');
  expect(status).toBe(0);
  const lines = stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines.filter(({ receiver, event }) => receiver === 'dsr' && event === 'locked')).toHaveLength(1);
  expect(lines.length).toBeLessThan(40);
});

it('stays up when a file has ended, and tells a second daemon that the port is taken', async () => {
  const path = join(scratchFolder(), 'short_2000k.cs8');
  writeFileSync(path, createGenerator({ mode: 'dsr', sampleRate: 2e6, symbolRate: 1e6 }).record(0.3));
  const daemon = await serve([path, '--mode', 'dsr', '--symbol-rate', '1M']);
  expect(await daemon.until(({ state }) => state === 'ended')).toMatchObject({
    source: { samples: 600_000, up: false },
    sync: { acquisitions: 1 },
  });
  const second = await phaselock(['serve', '--port', new URL(daemon.url).port]);
  expect(second).toMatchObject({ status: 2, stderr: expect.stringMatching(/^Port \d+ .* is in use\..*--port\.\n$/) });
});

it('stays ready while it plays a slow recording', async () => {
  const path = join(scratchFolder(), 'slow_48k.cs8');
  writeFileSync(path, createGenerator({ mode: 'ax25', sampleRate: 48e3, symbolRate: 1200 }).record(30));
  const daemon = await serve([path, '--mode', 'ax25', '--symbol-rate', '1200']);
  await daemon.until(({ source }) => source.samples > 2 * 48e3);
  expect((await daemon.request('/readyz')).status).toBe(200);
});

describe.skipIf(!FIXTURES)('from an emulated radio', () => {
  it('gives ffmpeg live DSR audio from a HackRF, drops nothing, and leaves the radio off', async () => {
    const [report, heard] = ['radio.json', 'heard.wav'].map((name) => join(scratchFolder(), name));
    const emulate = ['hackrf', fixture('captures/dsr-impaired_20000k.cs8'), '--report', report];
    const daemon = await serve(['hackrf', '--mode', 'dsr', '--frequency', '118M', '--sample-rate', '20M'], { emulate });
    const player = await start('ffmpeg', [
      '-v',
      'error',
      '-i',
      `${daemon.url}/api/v1/receivers/main/audio/01.wav`,
      '-t',
      '2',
      heard,
    ]).exited;
    expect(player).toMatchObject({ status: 0, stderr: '' });
    const audio = wavData(readFileSync(heard));
    expect(audio).toHaveLength(2 * 32000 * 4);
    expect(audio.includes(wavData(capture('dsr-expected/ch01.wav')))).toBe(true);
    expect((await daemon.status()).source).toMatchObject({ type: 'hackrf', droppedSamples: 0, overruns: 0 });
    expect((await daemon.stop()).status).toBe(0);
    expect(JSON.parse(readFileSync(report, 'utf8'))).toMatchObject({
      settings: { frequency: 118e6, sampleRate: 20e6, filterHz: 20e6 },
      settingsAtExit: { receiving: false },
    });
  });

  it('gives ffprobe live ISDB-S television from an RTL-SDR', async () => {
    const args = [
      'rtl-sdr',
      '--mode',
      'isdb-s',
      '--symbol-rate',
      '1.443M',
      '--frequency',
      '1.05G',
      '--sample-rate',
      '2.4M',
    ];
    const daemon = await serve(args, { emulate: ['rtl-sdr', fixture('captures/isdb-layers_2400k.cu8')] });
    const probe = [
      '-v',
      'quiet',
      '-count_frames',
      '-select_streams',
      'v',
      '-read_intervals',
      '%+#30',
      '-analyzeduration',
      '500000',
      '-show_entries',
      'stream=nb_read_frames',
      '-of',
      'csv=p=0',
    ];
    const { stdout } = await start('ffprobe', [...probe, `${daemon.url}/api/v1/receivers/main/ts/4030.ts`]).exited;
    expect(parseInt(stdout)).toBeGreaterThan(5);
  });
});
