import type { Planar } from '../../dsp/planar.js';
import type { Random } from '../../transmit/random.js';
import { mapEighths, type Transmitter, type TransmitterContext } from '../../transmit/transmitter.js';
import { FILL_TYPE, FRAME_SLOTS, FULL_SCALE, GPS, OWN_TYPES, SLOT_BYTES, SYNC_WORD, withCheck } from './format.js';

const CHANNELS_IN_USE = [80, 90, 100, 115, 125, 174, 184, 265, 275, 285, 295, 320];
/** The made-up satellite's circular orbit, and when it crosses the equator. */
const ORBIT = { radius: 7_090_000, turnSeconds: 5940, inclination: (47 * Math.PI) / 180, startWeek: 2400 };
/** What a packet holds between its type and its check. */
const CONTENT_BYTES = SLOT_BYTES - 3;

/** Joins fields of so many bits into a little-endian number, the first lowest. */
function packFields(fields: [value: number, bits: number][], length: number): number[] {
  const number = fields.reduceRight((sum, [value, bits]) => (sum << BigInt(bits)) | BigInt(value), 0n);
  return Array.from({ length }, (_, n) => Number(BigInt.asUintN(8, number >> BigInt(8 * n))));
}

function positionPacket(satellite: number, seconds: number): Uint8Array {
  const { radius, turnSeconds, inclination, startWeek } = ORBIT;
  const angle = (2 * Math.PI * seconds) / turnSeconds;
  const vector = (at: number, length: number): [number, number][] =>
    [Math.cos(at), Math.sin(at) * Math.cos(inclination), Math.sin(at) * Math.sin(inclination)].map((part) => [
      Math.round((part * length + 1) * 2 ** 19),
      20,
    ]);
  const fields: [number, number][] = [
    ...vector(angle, radius / FULL_SCALE.metres),
    ...vector(angle + Math.PI / 2, (2 * Math.PI * radius) / turnSeconds / FULL_SCALE.metresPerSecond),
    [seconds % GPS.weekSeconds, 24],
    [startWeek + Math.floor(seconds / GPS.weekSeconds), 16],
  ];
  return withCheck([OWN_TYPES.position, satellite, ...packFields(fields, 20)]);
}

/** The input files in pieces, as network packets; or else fill for ever. */
function* loadPackets({ files, random }: TransmitterContext): Generator<Uint8Array> {
  const piece = new Uint8Array(CONTENT_BYTES);
  for (const file of files) while (file.read(piece.fill(0)) > 0) yield withCheck([OWN_TYPES.network, ...piece]);
  while (files.length === 0) yield withCheck([FILL_TYPE, ...random.bytes(CONTENT_BYTES)]);
}

function chooseChannel(random: Random): number {
  return CHANNELS_IN_USE[random.below(CHANNELS_IN_USE.length)];
}

/** The frames of a made-up satellite: sync, channels and position, and then the load. */
export function* satellitePackets(context: TransmitterContext): Generator<Uint8Array> {
  const [satellite, channel] = [1 + context.random.below(60), chooseChannel(context.random)];
  const load = loadPackets(context);
  for (let frame = 0; ; frame++) {
    yield withCheck([...SYNC_WORD, satellite, 0, channel, frame << 4, 0, 0, 0]);
    yield withCheck([OWN_TYPES.channels, 0x10, ...packFields([[channel, 12]], 8)]);
    yield positionPacket(satellite, frame);
    for (let slot = 4; slot < FRAME_SLOTS; slot++) {
      const packet = load.next();
      if (packet.done) return;
      yield packet.value;
    }
  }
}

export class OrbcommTransmitter implements Transmitter {
  private eighths = 0;
  private started = false;

  constructor(private readonly packets: Iterator<Uint8Array, unknown>) {}

  next(): Planar | null {
    const packet = this.packets.next();
    if (packet.done) return null;
    // The first step needs a symbol to start from.
    const phases = this.started ? [] : [this.eighths];
    this.started = true;
    for (const byte of packet.value) {
      for (let bit = 0; bit < 8; bit++) phases.push((this.eighths = (this.eighths + ((byte >> bit) & 1 ? 2 : 6)) & 7));
    }
    const symbols = { i: new Float32Array(phases.length), q: new Float32Array(phases.length) };
    mapEighths(Uint8Array.from(phases), symbols);
    return symbols;
  }
}
