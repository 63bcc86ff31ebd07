export const SYMBOL_RATE = 4800;
export const ROLL_OFF = 0.4;
/** A frame is one second: this many slots, each of which holds a packet or half of a position packet. */
export const FRAME_SLOTS = 50;
export const SLOT_BYTES = 12;
export const SLOT_BITS = 8 * SLOT_BYTES;

/** The first bytes of the satellites' own packets. Any other is fill, or a subscriber's. */
export const OWN_TYPES = { sync: 0x65, position: 0x1f, channels: 0x1c, uplink: 0x1b, network: 0x1d, orbit: 0x22 };
export const FILL_TYPE = 0x1e;
export const SYNC_WORD = [OWN_TYPES.sync, 0xa8, 0xf9];

const FIRST_CHANNEL_HZ = 137e6;
const CHANNEL_STEP_HZ = 2500;
/** A sync packet has only the channel's low byte. No channel in use is this low, so such a one is 256 more. */
const HIGHEST_WRAPPED_CHANNEL = 0x40;
export const CHANNELS_A_PACKET = 5;

export const FULL_SCALE = { metres: 8_378_155, metresPerSecond: 7700 };
export const GPS = { epochMs: Date.UTC(1980, 0, 6), weekSeconds: 604_800, leapSeconds: 18 };

export type Vector = [x: number, y: number, z: number];

/** What one of the satellites' own packets says. Vectors are fixed to the Earth. */
export type OwnPacket =
  | { type: 'sync'; satellite: number; frequencyHz: number; frame: number }
  | { type: 'position'; satellite: number; time: string; metres: Vector; metresPerSecond: Vector }
  | { type: 'channels'; frequenciesHz: number[] }
  | { type: 'uplink' | 'network' | 'orbit' };

/** Fletcher's two sums, modulo 256. */
function fletcherSums(bytes: Uint8Array): [number, number] {
  let [first, second] = [0, 0];
  for (const byte of bytes) second += first += byte;
  return [first & 0xff, second & 0xff];
}

/** Zeros pass Fletcher's check, and so do patterns of 00 and 80, which tones can make. Neither is a packet. */
export function isGoodPacket(bytes: Uint8Array): boolean {
  const [first, second] = fletcherSums(bytes);
  return first === 0 && second === 0 && bytes.some((byte) => byte & 0x7f);
}

/** The packet with this content, and the two bytes that bring both sums to zero. */
export function withCheck(content: ArrayLike<number>): Uint8Array {
  const packet = new Uint8Array(content.length + 2);
  packet.set(content);
  const [first, second] = fletcherSums(packet);
  packet.set([first - second, second - 2 * first], content.length);
  return packet;
}

export function frequencyOfChannel(channel: number): number {
  return FIRST_CHANNEL_HZ + CHANNEL_STEP_HZ * channel;
}

/** Returns a function that takes fields of so many bits from the low end of a little-endian number. */
function fieldReader(bytes: Uint8Array): (bits: number) => number {
  let rest = bytes.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  return (bits) => {
    const field = Number(BigInt.asUintN(bits, rest));
    rest >>= BigInt(bits);
    return field;
  };
}

function readPosition(packet: Uint8Array): OwnPacket {
  const take = fieldReader(packet.subarray(2, 22));
  const vector = (fullScale: number, unitsInOne: number): Vector =>
    [0, 1, 2].map(() => Math.round((take(20) / 2 ** 19 - 1) * fullScale * unitsInOne) / unitsInOne) as Vector;
  const metres = vector(FULL_SCALE.metres, 1);
  const metresPerSecond = vector(FULL_SCALE.metresPerSecond, 10);
  const seconds = take(24) + take(16) * GPS.weekSeconds - GPS.leapSeconds;
  const time = new Date(GPS.epochMs + 1000 * seconds).toISOString();
  return { type: 'position', satellite: packet[1], time, metres, metresPerSecond };
}

/** Reads a good packet. Null for fill and for subscribers' traffic, which must go no further. */
export function readOwnPacket(packet: Uint8Array): OwnPacket | null {
  switch (packet[0]) {
    case OWN_TYPES.sync: {
      if (SYNC_WORD.some((byte, n) => packet[n] !== byte)) return null;
      const channel = packet[5] + (packet[5] <= HIGHEST_WRAPPED_CHANNEL ? 256 : 0);
      return { type: 'sync', satellite: packet[3], frequencyHz: frequencyOfChannel(channel), frame: packet[6] >> 4 };
    }
    case OWN_TYPES.position:
      return packet.length === 2 * SLOT_BYTES ? readPosition(packet) : null;
    case OWN_TYPES.channels: {
      const take = fieldReader(packet.subarray(2, 10));
      const channels = Array.from({ length: CHANNELS_A_PACKET }, () => take(12));
      return { type: 'channels', frequenciesHz: channels.filter(Boolean).map(frequencyOfChannel) };
    }
    case OWN_TYPES.uplink:
      return { type: 'uplink' };
    case OWN_TYPES.network:
      return { type: 'network' };
    case OWN_TYPES.orbit:
      return { type: 'orbit' };
    default:
      return null;
  }
}
