import type { Signal } from './programs.js';

export interface SpeedCase extends Signal {
  name: string;
  seconds: number;
  /** What the format carries, which the decoder must deliver. */
  payloadBytesASecond: number;
  /** The targets: of a core, and of the CPU that GNU Radio needs for clock and carrier alone. */
  mostCpu: number;
  peerShare?: number;
}

const ISDB_S = {
  mode: 'isdb-s',
  sampleRate: 40e6,
  symbolRate: 28.86e6,
  payloadBytesASecond: (28.86e6 / 39936) * 48 * 188,
  mostCpu: 1,
};
const ISDB_OFFSETS = { carrierOffsetHz: 400e3, clockOffsetPpm: 30 };

export const CASES: SpeedCase[] = [
  {
    name: 'DSR',
    mode: 'dsr',
    sampleRate: 20e6,
    symbolRate: 10.24e6,
    channel: {
      esn0Db: 12,
      carrierOffsetHz: -310e3,
      driftHzPerSecond: 5e3,
      clockOffsetPpm: 50,
      dc: 0.02,
      imbalanceDb: 0.5,
    },
    seconds: 20,
    payloadBytesASecond: 32 * 32000 * 2,
    mostCpu: 0.25,
    peerShare: 1 / 25,
  },
  { name: 'ISDB-S', ...ISDB_S, channel: { esn0Db: 11, ...ISDB_OFFSETS }, seconds: 10, peerShare: 1 / 15 },
  { name: 'ISDB-S, 7.4 dB', ...ISDB_S, channel: { esn0Db: 7.4, ...ISDB_OFFSETS }, seconds: 5 },
  {
    name: 'burst',
    mode: 'burst',
    format: 'cu8',
    sampleRate: 2.4e6,
    symbolRate: 500e3,
    options: { gapSymbols: 30 },
    channel: { esn0Db: 14, carrierOffsetHz: 2e3, clockOffsetPpm: 50 },
    seconds: 30,
    // Preamble, sync word, payload, CRC and gap.
    payloadBytesASecond: (32 * 500e3) / (16 + 16 + 128 + 8 + 30),
    mostCpu: 0.25,
  },
  {
    name: 'HRIT',
    mode: 'ccsds',
    format: 'cu8',
    sampleRate: 2.4e6,
    symbolRate: 927e3,
    channel: { esn0Db: 1.5, carrierOffsetHz: -28e3, clockOffsetPpm: 20 },
    seconds: 60,
    payloadBytesASecond: (927e3 / 16384) * 892,
    mostCpu: 0.05,
  },
  {
    name: 'AX.25',
    mode: 'ax25',
    format: 'cu8',
    sampleRate: 250e3,
    symbolRate: 9600,
    channel: { esn0Db: 12, carrierOffsetHz: 6e3, driftHzPerSecond: -100 },
    seconds: 120,
    // The made-up beacons hold 65 bytes or more, and take up to 1,350 symbols with their flags and gaps.
    payloadBytesASecond: (65 * 9600) / 1350,
    mostCpu: 1,
  },
];
