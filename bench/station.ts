// What a station costs: shared radios, OQPSK, pictures, Meteor with Orbcomm, and an empty sky. All on loopback.
// Arguments choose parts by their name.
import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { resolveConfig } from '../src/config/resolve.js';
import { CcsdsTransmitter } from '../src/pipeline/modes/ccsds/transmitter.js';
import { Random } from '../src/pipeline/transmit/random.js';
import { xritFrames } from '../src/products/xrit/frames.js';
import { groupByRadio } from '../src/service/radios/sharing.js';
import { createAir, serveAir } from '../test/support/air.js';
import { optionsOf } from '../test/support/link.js';
import { startDaemon } from './support/daemon.js';
import { runDecode, writeSignal, type Signal } from './support/programs.js';
import { checkTarget, median } from './support/table.js';

const WARM_UP_SECONDS = 12;
const MEASURED_SECONDS = 20;
const LOOP_SECONDS = 8;
const DISK_PIXELS = 5424;
const HRIT = { mode: 'ccsds', sampleRate: 2.4e6, symbolRate: 927e3, frequency: 1694.1e6 };

type Sender = Record<string, unknown> & { frequency: number };

/** CPU seconds for a second of signal, in `decode` from a file, less its start-up: the median of three. */
function decodeCpu(path: string, signal: Signal): number {
  const startSeconds = runDecode(path, signal, ['--seconds', '1e-6']).cpuSeconds;
  const runs = [0, 1, 2].map(() => runDecode(path, signal));
  const { source, fec } = runs[0].status;
  if (fec.blocks === 0 || fec.failed > 0) throw new Error(`${signal.mode} gave ${JSON.stringify(fec)}.`);
  return (median(runs.map(({ cpuSeconds }) => cpuSeconds)) - startSeconds) / (source.samples / source.sampleRate!);
}

/** A server that plays a stretch of the air again and again. It is made first, so that it comes at full rate at once. */
async function serveLoop(senders: Sender[], sampleRate: number, receivers: object[]) {
  const placed = (source: string) => receivers.map((receiver, n) => ({ id: `r${n}`, source, sampleRate, ...receiver }));
  const [{ plan, configs }] = groupByRadio(resolveConfig({ receivers: placed('rtl-tcp://127.0.0.1:1234') }), {});
  const air = createAir(senders, sampleRate);
  const steps = Array.from({ length: 100 * LOOP_SECONDS }, () => air.next(plan.tuningFor(configs).frequency));
  let next = 0;
  const radio = await serveAir({ next: () => steps[next++ % steps.length] });
  return { close: radio.close, receivers: placed(radio.source) };
}

/** The whole daemon on one rtl_tcp connection, once it is warm. */
async function live(senders: Sender[], sampleRate: number, receivers: object[]) {
  const radio = await serveLoop(senders, sampleRate, receivers);
  const daemon = await startDaemon(radio.receivers);
  const after = async (seconds: number) => {
    let statuses = await daemon.statuses();
    for (; statuses[0].source.samples < seconds * sampleRate; statuses = await daemon.statuses()) await sleep(2000);
    return { statuses, seconds: statuses[0].source.samples / sampleRate, cpu: daemon.cpuSeconds() };
  };
  const [first, last] = [await after(WARM_UP_SECONDS), await after(WARM_UP_SECONDS + MEASURED_SECONDS)];
  const megabytes = daemon.peakMegabytes();
  await daemon.stop();
  radio.close();
  if (senders.length > 0 && last.statuses.some(({ payloadBytes }) => payloadBytes === 0))
    throw new Error('A receiver heard nothing.');
  const dropped = last.statuses.reduce((sum, { source }) => sum + source.droppedSamples, 0);
  return { cpu: (last.cpu - first.cpu) / (last.seconds - first.seconds), megabytes, dropped };
}

/** A full disk of smooth weather and noise, which packs about as well as a real one. */
function diskFrames(number: number): Uint8Array[] {
  const random = new Random(number);
  const pixels = new Uint8Array(DISK_PIXELS ** 2);
  const wave = Float32Array.from({ length: DISK_PIXELS }, (_, n) => 50 * Math.sin(n / 97) + 10 * Math.sin(n / 7));
  for (let n = 0; n < pixels.length; n++)
    pixels[n] = 128 + wave[n % DISK_PIXELS] + wave[Math.floor(n / DISK_PIXELS)] + (random.word() % 3);
  const pictures = [{ width: DISK_PIXELS, height: DISK_PIXELS, colours: 1 as const, pixels }];
  return Array.from(xritFrames({ pictures, startMs: Date.UTC(2026, 0, 1, number), seed: 1 }), (frame) => {
    // Each on a virtual channel of its own, but for the fill.
    if ((frame[1] & 63) !== 63) frame[1] += number;
    return Uint8Array.from(frame);
  });
}

const ratio = (cost: number, base: number): string =>
  `${(cost / base).toFixed(2)} times (${cost.toFixed(4)} and ${base.toFixed(4)} core)`;

const PARTS: Record<string, () => Promise<void> | void> = {
  async sharing() {
    const receivers = Array.from({ length: 8 }, (_, n) => ({
      mode: 'ax25',
      symbolRate: 9600,
      frequency: 435e6 + 250e3 * n,
    }));
    const senders = receivers.map((receiver) => ({ ...receiver, esn0Db: 14 }));
    const [one, eight] = [
      await live(senders.slice(0, 1), 2.4e6, receivers.slice(0, 1)),
      await live(senders, 2.4e6, receivers),
    ];
    const each = `${((eight.cpu - one.cpu) / 7).toFixed(3)} core and ${((eight.megabytes - one.megabytes) / 7).toFixed(0)} MB`;
    const measured = `${eight.dropped} dropped, ${eight.megabytes.toFixed(0)} MB, ${eight.cpu.toFixed(2)} core; each further one ${each}`;
    checkTarget('eight receivers drop nothing in 300 MB', eight.dropped === 0 && eight.megabytes <= 300, measured);
  },

  oqpsk() {
    const [qpsk, oqpsk] = ['qpsk', 'oqpsk'].map((modulation) => {
      const options = { modulation, rollOff: 0.6 };
      const signal = {
        mode: 'ccsds',
        sampleRate: 1.024e6,
        symbolRate: 72e3,
        options,
        channel: { esn0Db: 4, carrierOffsetHz: 2e3 },
      };
      return decodeCpu(writeSignal(signal, 100, 'signal'), signal);
    });
    checkTarget('OQPSK, at most 1.5 times QPSK', oqpsk <= 1.5 * qpsk, ratio(oqpsk, qpsk));
  },

  pictures() {
    const transmitter = new CcsdsTransmitter(diskFrames(0), optionsOf('ccsds'));
    const signal = { ...HRIT, channel: { esn0Db: 3, carrierOffsetHz: -28e3 }, transmitter };
    const path = writeSignal(signal, 400, 'signal');
    const [frames, pictures] = ['ccsds', 'hrit'].map((mode) => decodeCpu(path, { ...signal, mode }));
    rmSync(path);
    checkTarget('hrit, at most twice ccsds', pictures <= 2 * frames, ratio(pictures, frames));
  },

  async disks() {
    const disks = [0, 1, 2, 3].map(diskFrames);
    const longest = Math.max(...disks.map(({ length }) => length));
    const interleaved = Buffer.concat(
      Array.from({ length: longest }, (_, n) => disks.flatMap((frames) => frames[n] ?? [])).flat(),
    );
    const radio = await serveLoop([{ ...HRIT, esn0Db: 3 }], HRIT.sampleRate, [HRIT]);
    const daemon = await startDaemon([{ id: 'disks', source: '-', format: 'vcdu', mode: 'hrit' }, ...radio.receivers]);
    // The first request also loads this program's HTTP client.
    await daemon.statuses();
    await sleep(1000 * WARM_UP_SECONDS);
    let [longestMs, firstMegabytes] = [0, 0];
    for (let round = 1; round <= 10; round++) {
      const written = new Promise((done) => daemon.child.stdin!.write(interleaved, done));
      for (let pictures = 0; pictures < 8 * round; await sleep(20)) {
        const startMs = performance.now();
        pictures = (await daemon.statuses())[0].pictures!.written;
        longestMs = Math.max(longestMs, performance.now() - startMs);
      }
      await written;
      firstMegabytes ||= daemon.peakMegabytes();
    }
    const [megabytes, { droppedSamples }] = [daemon.peakMegabytes(), (await daemon.statuses())[1].source];
    await daemon.stop();
    radio.close();
    checkTarget(
      'four full disks, and forty, in 400 MB',
      megabytes <= 400,
      `${firstMegabytes.toFixed(0)} and ${megabytes.toFixed(0)} MB`,
    );
    checkTarget('meanwhile no sample dropped', droppedSamples === 0, `${droppedSamples}`);
    checkTarget('and status within 100 ms', longestMs <= 100, `${longestMs.toFixed(0)} ms at the most`);
  },

  async sky() {
    const station = [{ satellite: 'meteor' }, { satellite: 'orbcomm' }];
    const senders = [
      { mode: 'lrpt', symbolRate: 72e3, frequency: 137.902e6, esn0Db: 8 },
      ...[137.25e6, 137.4375e6, 137.7375e6].map((frequency) => ({
        mode: 'orbcomm',
        symbolRate: 4800,
        frequency,
        esn0Db: 14,
      })),
    ];
    const hrit = await live([{ ...HRIT, esn0Db: 3 }], HRIT.sampleRate, [HRIT]);
    const [busy, empty] = [await live(senders, 1.024e6, station), await live([], 1.024e6, station)];
    checkTarget(
      'Meteor and three Orbcomm channels, at most three times HRIT',
      busy.cpu <= 3 * hrit.cpu,
      ratio(busy.cpu, hrit.cpu),
    );
    checkTarget('an empty sky, at most twice HRIT', empty.cpu <= 2 * hrit.cpu, ratio(empty.cpu, hrit.cpu));
  },
};

const wanted = process.argv.slice(2);
for (const [name, run] of Object.entries(PARTS)) if (wanted.length === 0 || wanted.includes(name)) await run();
