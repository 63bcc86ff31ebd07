// CCSDS space packets (133.0-B) in the multiplexing units of AOS transfer frames (732.0-B).

export const FRAME_BYTES = 892;
export const FILL_CHANNEL = 63;
export const FILL_APID = 2047;
export const NO_HEADER = 2047;
export const PACKET_HEADER_BYTES = 6;
export const FRAME_HEADER_BYTES = 6;
export const FRAME_COUNT_MASK = 0xffffff;
export const PACKET_COUNT_MASK = 0x3fff;

/** The sequence flags. A packet that is a whole unit has both. */
export const FIRST_PACKET = 1;
export const LAST_PACKET = 2;

export interface SpacePacket {
  apid: number;
  flags: number;
  count: number;
  data: Uint8Array;
}

interface VirtualChannel {
  id: number;
  frameCount: number;
  /** The packet in hand, with room for the longest. */
  buffer: Uint8Array;
  held: number;
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export class PacketReader {
  /** Packets whose length disagreed with a frame's pointer. */
  damagedPackets = 0;
  private readonly channels = new Map<number, VirtualChannel>();

  /** `take` borrows the packet's data for the call. */
  constructor(
    private readonly insertZoneBytes: number,
    private readonly take: (packet: SpacePacket, virtualChannel: number) => void,
  ) {}

  push(frame: Uint8Array): void {
    const id = frame[1] & 0x3f;
    if (frame.length !== FRAME_BYTES || id === FILL_CHANNEL) return;
    const frameCount = (frame[2] << 16) | (frame[3] << 8) | frame[4];
    let channel = this.channels.get(id);
    if (!channel) {
      channel = { id, frameCount: -1, buffer: new Uint8Array(PACKET_HEADER_BYTES + 0x10000), held: 0 };
      this.channels.set(id, channel);
    }
    if (frameCount === channel.frameCount) return;
    if (frameCount !== ((channel.frameCount + 1) & FRAME_COUNT_MASK)) channel.held = 0;
    channel.frameCount = frameCount;

    const pointerAt = FRAME_HEADER_BYTES + this.insertZoneBytes;
    const pointer = ((frame[pointerAt] << 8) | frame[pointerAt + 1]) & NO_HEADER;
    const zone = frame.subarray(pointerAt + 2);
    if (channel.held > 0) this.extend(channel, zone.subarray(0, pointer));
    if (pointer === NO_HEADER) return;
    // The pointer wins over a length: GOES's fill packets may claim more than they have.
    if (channel.held > 0 && apidOf(channel.buffer) !== FILL_APID) this.damagedPackets++;
    channel.held = 0;
    for (let at = pointer; at < zone.length;) at += this.extend(channel, zone.subarray(at));
  }

  /** Adds to the packet in hand, up to its end, and returns how many bytes that took. */
  private extend(channel: VirtualChannel, bytes: Uint8Array): number {
    const { buffer } = channel;
    let used = 0;
    while (channel.held < PACKET_HEADER_BYTES) {
      if (used === bytes.length) return used;
      buffer[channel.held++] = bytes[used++];
    }
    const length = PACKET_HEADER_BYTES + ((buffer[4] << 8) | buffer[5]) + 1;
    const part = bytes.subarray(used, used + length - channel.held);
    buffer.set(part, channel.held);
    channel.held += part.length;
    if (channel.held === length) {
      channel.held = 0;
      const apid = apidOf(buffer);
      const count = ((buffer[2] << 8) | buffer[3]) & PACKET_COUNT_MASK;
      const data = buffer.subarray(PACKET_HEADER_BYTES, length);
      if (apid !== FILL_APID) this.take({ apid, flags: buffer[2] >> 6, count, data }, channel.id);
    }
    return used + part.length;
  }
}

function apidOf(header: Uint8Array): number {
  return ((header[0] << 8) | header[1]) & FILL_APID;
}
