import { FIRST_PACKET, LAST_PACKET, PACKET_COUNT_MASK, type SpacePacket } from '../space-packets.js';
import { CRC_BYTES, crc16, PRIMARY_HEADER_BYTES, TRANSPORT_HEADER_BYTES } from './format.js';
import { headersLength, parseHeaders, type FileHeaders } from './headers.js';
import * as limits from './limits.js';

/** Takes the data of one file. */
export interface FileBody {
  readonly heldBytes: number;
  /** The bytes are lent, and may be none. `lost` packets are missing before them. False if they cannot be of this file. */
  add(bytes: Uint8Array, lost: number, isLast: boolean): boolean;
  /** No more will come, whether the last packet did or not. */
  end(): void;
}

export interface FileHandler {
  /** A stream is an APID on a virtual channel. `count` is that of the packet in which the headers end. */
  open(headers: FileHeaders, stream: number, count: number): FileBody | null;
  /** A good packet of no open file, without its CRC. */
  stray(packet: SpacePacket, stream: number): void;
  refuse(reason: string): void;
}

interface OpenFile {
  /** What has come, until the headers are whole. */
  start: Uint8Array | null;
  /** Null for a file that is passed over. */
  body: FileBody | null;
  count: number;
  seconds: number;
}

const heldBy = ({ start, body }: OpenFile): number => start?.length ?? body?.heldBytes ?? 0;

/** Follows the files that packets carry, several at once. */
export class FileReader {
  readonly totals = { packets: 0, damagedPackets: 0, lostPackets: 0, droppedFiles: 0 };
  /** By stream, with the one that has waited longest first. */
  private readonly files = new Map<number, OpenFile>();
  private heldBytes = 0;

  constructor(private readonly handler: FileHandler) {}

  push(packet: SpacePacket, virtualChannel: number, seconds: number): void {
    const { apid, flags, count } = packet;
    this.totals.packets++;
    if (packet.data.length < CRC_BYTES || crc16(packet.data) !== 0) {
      this.totals.damagedPackets++;
      return;
    }
    const stream = (virtualChannel << 11) | apid;
    let data = packet.data.subarray(0, -CRC_BYTES);
    let file = this.files.get(stream);
    if (flags & FIRST_PACKET) {
      this.close(stream);
      file = { start: new Uint8Array(0), body: null, count: count - 1, seconds };
      data = data.subarray(TRANSPORT_HEADER_BYTES);
    }
    if (file?.count === count) return;
    if (file && this.extend(file, stream, { ...packet, data })) {
      file.seconds = seconds;
      if (flags & LAST_PACKET) this.close(stream);
    } else {
      this.close(stream);
      this.handler.stray({ ...packet, data }, stream);
    }
    this.closeOldestWhile(
      () => this.files.size > limits.MOST_OPEN_FILES || this.heldBytes > limits.MOST_OPEN_FILE_BYTES,
    );
  }

  advance(seconds: number): void {
    this.closeOldestWhile((file) => seconds - file.seconds > limits.FILE_TIMEOUT_SECONDS);
  }

  flush(): void {
    this.closeOldestWhile(() => true);
  }

  private extend(file: OpenFile, stream: number, { flags, count, data }: SpacePacket): boolean {
    const lost = (count - file.count - 1) & PACKET_COUNT_MASK;
    if (file.start && lost > 0) return false;
    file.count = count;
    this.files.delete(stream);
    this.files.set(stream, file);
    const heldBefore = heldBy(file);
    const rest = file.start ? this.readHeaders(file, stream, Buffer.concat([file.start, data])) : data;
    const fits = file.body?.add(rest, lost, (flags & LAST_PACKET) !== 0) ?? true;
    this.heldBytes += heldBy(file) - heldBefore;
    if (fits) this.totals.lostPackets += lost;
    return fits;
  }

  /** Returns what follows the headers. */
  private readHeaders(file: OpenFile, stream: number, start: Uint8Array): Uint8Array {
    const length = start.length < PRIMARY_HEADER_BYTES ? PRIMARY_HEADER_BYTES : headersLength(start);
    const isTooLong = length !== null && length > limits.MOST_HEADER_BYTES;
    file.start = length !== null && !isTooLong && start.length < length ? start : null;
    if (file.start) return start;
    const headers = length === null ? null : parseHeaders(start.subarray(0, length));
    if (isTooLong) this.handler.refuse('its headers are too long');
    else if (!headers) this.handler.refuse('its headers are damaged');
    else file.body = this.handler.open(headers, stream, file.count);
    return start.subarray(length ?? 0);
  }

  private closeOldestWhile(isDue: (file: OpenFile) => boolean): void {
    for (const [stream, file] of this.files) {
      if (!isDue(file)) break;
      this.close(stream);
    }
  }

  private close(stream: number): void {
    const file = this.files.get(stream);
    if (!file) return;
    this.files.delete(stream);
    this.heldBytes -= heldBy(file);
    if (file.start) this.totals.droppedFiles++;
    file.body?.end();
  }
}

/** Gathers a file that is of use only if it is whole. `take` gets null if it is not. */
export class WholeFile implements FileBody {
  heldBytes = 0;
  private readonly parts: Uint8Array[] = [];
  private length = 0;
  private isWhole = false;

  constructor(private readonly take: (bytes: Uint8Array | null) => void) {}

  add(bytes: Uint8Array, lost: number, isLast: boolean): boolean {
    this.length += bytes.length;
    if (lost > 0 || this.length > limits.MOST_FILE_BYTES) return false;
    this.parts.push(new Uint8Array(bytes));
    this.heldBytes += bytes.length + limits.OVERHEAD_BYTES;
    this.isWhole = isLast;
    return true;
  }

  end(): void {
    this.take(this.isWhole ? Buffer.concat(this.parts) : null);
  }
}
