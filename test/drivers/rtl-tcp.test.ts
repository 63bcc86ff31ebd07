import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createSource } from '../../src/drivers/index.js';
import {
  EMULATE,
  eventually,
  NO_EMULATOR,
  NOISE,
  noiseFile,
  phaselock,
  scratchFolder,
  serve,
  start,
} from '../support/cli.js';
import { lacks } from '../support/fixtures.js';

const GREETING = Buffer.from('52544c30000000050000001d', 'hex');
const TUNING = { frequency: 435e6, sampleRate: 2.4e6 };
const SIGNAL = ['--mode', 'dsr', '--symbol-rate', '102.4k', '--frequency', '435M', '--no-tune-beside'];

/** A server on loopback. For each connection it keeps the commands, as pairs of number and value. */
async function listen(greet) {
  const connections = [];
  const server = createServer((socket) => {
    const received = [];
    const commands = () => {
      const bytes = Buffer.concat(received);
      return Array.from({ length: bytes.length / 5 }, (_, n) => [bytes[5 * n], bytes.readInt32BE(5 * n + 1)]);
    };
    connections.push({ socket, commands });
    greet(
      socket.on('data', (bytes) => received.push(bytes)).on('error', () => undefined),
      connections.length,
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const close = () =>
    new Promise((done) => (server.close(done), connections.forEach(({ socket }) => socket.destroy())));
  onTestFinished(close);
  return { port, name: `rtl-tcp://127.0.0.1:${port}`, connections, close };
}

async function freePort() {
  const { port, close } = await listen(() => undefined);
  await close();
  return port;
}

describe('the rtl_tcp client', () => {
  it('sends every setting, and switches the bias tee off at the end', async () => {
    const { name, connections } = await listen((socket) => socket.write(GREETING));
    const source = createSource(name);
    const info = await source.open({ ...TUNING, gain: '28.0', ppm: -12, biasTee: true });
    expect(info).toMatchObject({ format: 'cu8', ...TUNING, gain: '28', description: expect.stringContaining('R820T') });
    await source.retune({ ...TUNING, frequency: 1e9, ppm: -11.75 });
    await source.close();
    await eventually(() => connections[0].socket.destroyed);
    // prettier-ignore
    expect(connections[0].commands()).toEqual([
      [7, 0], [9, 0], [2, 2_400_000], [5, -12], [8, 0], [14, 1], [1, 435_000_000], [3, 1], [4, 280],
      [1, 999_999_750], [3, 0],
      [14, 0],
    ]);
  });

  it('sends an E4000 only gains that it has, and nothing that has not changed', async () => {
    const { name, connections } = await listen((socket) =>
      socket.write(Buffer.from('52544c30000000010000000e', 'hex')),
    );
    const source = createSource(name);
    const achieved = [(await source.open({ ...TUNING, gain: '30' })).gain];
    for (const gain of ['28', 'max', '0', '-1', 'auto', '-1'])
      achieved.push((await source.retune({ ...TUNING, gain })).gain);
    await source.close();
    await eventually(() => connections[0].socket.destroyed);
    expect(achieved).toEqual(['29', '29', '42', '-1', '-1', 'auto', '-1']);
    // prettier-ignore
    expect(connections[0].commands().slice(6)).toEqual([
      [1, 435_000_000], [3, 1], [4, 290], [4, 420], [4, -10], [3, 0], [3, 1], [4, -10],
    ]);
  });

  it('leaves direct sampling as the server has it, below the range of a tuner', async () => {
    const { name, connections } = await listen((socket) => socket.write(GREETING));
    const source = createSource(name);
    await source.open({ ...TUNING, frequency: 7e6 }).finally(() => source.close());
    await eventually(() => connections[0].socket.destroyed);
    expect(connections[0].commands().map(([command]) => command)).toEqual([7, 2, 5, 8, 14, 1, 3]);
  });

  it('loses no byte, however the greeting and the samples are cut', async () => {
    const samples = Buffer.from(Array.from({ length: 40 }, (_, n) => n));
    const all = Buffer.concat([GREETING, samples]);
    const { name } = await listen(async (socket) => {
      for (let at = 0; at < all.length; at += 5)
        await new Promise((done) => socket.setNoDelay().write(all.subarray(at, at + 5), () => setTimeout(done, 2)));
      socket.end();
    });
    const source = createSource(name);
    await source.open(TUNING);
    const heard = [];
    const sink = { write: async (bytes) => void heard.push(...bytes) };
    await expect(source.stream(sink, new AbortController().signal)).rejects.toThrow('has closed the connection');
    expect(heard).toEqual([...samples]);
  });

  it.each([
    [
      'speaks first',
      (socket) => socket.write('SSH-2.0-\x1b[2J\r\n'),
      'is not an rtl_tcp server: it began with "SSH-2.0-.[2J"',
    ],
    ['says little', (socket) => socket.end('ok'), 'is not an rtl_tcp server: it began with "ok"'],
    ['waits, as a web server does', () => undefined, 'not an rtl_tcp server, or it is busy with another client'],
    ['hangs up', (socket) => socket.resetAndDestroy(), /no greeting|Cannot reach/],
  ])('names a server that %s, and sends it nothing', async (_, greet, message) => {
    const { name, connections } = await listen(greet);
    const source = createSource(name);
    await expect(source.open(TUNING)).rejects.toThrow(message);
    await source.close();
    expect(connections[0].commands()).toEqual([]);
  });

  it('says how to start the server when nothing listens', async () => {
    const source = `rtl-tcp://127.0.0.1:${await freePort()}`;
    const result = await phaselock(['decode', source, ...SIGNAL, '--out', scratchFolder()]);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('nothing listens there. Start it') });
  });

  it('connects again when the server goes silent, with what was set meanwhile', async () => {
    const { name, connections } = await listen((socket) =>
      socket.write(Buffer.concat([GREETING, Buffer.alloc(1001, 128)])),
    );
    const daemon = await serve([name, ...SIGNAL]);
    await daemon.request('/api/v1/receivers/main', 'PATCH', { frequency: 137e6, gain: '20' });
    const before = connections.length;
    const { source } = await daemon.until((status) => status.source.samples >= 500 * (before + 1));
    expect(source.restarts).toBeGreaterThanOrEqual(before);
    // Each connection ends in half a sample, which must not shift I against Q in the next.
    expect(source.samples % 500).toBe(0);
    await eventually(() =>
      expect(connections[before].commands()).toEqual(
        expect.arrayContaining([
          [1, 137e6],
          [4, 197],
        ]),
      ),
    );
    expect(await daemon.stop()).toMatchObject({ status: 0, stderr: expect.stringContaining('stopped sending') });
  });
});

describe.skipIf(NO_EMULATOR || lacks('rtl_tcp'))("Debian's rtl_tcp, with an emulated radio", () => {
  async function startServer(port, report) {
    const command = ['stdbuf', '-oL', 'rtl_tcp', '-a', '127.0.0.1', '-p', String(port)];
    const radio = ['rtl-sdr', noiseFile(), '--report', report];
    const server = start(EMULATE, [...radio, '--', ...command]);
    await eventually(() => server.output.stdout.includes('listening'));
    const kill = async () => {
      await server.stop('SIGKILL');
      return JSON.parse(readFileSync(report, 'utf8'));
    };
    onTestFinished(kill);
    return { ...server, kill };
  }

  it('delivers the file byte for byte', async () => {
    const [folder, port] = [scratchFolder(), await freePort()];
    await startServer(port, join(folder, 'radio.json'));
    const flags = ['--frequency', '1694.1M', '--seconds', '0.5', '--out', join(folder, 'x.cu8')];
    expect(await phaselock(['record', `rtl-tcp://127.0.0.1:${port}`, ...flags])).toMatchObject({ status: 0 });
    expect(readFileSync(join(folder, 'x.cu8')).equals(Buffer.alloc(2.4e6, NOISE))).toBe(true);
  });

  it('is waited for, is set as asked, and can be killed and started again', async () => {
    const [report, port] = [join(scratchFolder(), 'radio.json'), await freePort()];
    const daemon = await serve([`rtl-tcp://127.0.0.1:${port}`, ...SIGNAL, '--gain', '49.6', '--bias-tee']);
    for (const frequency of [435e6, 137e6]) {
      const away = await daemon.until(({ state }) => state === 'disconnected');
      expect((await daemon.request('/api/v1/receivers/main', 'PATCH', { frequency })).status).toBe(200);
      const server = await startServer(port, report);
      await eventually(() => server.output.stdout.includes('set gain 496'));
      const set = await daemon.until(({ source }) => source.up);
      expect(set.source.samples).toBeGreaterThan(away.source.samples);
      await daemon.until(({ source }) => source.samples > set.source.samples + 1e6);
      const { settings } = await server.kill();
      expect(settings).toMatchObject({
        sampleRate: set.source.sampleRate,
        automaticGain: false,
        lnaStep: 15,
        biasTee: true,
      });
      expect(Math.abs(settings.frequency - frequency)).toBeLessThan(440);
    }
    expect((await daemon.status()).source.restarts).toBeGreaterThanOrEqual(1);
  });
});
