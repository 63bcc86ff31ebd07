// The figures of docs/ax25.md and docs/ccsds.md. Run: npm run bench:satellites -- [recordings|loss|noise|load]...
import { pathToFileURL } from 'node:url';
import { stuffedBits } from '../src/pipeline/modes/ax25/hdlc.js';
import { cpuSecondsOf } from '../test/support/cpu-time.js';
import { FIXTURES } from '../test/support/fixtures.js';
import { createGenerator, createLink, createReceiver, gaussianTail } from '../test/support/link.js';
import {
  decodeAudio,
  HRIT,
  listedFrames,
  missingFrames,
  randomBeacons,
  randomFrames,
  recordedAudio,
  RECORDINGS,
  sendFrames,
  SHORT_FRAMES,
} from '../test/support/satellites.js';
import { idealCcsdsLoss } from './support/ideal-ccsds.js';
import { frameLocked, secondsUntil } from './support/lock-time.js';

export interface LossPoint {
  esn0Db: number;
  sent: number;
  /** The share of the frames that did not come out. */
  loss: number;
  /** Frames that came out and were never sent. */
  wrong: number;
}

const AUDIO = { format: 'rf32', sampleRate: 48e3 };
const AX25 = { mode: 'ax25', format: 'cf32', sampleRate: 48e3, symbolRate: 9600 };
const CUBESAT = { ...AX25, mode: 'ccsds', options: SHORT_FRAMES };
const HRIT_CHANNEL = { carrierOffsetHz: 80e3, clockOffsetPpm: 30 };
const PASS_CHANNEL = { carrierOffsetHz: 10e3, driftHzPerSecond: -200, clockOffsetPpm: 3000 };
/** With its header, a frame of 100 bytes. */
const INFO_BYTES = 84;
/** A pass's drift would leave the band in a long run, so runs are cut into passes of this many frames. */
const FRAMES_A_PASS = 250;

function measureLoss(settings: object, channel: object, frames: Uint8Array[], esn0Db: number): LossPoint {
  let [lost, wrong] = [0, 0];
  for (let at = 0; at < frames.length; at += FRAMES_A_PASS) {
    const pass = { ...settings, seed: 1 + at, channel: { ...channel, esn0Db } };
    const { sent, heard } = sendFrames(frames.slice(at, at + FRAMES_A_PASS), pass);
    lost += missingFrames(sent, heard).length;
    wrong += missingFrames(heard, sent).length;
  }
  return { esn0Db, sent: frames.length, loss: lost / frames.length, wrong };
}

/** HRIT in 8-bit samples at 2.4 MS/s, 80 kHz and 30 ppm off. Frames lost to acquisition count. */
export const hritFrameLoss = (levelsDb = [-2.2, -2, -1.8, -1.6, -1.4, -1], count = 1000): LossPoint[] =>
  levelsDb.map((esn0Db) => measureLoss(HRIT, HRIT_CHANNEL, randomFrames(count, 892), esn0Db));

/** Frames of 114 bytes at 9,600 sym/s, drifting by 200 Hz/s. */
export const cubesatFrameLoss = (levelsDb = [-2.5, -2, -1.5, -1], count = 250): LossPoint[] =>
  levelsDb.map((esn0Db) => measureLoss(CUBESAT, PASS_CHANNEL, randomFrames(count, 114), esn0Db));

/** Bursts of one scrambled frame of 100 bytes at 9,600 sym/s, drifting by 200 Hz/s. */
export const ax25FrameLoss = (levelsDb = [5, 6, 7, 8, 9], count = 250, options = {}): LossPoint[] =>
  levelsDb.map((esn0Db) => measureLoss({ ...AX25, options }, PASS_CHANNEL, randomBeacons(count, INFO_BYTES), esn0Db));

/** The same frames' loss with perfect carrier and clock and no repair. */
export function idealAx25FrameLoss(esn0Db: number): number {
  // Both flags must be right too, and the 18 symbols that the descrambler looks back on.
  const symbols = stuffedBits(randomBeacons(1, INFO_BYTES)[0]).length + 16 + 18;
  return 1 - (1 - gaussianTail(Math.sqrt(2 * 10 ** (esn0Db / 10)))) ** symbols;
}

export const hritLockSeconds = (esn0Db = -0.5, trials = 40): number[] =>
  secondsUntil(frameLocked, { ...HRIT, channel: { ...HRIT_CHANNEL, esn0Db } }, 0.001, trials);

/** The simulator's beacons, one every 0.14 s at 9,600 sym/s. Lock is the first checked frame. */
export const ax25LockSeconds = (esn0Db = 9, trials = 40): number[] =>
  secondsUntil(frameLocked, { ...AX25, channel: { ...PASS_CHANNEL, esn0Db } }, 0.007, trials);

function recordings(): void {
  if (!FIXTURES) return console.log('The recordings are skipped: set PHASELOCK_FIXTURES.');
  const rows = RECORDINGS.map((recording) => {
    const { output, status } = decodeAudio(recordedAudio(recording.name), recording);
    const [theirs, ours] = [listedFrames(`off-air/${recording.name}`), output.frames.map(({ hex }) => hex)];
    const { esn0Db, clockOffsetPpm } = status.signal;
    const missed = missingFrames(theirs, ours).length;
    return { name: recording.name, 'gr-satellites': theirs.length, ours: ours.length, missed, esn0Db, clockOffsetPpm };
  });
  console.table(rows);
}

function loss(): void {
  console.log('HRIT');
  console.table(hritFrameLoss().map((point) => ({ ...point, ideal: idealCcsdsLoss(892, 4, point.esn0Db) })));
  console.log('CCSDS at 9,600 sym/s');
  console.table(cubesatFrameLoss().map((point) => ({ ...point, ideal: idealCcsdsLoss(114, 1, point.esn0Db) })));
  console.log('AX.25');
  const unrepaired = ax25FrameLoss(undefined, undefined, { repair: { tries: 0 } });
  console.table(
    ax25FrameLoss().map((point, n) => ({
      ...point,
      unrepaired: unrepaired[n].loss,
      ideal: Number(idealAx25FrameLoss(point.esn0Db).toFixed(3)),
    })),
  );
}

function noise(): void {
  const receivers = [{ ...AX25, ...AUDIO }, { ...AX25, ...AUDIO, symbolRate: 1200 }, { ...CUBESAT, ...AUDIO }, HRIT];
  const rows = receivers.map((settings) => {
    const link = createLink({ ...settings, channel: { esn0Db: -Infinity } });
    link.run(600);
    link.receiver.finish();
    const { mode, symbolRate } = settings;
    return { mode, symbolRate, frames: link.output.frames.length, locks: link.receiver.status().sync.acquisitions };
  });
  console.table(rows);
}

/** Processor time over signal time: the least of a few runs, which leaves out compilation. */
function measureLoad(settings: typeof HRIT, esn0Db: number): number {
  const seconds = settings.sampleRate > 1e6 ? 3 : 6;
  const samples = createGenerator({ ...settings, channel: { esn0Db, carrierOffsetHz: 9e3 } }).record(seconds);
  const loads = Array.from({ length: 3 }, () => {
    const { receiver } = createReceiver(settings);
    return cpuSecondsOf(() => receiver.push(samples)) / seconds;
  });
  return Number(Math.min(...loads).toFixed(3));
}

function load(): void {
  const radio = { format: 'cu8', sampleRate: 2.4e6 };
  const narrow = [AX25, CUBESAT].flatMap((mode) => [
    ...[AUDIO, radio].flatMap((input) => [1200, 9600].map((symbolRate) => ({ ...mode, ...input, symbolRate }))),
    { ...mode, ...radio, symbolRate: mode === AX25 ? 120e3 : 50e3 },
  ]);
  const rows = narrow.map((settings) => {
    const { mode, symbolRate, sampleRate } = settings;
    const receiving = measureLoad(settings, mode === 'ax25' ? 10 : 1.5);
    return { mode, symbolRate, sampleRate, searching: measureLoad(settings, -Infinity), receiving };
  });
  console.table(rows);
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  const parts: Record<string, () => void> = { recordings, loss, noise, load };
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
  const unknown = names.find((name) => !Object.hasOwn(parts, name));
  if (unknown) {
    console.error(`There is no part "${unknown}". Choose from ${Object.keys(parts).join(', ')}.`);
    process.exitCode = 2;
  } else for (const name of names) parts[name]();
}
