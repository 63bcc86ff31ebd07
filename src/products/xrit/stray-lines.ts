import { LAST_PACKET, PACKET_COUNT_MASK, type SpacePacket } from '../space-packets.js';
import type { FileBody } from './file-reader.js';
import type { FileHeaders } from './headers.js';
import { MOST_OPEN_FILES, MOST_STRAY_BYTES, OVERHEAD_BYTES } from './limits.js';
import type { SegmentLayout } from './segment.js';
import { pictureKey } from './subject.js';

/** A segment whose headers came, and the count of their packet. */
interface Anchor {
  headers: FileHeaders;
  layout: SegmentLayout;
  count: number;
}

interface Stream {
  anchor: Anchor | null;
  /** Whether the last two anchors were as many packets apart as their places in one picture say. */
  isInStep: boolean;
  strays: { count: number; bytes: Uint8Array; anchorsSince: number }[];
}

/** From -8192 to 8191. */
const countsBetween = (from: number, to: number): number => ((to - from + 0x2000) & PACKET_COUNT_MASK) - 0x2000;

/**
 * Saves the lines of a Rice-coded segment whose first packet, with the headers, was lost. Where a stream is seen to
 * send one picture's segments in order, the packet count alone says where each line belongs.
 */
export class StrayLines {
  private readonly streams = new Map<number, Stream>();
  private heldBytes = 0;

  constructor(private readonly begin: (sibling: FileHeaders, layout: SegmentLayout) => FileBody | null) {}

  anchor(id: number, anchor: Anchor): void {
    const stream = this.streamOf(id);
    const before = stream.anchor;
    stream.anchor = anchor;
    stream.isInStep =
      before !== null &&
      pictureKey(before.headers) === pictureKey(anchor.headers) &&
      countsBetween(before.count, anchor.count) * before.layout.lines ===
        (anchor.layout.firstLine - before.layout.firstLine) * (before.layout.lines + 1);
    if (before && stream.isInStep) this.place(stream, before);
    // It takes two anchors to show the order. Lines that are older have missed their chance.
    this.keep(stream, (stray) => ++stray.anchorsSince < 2);
  }

  add(id: number, { flags, count, data }: SpacePacket): void {
    const stream = this.streamOf(id);
    stream.strays.push({ count, bytes: new Uint8Array(data), anchorsSince: 0 });
    this.heldBytes += data.length + OVERHEAD_BYTES;
    const { anchor } = stream;
    if (!anchor || !stream.isInStep || !(flags & LAST_PACKET)) return;
    // No headers follow the bottom segment. It is known by ending on the picture's last line.
    const { firstLine, lines, height } = anchor.layout;
    const distance = countsBetween(anchor.count, count);
    if (firstLine + distance - Math.floor(distance / (lines + 1)) === height) this.place(stream, anchor);
  }

  clear(): void {
    this.streams.clear();
    this.heldBytes = 0;
  }

  private streamOf(id: number): Stream {
    if (this.heldBytes > MOST_STRAY_BYTES || this.streams.size > MOST_OPEN_FILES) this.clear();
    const stream = this.streams.get(id) ?? { anchor: null, isInStep: false, strays: [] };
    this.streams.set(id, stream);
    return stream;
  }

  private place(stream: Stream, { headers, layout, count }: Anchor): void {
    const packets = layout.lines + 1;
    const placed = new Set<object>();
    let body: FileBody | null = null;
    let previous = { later: NaN, line: 0 };
    for (const stray of stream.strays) {
      const distance = countsBetween(count, stray.count);
      const later = Math.floor(distance / packets);
      const line = distance - later * packets - 1;
      if (later !== previous.later) {
        body?.end();
        const firstLine = layout.firstLine + later * layout.lines;
        const isInside = firstLine >= 0 && firstLine < layout.height;
        body = isInside ? this.begin(headers, { ...layout, number: layout.number + later, firstLine }) : null;
        previous = { later, line: -1 };
      }
      if (line <= previous.line) continue;
      if (body?.add(stray.bytes, line - previous.line - 1, false)) placed.add(stray);
      previous.line = line;
    }
    body?.end();
    this.keep(stream, (stray) => !placed.has(stray));
  }

  private keep(stream: Stream, isKept: (stray: Stream['strays'][number]) => boolean): void {
    stream.strays = stream.strays.filter((stray) => {
      if (isKept(stray)) return true;
      this.heldBytes -= stray.bytes.length + OVERHEAD_BYTES;
      return false;
    });
  }
}
