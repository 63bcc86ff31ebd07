// The daemon on DSR at 20 MS/s, with 100 WebSocket and 20 audio clients on loopback, of which half never read.
// The source is the emulated HackRF if umockdev is installed, and else a looped file. Usage: clients.ts [SECONDS]
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import type { ReceiverStatus } from '../src/common/status.js';
import { EMULATE, NO_EMULATOR, signalEmulated } from '../test/support/emulated.js';
import { MAIN, writeSignal } from './support/programs.js';
import { checkTarget } from './support/table.js';

const RECEIVER = '/api/v1/receivers/main';
const SAMPLE_RATE = 20e6;
const TUNING = ['--mode', 'dsr', '--sample-rate', String(SAMPLE_RATE)];
const [WEBSOCKETS, PLAYERS] = [100, 20];
const TARGET = { p99Ms: 50, megabytes: 300, pace: 0.99 };
/** A client that never reads costs the daemon nothing until the kernel's buffers are full, which takes half a minute. */
const SECONDS = Number(process.argv[2] ?? 60);

interface Client {
  kind: 'WebSocket' | 'audio';
  reads: boolean;
  bytes: number;
  closed: boolean;
  resume(): void;
}

function startDaemon(file: string): ChildProcess {
  const serve = [process.execPath, MAIN, 'serve', ...TUNING, '--port', '0'];
  const [command, ...args] = NO_EMULATOR
    ? [...serve, file, '--loop']
    : [EMULATE, 'hackrf', file, '--', ...serve, 'hackrf', '--frequency', '118M'];
  return spawn(command, args, { stdio: ['ignore', 'pipe', 'ignore'], timeout: 1000 * (SECONDS + 60) });
}

async function addressOf(daemon: ChildProcess): Promise<string> {
  for await (const text of daemon.stdout ?? []) {
    const url = /http:\/\/[^/\s]+/.exec(String(text));
    if (url) return url[0];
  }
  throw new Error('The daemon did not start. Run "phaselock serve" by hand to see why.');
}

const fetchStatus = async (url: string): Promise<ReceiverStatus> =>
  (await fetch(url + RECEIVER)).json() as Promise<ReceiverStatus>;

async function metric(url: string, name: string): Promise<number> {
  return Number(new RegExp(`^${name} (.+)`, 'm').exec(await (await fetch(`${url}/metrics`)).text())?.[1]);
}

async function connect(url: string, kind: Client['kind'], path: string, reads: boolean): Promise<Client> {
  const socket = kind === 'WebSocket' ? new WebSocket(url + path) : null;
  const [response] = (await (socket ? once(socket, 'open') : once(get(url + path), 'response'))) as [IncomingMessage];
  if (!socket && response.statusCode !== 200) throw new Error(`${path} gave ${response.statusCode}.`);
  const source = socket ?? response;
  const client = { kind, reads, bytes: 0, closed: false, resume: () => void source.resume() };
  source.on(socket ? 'message' : 'data', (bytes: Buffer) => (client.bytes += bytes.length));
  source.on('error', () => undefined);
  source.on('close', () => (client.closed = true));
  if (!reads) source.pause();
  return client;
}

async function connectAll(url: string): Promise<Client[]> {
  let status = await fetchStatus(url);
  for (; status.streams.length === 0; status = await fetchStatus(url)) await sleep(100);
  const programmes = status.streams.filter(({ audio }) => audio?.channels === 2);
  const topics = `${RECEIVER}/stream?topics=status,events,frames,constellation,spectrum`;
  return Promise.all([
    ...Array.from({ length: WEBSOCKETS }, (_, n) => connect(url, 'WebSocket', topics, n % 2 === 0)),
    ...Array.from({ length: PLAYERS }, (_, n) =>
      connect(url, 'audio', `${RECEIVER}/audio/${programmes[n % programmes.length].id}.wav`, n % 2 === 0),
    ),
  ]);
}

async function measure(url: string): Promise<void> {
  const clients = await connectAll(url);
  const cpuBefore = await metric(url, 'process_cpu_seconds_total');
  const first = await fetchStatus(url);
  const startMs = performance.now();
  const latenciesMs: number[] = [];
  let [last, megabytes] = [first, 0];
  while (performance.now() - startMs < 1000 * SECONDS) {
    if (latenciesMs.length % 20 === 0)
      megabytes = Math.max(megabytes, (await metric(url, 'process_resident_memory_bytes')) / 1e6);
    await sleep(20);
    const askedMs = performance.now();
    last = await fetchStatus(url);
    latenciesMs.push(performance.now() - askedMs);
  }
  const seconds = (performance.now() - startMs) / 1000;
  const cores = ((await metric(url, 'process_cpu_seconds_total')) - cpuBefore) / seconds;
  // Neither a file nor the emulator overruns: they wait for a slow daemon, so that shows only in the pace.
  const pace = (last.source.samples - first.source.samples) / (seconds * SAMPLE_RATE);
  const lost = last.source.droppedSamples;
  latenciesMs.sort((a, b) => a - b);
  const percentile = (share: number): number => latenciesMs[Math.ceil(share * latenciesMs.length) - 1];

  console.log(
    `${NO_EMULATOR ? 'Looped file' : 'Emulated HackRF'}, ${SECONDS} s, ${cores.toFixed(2)} cores, median request ${percentile(0.5).toFixed(1)} ms`,
  );
  for (const kind of ['WebSocket', 'audio']) {
    const least = Math.min(
      ...clients.filter((client) => client.kind === kind && client.reads).map(({ bytes }) => bytes),
    );
    console.log(`The ${kind} reader that got least got ${(least / seconds / 1000).toFixed(0)} kB/s`);
  }
  for (const client of clients) client.resume();
  await sleep(2000);
  console.log(`Cut off for not reading: ${clients.filter(({ reads, closed }) => !reads && closed).length}`);

  const failedReaders = clients.filter(
    ({ reads, closed, bytes }) => reads && (closed || bytes < 1000 * seconds),
  ).length;
  checkTarget('no sample dropped', lost === 0, `${lost}`);
  checkTarget('samples taken in real time', pace >= TARGET.pace, `${(100 * pace).toFixed(1)}%`);
  checkTarget(
    `99% of status requests under ${TARGET.p99Ms} ms`,
    percentile(0.99) < TARGET.p99Ms,
    `${percentile(0.99).toFixed(1)} ms, of ${latenciesMs.length}`,
  );
  checkTarget(`under ${TARGET.megabytes} MB`, megabytes < TARGET.megabytes, `${megabytes.toFixed(0)} MB`);
  checkTarget('no reader cut off or starved', failedReaders === 0, `${failedReaders}`);
}

if (!(SECONDS >= 1)) throw new Error('Give the number of seconds to run for, such as 60.');
const daemon = startDaemon(
  writeSignal({ mode: 'dsr', sampleRate: SAMPLE_RATE, symbolRate: 10.24e6, channel: { esn0Db: 14 } }, 3, 'dsr'),
);
try {
  await measure(await addressOf(daemon));
} finally {
  if (NO_EMULATOR ? daemon.kill() : signalEmulated(daemon)) await once(daemon, 'exit');
}
