import {
  FILL_APID,
  FILL_CHANNEL,
  FIRST_PACKET,
  FRAME_BYTES,
  FRAME_COUNT_MASK,
  FRAME_HEADER_BYTES,
  LAST_PACKET,
  NO_HEADER,
  PACKET_COUNT_MASK,
  PACKET_HEADER_BYTES,
  viewOf,
  type SpacePacket,
} from './space-packets.js';

const AOS_VERSION = 0x4000;
const SECONDARY_HEADER_FLAG = 0x800;

export interface ChannelLayout {
  virtualChannel: number;
  insertZoneBytes: number;
  /** Whether its packets start with a time. */
  secondaryHeader: boolean;
}

/** Packs space packets into the frames of one virtual channel. */
export class PacketWriter {
  private readonly zoneAt: number;
  private readonly zone: Uint8Array;
  private held = 0;
  private pointer = NO_HEADER;
  private fillCount = 0;

  constructor(
    private readonly layout: ChannelLayout,
    private frameCount = 0,
  ) {
    this.zoneAt = FRAME_HEADER_BYTES + layout.insertZoneBytes + 2;
    this.zone = new Uint8Array(FRAME_BYTES - this.zoneAt);
  }

  /** Gives the frames that the packet completes. */
  *write({ apid, flags, count, data }: SpacePacket): Generator<Uint8Array> {
    const bytes = new Uint8Array(PACKET_HEADER_BYTES + data.length);
    const header = viewOf(bytes);
    header.setUint16(0, apid | (this.layout.secondaryHeader && apid !== FILL_APID ? SECONDARY_HEADER_FLAG : 0));
    header.setUint16(2, (flags << 14) | (count & PACKET_COUNT_MASK));
    header.setUint16(4, data.length - 1);
    bytes.set(data, PACKET_HEADER_BYTES);

    if (this.pointer === NO_HEADER) this.pointer = this.held;
    for (let at = 0; at < bytes.length;) {
      const part = bytes.subarray(at, at + this.zone.length - this.held);
      this.zone.set(part, this.held);
      this.held += part.length;
      at += part.length;
      if (this.held < this.zone.length) break;
      const frame = this.blankFrame(this.layout.virtualChannel, this.frameCount++, this.pointer);
      frame.set(this.zone, this.zoneAt);
      this.held = 0;
      this.pointer = NO_HEADER;
      yield frame;
    }
  }

  /** Completes the frame in hand with a fill packet. */
  *flush(): Generator<Uint8Array> {
    if (this.held === 0) return;
    let length = this.zone.length - this.held - PACKET_HEADER_BYTES;
    if (length < 1) length += this.zone.length;
    yield* this.write({ apid: FILL_APID, flags: FIRST_PACKET | LAST_PACKET, count: 0, data: new Uint8Array(length) });
  }

  *fill(frames: number): Generator<Uint8Array> {
    for (let n = 0; n < frames; n++) yield this.blankFrame(FILL_CHANNEL, this.fillCount++, NO_HEADER);
  }

  private blankFrame(virtualChannel: number, count: number, pointer: number): Uint8Array {
    const frame = new Uint8Array(FRAME_BYTES);
    const view = viewOf(frame);
    view.setUint16(0, AOS_VERSION | virtualChannel);
    view.setUint32(2, (count & FRAME_COUNT_MASK) << 8);
    view.setUint16(this.zoneAt - 2, pointer);
    return frame;
  }
}
