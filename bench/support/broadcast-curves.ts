// Error curves and lock times of DSR and ISDB-S, through 8-bit samples with the carrier and the clock off.
// What comes out is compared with what was sent; the receivers' own counts play no part.
import { AUDIO_RATE, STEREO_CHANNELS } from '../../src/pipeline/modes/dsr/format.js';
import type { DsrPayload } from '../../src/pipeline/modes/dsr/receiver.js';
import { DsrTransmitter } from '../../src/pipeline/modes/dsr/transmitter.js';
import { FRAME_SYMBOLS, FRAMES, SYMBOL_RATE, type Scheme } from '../../src/pipeline/modes/isdb-s/format.js';
import { feedOfFile } from '../../src/pipeline/modes/isdb-s/packet-feeds.js';
import { IsdbTransmitter, parseLayers } from '../../src/pipeline/modes/isdb-s/transmitter.js';
import { Random } from '../../src/pipeline/transmit/random.js';
import { createLink } from '../../test/support/link.js';
import { secondsUntil } from './lock-time.js';

const OFFSETS = { carrierOffsetHz: 400e3, clockOffsetPpm: 30 };
const DSR = { mode: 'dsr', sampleRate: 20e6 };
const ISDB_S = { mode: 'isdb-s', sampleRate: 40e6 };
const SUPERFRAME_SECONDS = (FRAMES * FRAME_SYMBOLS) / SYMBOL_RATE;
const PACKET_BYTES = 188;
const LOCK_STEP_SECONDS = 5e-4;

/** The samples of all 32 channels that differ from those sent, in half a second once the channel list has come. */
export function dsrSampleLoss(esn0Db: number): number {
  const random = new Random(1);
  // Noise of 14 bits at full scale is carried exactly, and no interpolation guesses it.
  const sent = Array.from({ length: STEREO_CHANNELS }, () =>
    Int16Array.from({ length: 2 * AUDIO_RATE }, () => random.word() << 2),
  );
  const programmes = sent.map((samples) => {
    let at = 0;
    const read = (target: Float32Array): number => {
      for (let n = 0; n < target.length; n++) target[n] = samples[at++] / 32768;
      return target.length;
    };
    return { name: 'Noise', programmeType: 0, music: false, channels: 2, read };
  });
  const transmitter = new DsrTransmitter(programmes);
  const link = createLink({ ...DSR, transmitter, options: { corrections: '3' }, channel: { esn0Db: 20, ...OFFSETS } });
  link.run(0.3);
  link.channel.esn0Db = esn0Db;
  link.run(0.6);
  const [first, count] = [0.7 * AUDIO_RATE, AUDIO_RATE];
  let wrong = 0;
  sent.forEach((samples, channel) => {
    const received = link.output.bytes(`audio/${String(channel + 1).padStart(2, '0')}`);
    const lead = Buffer.from(samples.buffer).indexOf(received.subarray(2000, 2032)) - 2000;
    for (let n = first; n < first + count; n++) wrong += Number(received.readInt16LE(2 * n) !== samples[n + lead / 2]);
  });
  return wrong / count / STEREO_CHANNELS;
}

/** A packet that holds its number, from which the rest follows. */
function packetOf(number: number): Buffer {
  const packet = Buffer.from(new Random(number).bytes(PACKET_BYTES));
  packet.writeUInt32BE(0x47010010, 0);
  packet.writeUInt32BE(number, 4);
  return packet;
}

function numberedPackets({ name }: Scheme): IsdbTransmitter {
  let number = 0;
  const read = (target: Uint8Array): number => {
    for (let at = 0; at < target.length; at += PACKET_BYTES) target.set(packetOf(number++), at);
    return target.length;
  };
  return new IsdbTransmitter([feedOfFile({ name: 'numbered', read })], parseLayers(`${name}:48`), false, 0);
}

/** The packets that do not come out as sent, once locked. It runs until 60 are lost, or 4,000 are sent. */
export function isdbPacketLoss(scheme: Scheme, esn0Db: number): number {
  const seed = Math.round(100 * esn0Db);
  const link = createLink({ ...ISDB_S, transmitter: numberedPackets(scheme), seed, channel: { esn0Db, ...OFFSETS } });
  link.run(4.5 * SUPERFRAME_SECONDS);
  let [sent, lost] = [0, 0];
  while (lost < 60 && sent < 4000) {
    link.output.chunks.clear();
    link.run(SUPERFRAME_SECONDS);
    const packets = (FRAMES * 48 * scheme.sentSlots) / scheme.unitSlots;
    const received = Buffer.concat([...link.output.chunks.values()].flat());
    sent += packets;
    lost += packets;
    for (let at = 0; at < received.length; at += PACKET_BYTES)
      lost -= Number(packetOf(received.readUInt32BE(at + 4)).equals(received.subarray(at, at + PACKET_BYTES)));
  }
  return lost / sent;
}

/** Audio flows from the service sync on. */
export function dsrLockSeconds(esn0Db: number): number[] {
  const settings = { ...DSR, channel: { esn0Db, ...OFFSETS } };
  return secondsUntil(
    ({ payload }) => (payload as DsrPayload).serviceSync.state === 'locked',
    settings,
    LOCK_STEP_SECONDS,
  );
}

export function isdbLockSeconds({ name }: Scheme, esn0Db: number): number[] {
  const settings = { ...ISDB_S, options: { transmit: { layers: `${name}:48` } }, channel: { esn0Db, ...OFFSETS } };
  return secondsUntil(({ fec }) => fec.blocks > fec.failed, settings, LOCK_STEP_SECONDS);
}
