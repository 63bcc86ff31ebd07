import { DAY_MS } from '../../common/time.js';
import { PacketWriter } from '../packet-writer.js';
import { FIRST_PACKET, LAST_PACKET, viewOf } from '../space-packets.js';
import { CRC_BYTES, crc16, EPOCH_MS, HEADER, PRIMARY_HEADER_BYTES, TRANSPORT_HEADER_BYTES } from './format.js';

const MOST_PACKET_BYTES = 8190;

/** Big-endian numbers, each with its length in bytes. */
export function fields(...numbers: [value: number, bytes: number][]): Uint8Array {
  return Uint8Array.from(
    numbers.flatMap(([value, bytes]) =>
      Array.from({ length: bytes }, (_, n) => Math.floor(value / 256 ** (bytes - 1 - n))),
    ),
  );
}

export function record(type: number, ...parts: (Uint8Array | string)[]): Uint8Array {
  const body = Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : part)));
  return Buffer.concat([fields([type, 1], [3 + body.length, 2]), body]);
}

export function timeRecord(timeMs: number): Uint8Array {
  const sinceMs = timeMs - EPOCH_MS;
  return record(HEADER.time, fields([0x40, 1], [sinceMs / DAY_MS, 2], [sinceMs % DAY_MS, 4]));
}

/** The start of a file's first packet: the transport header, the primary header, and these others. */
export function fileStart(fileType: number, dataBytes: number, records: Uint8Array[]): Uint8Array {
  const length = records.reduce((sum, bytes) => sum + bytes.length, PRIMARY_HEADER_BYTES);
  return Buffer.concat([
    fields([0, 2], [8 * (length + dataBytes), TRANSPORT_HEADER_BYTES - 2]),
    record(HEADER.primary, fields([fileType, 1], [length, 4], [8 * dataBytes, 8])),
    ...records,
  ]);
}

/** The packets' data for a file without Rice coding. */
export function plainParts(fileType: number, records: Uint8Array[], data: Uint8Array): Uint8Array[] {
  const bytes = Buffer.concat([fileStart(fileType, data.length, records), data]);
  return Array.from({ length: Math.ceil(bytes.length / MOST_PACKET_BYTES) }, (_, n) =>
    bytes.subarray(n * MOST_PACKET_BYTES, (n + 1) * MOST_PACKET_BYTES),
  );
}

/** Sends files on one virtual channel. */
export class FileWriter extends PacketWriter {
  private readonly counts = new Map<number, number>();

  constructor(virtualChannel: number) {
    super({ virtualChannel, insertZoneBytes: 0, secondaryHeader: false });
  }

  /** One packet for each part. A part is taken only when it is due, so a picture can be made as it is sent. */
  *send(apid: number, parts: Iterable<Uint8Array>): Generator<Uint8Array> {
    let flags = FIRST_PACKET;
    let held: Uint8Array | undefined;
    for (const part of parts) {
      if (held) {
        yield* this.sendPart(apid, flags, held);
        flags = 0;
      }
      held = part;
    }
    if (held) yield* this.sendPart(apid, flags | LAST_PACKET, held);
  }

  private sendPart(apid: number, flags: number, part: Uint8Array): Generator<Uint8Array> {
    const data = new Uint8Array(part.length + CRC_BYTES);
    data.set(part);
    viewOf(data).setUint16(part.length, crc16(part));
    const count = this.counts.get(apid) ?? 0;
    this.counts.set(apid, count + 1);
    return this.write({ apid, flags, count, data });
  }
}
