// The real daemon, with a receiver of every mode, under seeded faults. For `npm run soak` and its short form in CI.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { Random } from '../../src/pipeline/transmit/random.js';
import { startRadio, wasSent } from './soak-radio.js';

const LINKS = [
  { mode: 'dsr', sampleRate: 1.024e6, symbolRate: 640e3, esn0Db: 14 },
  {
    mode: 'isdb-s',
    sampleRate: 1.024e6,
    symbolRate: 721.5e3,
    esn0Db: 12,
    options: { transmit: { layers: 'tc8psk-2/3:44,bpsk-1/2:4' } },
  },
  { mode: 'burst', sampleRate: 250e3, symbolRate: 50e3, esn0Db: 15, options: { crc: { kind: 'crc32' } } },
  { mode: 'ccsds', sampleRate: 1.024e6, symbolRate: 400e3, esn0Db: 3 },
  { mode: 'ax25', sampleRate: 250e3, symbolRate: 9600, esn0Db: 13 },
  { mode: 'lrpt', sampleRate: 250e3, symbolRate: 72e3, esn0Db: 7, frequency: 137.9e6 },
  { mode: 'hrit', sampleRate: 300e3, symbolRate: 128e3, esn0Db: 4 },
  { mode: 'orbcomm', sampleRate: 250e3, symbolRate: 4800, esn0Db: 14, frequency: 137.25e6 },
].map((link) => ({ frequency: 435e6, ...link }));
/** Only there to end a run that has failed. */
const RECOVERY_LIMIT_MS = 60_000;
const AX25_HEADER_BYTES = 16;

function siteFault(draw) {
  return async (scene) => {
    const { channel } = scene.radio;
    const fault = draw(scene);
    const before = Object.fromEntries(Object.keys(fault).map((key) => [key, channel[key]]));
    Object.assign(channel, fault);
    await sleep(1500);
    Object.assign(channel, before);
  };
}

/** Both Meteors in one polar orbit, half a turn apart, over a station at the pole: the first is overhead now. */
function stationIn(folder) {
  const orbits = join(folder, 'orbits.json');
  const sets = [57166, 59051].map((norad, n) => ({
    ...{ NORAD_CAT_ID: norad, EPOCH: new Date().toISOString().slice(0, -1), MEAN_MOTION: 14.2, ECCENTRICITY: 1e-4 },
    ...{ INCLINATION: 98.6, RA_OF_ASC_NODE: 0, ARG_OF_PERICENTER: 0, MEAN_ANOMALY: 80 + 180 * n, BSTAR: 0 },
  }));
  writeFileSync(orbits, JSON.stringify(sets));
  return { latitude: 89, longitude: 0, orbits, directory: join(folder, 'data'), keep: { gigabytes: 0.02 } };
}

/** Each does its harm, and puts things right again before it resolves. */
const FAULTS = {
  async fade({ radio, link, random }) {
    const depthDb = random.uniform(6, 30);
    for (let step = 1; step <= 40; step++, await sleep(40))
      radio.channel.esn0Db = link.esn0Db - depthDb * Math.sin((Math.PI * step) / 40);
  },
  'frequency step': ({ radio, link, random }) =>
    (radio.offsetHz = random.uniform(-1, 1) * link.symbolRate * (link.mode === 'burst' ? 0.01 : 0.08)),
  'phase slip': ({ radio, random }) => (radio.channel.phaseDegrees += 45 * (1 + random.below(7))),
  async gap({ radio, random }) {
    radio.sending = false;
    await sleep(random.below(4) === 0 ? 2200 : random.uniform(20, 500));
    radio.sending = true;
  },
  async replug({ radio, random }) {
    radio.plugged = false;
    radio.socket?.destroy();
    await sleep(random.uniform(100, 1500));
    radio.plugged = true;
  },
  sparks: siteFault(() => ({ sparks: { perSecond: 100, lengthSeconds: 50e-6, levelDb: 25 } })),
  tone: siteFault(({ radio, link, random }) => ({
    tones: [{ offsetHz: radio.channel.carrierOffsetHz + random.uniform(-0.4, 0.4) * link.symbolRate, levelDb: 3 }],
  })),
  echo: siteFault(({ random }) => ({ echo: { delaySymbols: random.uniform(1, 4), levelDb: -12 } })),
  'killed worker': ({ daemon, random }) => daemon.send({ kill: random.below(840) }),
};

async function startDaemon(folder, receivers) {
  const path = join(folder, 'soak.yaml');
  writeFileSync(path, JSON.stringify({ server: { port: 0 }, station: stationIn(folder), receivers }));
  const args = [
    '--import',
    resolve('test/support/soak-probe.js'),
    resolve('dist/cli/main.js'),
    'serve',
    '--config',
    path,
  ];
  const daemon = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'pipe', 'ipc'] });
  let lastWords = '';
  daemon.stderr.on('data', (text) => (lastWords = (lastWords + text).slice(-1000)));
  daemon.on(
    'exit',
    (status, signal) => status !== 0 && console.error(`The daemon ended (${status ?? signal}): ${lastWords}`),
  );
  const [line] = await once(daemon.stdout, 'data', { signal: AbortSignal.timeout(60_000) });
  return { daemon, url: new URL(/http\S+/.exec(line)[0]) };
}

/** Clients that stay, and check all that is passed on as good. */
function watchPayload(url, report) {
  const check = (id, bytes, frame = undefined) =>
    wasSent(bytes) ? report.checked++ : report.damaged.push({ id, ...(frame ?? { hex: bytes.toString('hex') }) });
  const open = (path, take) =>
    new WebSocket(`ws://${url.host}/api/v1/receivers/${path}`)
      .on('message', take)
      .on('error', () => undefined)
      .on('close', () => report.watchersCutOff++);
  const frames = ['burst', 'ccsds', 'ax25'].map((id) =>
    open(`${id}/stream?topics=frames`, (message) => {
      const frame = JSON.parse(message).data;
      check(id, Buffer.from(frame.hex, 'hex').subarray(id === 'ax25' ? AX25_HEADER_BYTES : 0), frame);
    }),
  );
  const packets = open('isdb-s/ts/4010.ts', (bytes) => {
    for (let at = 0; at < bytes.length; at += 188) {
      const packet = bytes.subarray(at, at + 188);
      // The sender starts with null packets.
      if (!(packet[1] & 0x80) && packet.readUInt16BE(1) !== 0x1fff) check('isdb-s', packet);
    }
  });
  return [...frames, packets];
}

/** Clients that come and go, some without ever reading. Returns the function that makes them go. */
function visit(url, random) {
  const id = LINKS[random.below(LINKS.length)].mode;
  const viewer = new WebSocket(
    `ws://${url.host}/api/v1/receivers/${id}/stream?topics=status,events,constellation,spectrum`,
  ).on('error', () => undefined);
  const players = ['dsr/audio/01.wav', 'isdb-s/ts/4010.ts'].map((path) => {
    const socket = connect(Number(url.port), url.hostname).on('error', () => undefined);
    socket.write(`GET /api/v1/receivers/${path} HTTP/1.1\r\nHost: ${url.host}\r\n\r\n`);
    return random.below(2) === 0 ? socket.resume() : socket;
  });
  return () => {
    viewer.terminate();
    for (const player of players) player.destroy();
  };
}

/** Resolves with how long it took until every receiver was locked and delivering again, or throws. */
async function recovery(statuses, after) {
  const [startMs, before] = [performance.now(), await statuses()];
  for (;;) {
    await sleep(200);
    const now = await statuses();
    const passed = ({ fec }) => fec.blocks - fec.failed;
    const down = now.filter(
      (status, n) =>
        status.state !== 'waiting' &&
        (status.state !== 'locked' ||
          passed(status) <= passed(before[n]) ||
          status.payloadBytes <= before[n].payloadBytes),
    );
    if (down.length === 0) return (performance.now() - startMs) / 1000;
    if (performance.now() - startMs > RECOVERY_LIMIT_MS)
      throw new Error(`No recovery after ${after}: ${JSON.stringify(down)}`);
  }
}

/** Runs rounds of faults until the time is up, and at least one of each on every receiver. */
export async function runSoak({ seconds, seed, folder, extraReceivers = [] }) {
  const random = new Random(seed);
  const radios = await Promise.all(LINKS.map(startRadio));
  const receivers = LINKS.map(({ mode, sampleRate, symbolRate, options, frequency }, n) => ({
    id: mode,
    source: `rtl-tcp://127.0.0.1:${radios[n].port}`,
    frequency,
    mode,
    sampleRate,
    symbolRate,
    options,
  }));
  // It shares the radio of the other lrpt receiver, which it joins for each pass.
  receivers.push({ ...receivers.find(({ mode }) => mode === 'lrpt'), id: 'passes', satellite: 'meteor' });
  const report = {
    faults: {},
    checked: 0,
    damaged: [],
    watchersCutOff: 0,
    longestRecoverySeconds: 0,
    usage: [],
    statuses: [],
    exitStatus: null,
  };
  const { daemon, url } = await startDaemon(folder, [...receivers, ...extraReceivers]);
  const statuses = async () => (await fetch(new URL('api/v1/receivers', url))).json();
  const kinds = Object.keys(FAULTS);
  let watchers = [];
  try {
    await recovery(statuses, 'the start');
    watchers = watchPayload(url, report);
    const endMs = performance.now() + 1000 * seconds;
    for (let round = 0; round < kinds.length || performance.now() < endMs; round++) {
      const leave = visit(url, random);
      const chosen = LINKS.map(
        (_, n) => kinds[round < kinds.length ? (round + n) % kinds.length : random.below(kinds.length)],
      );
      await Promise.all([
        sleep(500),
        ...chosen.map((kind, n) =>
          FAULTS[kind]({ radio: radios[n], link: LINKS[n], daemon, random: new Random(random.word()) }),
        ),
      ]);
      for (const kind of chosen) report.faults[kind] = (report.faults[kind] ?? 0) + 1;
      leave();
      report.longestRecoverySeconds = Math.max(
        report.longestRecoverySeconds,
        await recovery(statuses, chosen.join(', ')),
      );
      daemon.send({});
      report.usage.push({
        ...(await once(daemon, 'message'))[0],
        minutes: (seconds - (endMs - performance.now()) / 1000) / 60,
      });
    }
    report.statuses = await statuses();
  } finally {
    for (const watcher of watchers) watcher.removeAllListeners('close').terminate();
    daemon.kill();
    report.exitStatus = daemon.exitCode ?? (await once(daemon, 'exit'))[0];
    for (const radio of radios) radio.close();
  }
  return report;
}
