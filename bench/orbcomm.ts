// Orbcomm: packets against Es/N0 for each detector, ten minutes of noise, and the CPU that a band takes.
import { DETECTORS } from '../src/pipeline/demod/burst/differential-detector.js';
import { asCu8, mixBand } from '../test/support/band.js';
import { cpuSecondsOf } from '../test/support/cpu-time.js';
import { createGenerator, createLink, createReceiver, decode } from '../test/support/link.js';
import { orbcommSignal, randomPackets, shareReceived } from '../test/support/orbcomm.js';
import { HRIT } from '../test/support/satellites.js';
import { checkTarget, median, printTable } from './support/table.js';

const mode = 'orbcomm';
const PACKETS = 2000;
const [PLAYS, PLAY_SECONDS] = [9, 5];
const BAND = { mode, format: 'cu8', sampleRate: 1.024e6 };
const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

/** For each detector. The neighbour is 15 dB stronger and 25 kHz away, less the Doppler shift. */
function sharesBesideNeighbour(esn0Db: number): number[] {
  const packets = randomPackets(PACKETS, 1);
  const signals = [
    orbcommSignal(packets, { esn0Db, carrierOffsetHz: 3500, driftHzPerSecond: -45, clockOffsetPpm: 50 }),
    orbcommSignal(randomPackets(PACKETS, 2), { esn0Db: esn0Db + 15, carrierOffsetHz: 25e3 }),
  ];
  const bytes = asCu8(mixBand({ sampleRate: 96e3, seconds: PACKETS / 50 + 0.01, signals }));
  return DETECTORS.map((detector) =>
    shareReceived(packets, decode(bytes, { ...BAND, sampleRate: 96e3, options: { detector } }).output.frames),
  );
}

/** Of one core, once warm. The samples are played again and again, with a break between. */
function cpuShare(settings: typeof BAND, bytes: Uint8Array, wantedBlocks: number): number {
  const { receiver } = createReceiver(settings);
  const shares = Array.from({ length: PLAYS }, () => {
    receiver.restart();
    return cpuSecondsOf(() => receiver.push(bytes)) / PLAY_SECONDS;
  });
  const { blocks, failed } = receiver.status().fec;
  if (blocks - failed < 0.95 * PLAYS * wantedBlocks) throw new Error('The signal was not received.');
  return median(shares);
}

function cpuShareOfChannels(channels: number): number {
  const packets = 50 * PLAY_SECONDS;
  const signals = Array.from({ length: channels }, (_, n) =>
    orbcommSignal(randomPackets(packets, n, 0x1e), { esn0Db: 12, carrierOffsetHz: -290e3 + 75e3 * n }),
  );
  return cpuShare(BAND, asCu8(mixBand({ ...BAND, seconds: PLAY_SECONDS, signals })), channels * packets);
}

const shares = new Map([5.5, 6.5, 7.5, 8.5, 9.5].map((esn0Db) => [esn0Db, sharesBesideNeighbour(esn0Db)]));
printTable(
  `Packets received of ${PACKETS}, beside a channel 15 dB stronger`,
  ['Es/N0', ...DETECTORS],
  [...shares].map(([esn0Db, row]) => [`${esn0Db} dB`, ...row.map(percent)]),
);
const hritCpu = cpuShare(HRIT, createGenerator({ ...HRIT, channel: { esn0Db: 1.5 } }).record(PLAY_SECONDS), 280);
printTable(
  `Share of a core at 1.024 MS/s. HRIT in ccsds takes ${hritCpu.toFixed(3)}`,
  ['Channels', 'CPU', 'Against HRIT'],
  [0, 1, 3, 8].map((channels) => {
    const cpu = cpuShareOfChannels(channels);
    return [channels, cpu.toFixed(3), (cpu / hritCpu).toFixed(2)];
  }),
);
const share = shares.get(8.5)?.[DETECTORS.indexOf('soft')] ?? 0;
checkTarget('95% of packets at 8.5 dB', share >= 0.95, percent(share));

const noise = createLink({ ...BAND, channel: { esn0Db: -Infinity } });
noise.run(600);
const { fec, sync } = noise.receiver.status();
checkTarget(
  'Nothing in ten minutes of noise at 1.024 MS/s',
  fec.blocks + sync.acquisitions === 0,
  `${fec.blocks} packets, ${sync.acquisitions} locks`,
);
