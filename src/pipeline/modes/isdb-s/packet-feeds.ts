import { UsageError } from '../../../common/errors.js';
import type { Random } from '../../transmit/random.js';
import type { ByteInput } from '../../transmit/transmitter.js';
import { PACKET_BYTES, SYNC_BYTE } from './format.js';

/** A transport stream to send. */
export interface PacketFeed {
  /** The id that the stream gives itself, if it does. */
  id: number | null;
  /** Returns false, and leaves the packet alone, at the end. */
  next(packet: Uint8Array): boolean;
}

export function writeNullPacket(packet: Uint8Array): void {
  packet.fill(0xff).set([SYNC_BYTE, 0x1f, 0xff, 0x10]);
}

const READ_PACKETS = 4096;

/** The transport stream id in the first programme association table among these packets. */
function idIn(bytes: Uint8Array): number | null {
  for (let at = 0; at + PACKET_BYTES <= bytes.length; at += PACKET_BYTES) {
    const startsTable = (bytes[at + 1] & 0x5f) === 0x40 && bytes[at + 2] === 0 && (bytes[at + 3] & 0x30) === 0x10;
    const table = 5 + bytes[at + 4];
    if (startsTable && table + 5 <= PACKET_BYTES && bytes[at + table] === 0)
      return (bytes[at + table + 3] << 8) | bytes[at + table + 4];
  }
  return null;
}

export function feedOfFile(input: ByteInput): PacketFeed {
  const buffer = new Uint8Array(READ_PACKETS * PACKET_BYTES);
  let [filled, at, bytesBefore] = [0, 0, 0];
  const refuse = (what: string): never => {
    throw new UsageError(
      `${input.name} is not a transport stream of 188-byte packets: ${what}. Convert it, as with ffmpeg -i ${input.name} -c copy -f mpegts out.ts.`,
    );
  };
  const fill = (): void => {
    [bytesBefore, filled, at] = [bytesBefore + filled, input.read(buffer), 0];
    for (let start = 0; start < filled; start += PACKET_BYTES)
      if (buffer[start] !== SYNC_BYTE) refuse(`there is no sync byte at ${bytesBefore + start}`);
  };
  fill();
  if (filled < PACKET_BYTES) refuse('it is shorter than one');
  return {
    id: idIn(buffer.subarray(0, filled)),
    next(packet) {
      if (at === buffer.length) fill();
      if (at + PACKET_BYTES > filled) return false;
      packet.set(buffer.subarray(at, (at += PACKET_BYTES)));
      return true;
    },
  };
}

const MADE_UP_PID = 0x100;
const POOL_BYTES = 65536;

/** Endless packets on one PID: a count in their first four bytes of payload, and then noise. */
export function madeUpFeed(random: Random): PacketFeed {
  const pool = random.bytes(POOL_BYTES + PACKET_BYTES);
  let count = 0;
  return {
    id: null,
    next(packet) {
      const start = random.below(POOL_BYTES);
      packet.set(pool.subarray(start, start + PACKET_BYTES));
      packet.set([
        SYNC_BYTE,
        MADE_UP_PID >> 8,
        MADE_UP_PID & 0xff,
        0x10 | (count & 15),
        count >> 24,
        count >> 16,
        count >> 8,
        count,
      ]);
      count = (count + 1) | 0;
      return true;
    },
  };
}
