import type { Raster } from '../../common/pictures.js';
import { blankRaster } from '../picture/raster.js';
import { release } from '../release.js';
import type { FileHeaders, Navigation } from './headers.js';
import { LATE_SEGMENT_SECONDS, OVERHEAD_BYTES, PICTURE_TIMEOUT_SECONDS } from './limits.js';
import { paintPiece, pixelsIn, type Piece, type SegmentLayout } from './segment.js';
import type { Subject } from './subject.js';

/** Packets are kept in buffers of this size, which can be given back at once. */
const SLAB_BYTES = 2 ** 19;

interface Segment {
  layout: SegmentLayout;
  timeMs: number | undefined;
  navigation: Navigation | undefined;
  /** By offset, so that a segment that is sent again fills its own gaps. */
  pieces: Map<number, Piece>;
}

/** A picture that is arriving. It keeps what was sent, which is a quarter of its pixels, and decodes at the end. */
export class OpenPicture {
  heldBytes = 0;
  /** When something last came. */
  seconds = 0;
  private receivedPixels = 0;
  private readonly segments = new Map<number, Segment>();
  private readonly ended = new Set<number>();
  private hasBottom = false;
  private readonly slabs: Uint8Array[] = [];
  private spare = new Uint8Array(0);

  constructor(
    readonly subject: Subject,
    readonly first: SegmentLayout,
    readonly kelvin: FileHeaders['kelvin'],
  ) {}

  get receivedRatio(): number {
    return Math.min(1, this.receivedPixels / (this.first.width * this.first.height));
  }

  get isComplete(): boolean {
    return this.ended.size >= this.first.segments;
  }

  isOverdue(seconds: number): boolean {
    return seconds - this.seconds > (this.hasBottom ? LATE_SEGMENT_SECONDS : PICTURE_TIMEOUT_SECONDS);
  }

  /** Whether a segment shows that the picture's id has been given to another. */
  conflictsWith(layout: SegmentLayout, { timeMs }: FileHeaders): boolean {
    const known = this.segments.get(layout.number);
    return known !== undefined && known.timeMs !== timeMs;
  }

  has(layout: SegmentLayout): boolean {
    return this.segments.has(layout.number);
  }

  begin(layout: SegmentLayout, { timeMs, navigation }: FileHeaders): void {
    if (this.has(layout)) return;
    this.segments.set(layout.number, { layout, timeMs, navigation, pieces: new Map() });
    this.heldBytes += 3 * OVERHEAD_BYTES;
  }

  /** The piece's bytes are lent. */
  add(piece: Piece): void {
    const pieces = this.segments.get(piece.layout.number)?.pieces;
    if (!pieces || pieces.has(piece.offset)) return;
    pieces.set(piece.offset, { ...piece, bytes: this.keep(piece.bytes) });
    this.heldBytes += piece.bytes.length + OVERHEAD_BYTES;
    this.receivedPixels += pixelsIn(piece);
  }

  end({ number, firstLine, lines, height }: SegmentLayout): void {
    this.ended.add(number);
    // Segments that come out of order may follow the bottom one for a long time.
    this.hasBottom = firstLine + lines >= height && this.ended.size > 1;
  }

  /** For the whole picture. GOES counts lines within each segment; a sender that does not gives all the same offset. */
  navigation(): Navigation | undefined {
    const [one, other] = [...this.segments.values()].filter(({ navigation }) => navigation);
    if (!one?.navigation || one.navigation.centreLine === other?.navigation?.centreLine) return one?.navigation;
    const { centreColumn, centreLine } = one.navigation;
    const { firstColumn, firstLine } = one.layout;
    return { ...one.navigation, centreColumn: centreColumn + firstColumn, centreLine: centreLine + firstLine };
  }

  *pieces(): Generator<Piece> {
    for (const { pieces } of this.segments.values()) yield* pieces.values();
  }

  /** Decodes it, and lets go of what was sent. */
  finish(): { raster: Raster; damagedLines: number } {
    const raster = blankRaster(this.first.width, this.first.height);
    let damagedLines = 0;
    for (const piece of this.pieces()) {
      if (paintPiece(piece, raster, 1)) continue;
      damagedLines++;
      this.receivedPixels -= pixelsIn(piece);
    }
    this.discard();
    return { raster, damagedLines };
  }

  discard(): void {
    for (const { pieces } of this.segments.values()) pieces.clear();
    this.slabs.splice(0).forEach(release);
  }

  private keep(bytes: Uint8Array): Uint8Array {
    if (bytes.length > this.spare.length) this.slabs.push((this.spare = new Uint8Array(SLAB_BYTES)));
    const kept = this.spare.subarray(0, bytes.length);
    kept.set(bytes);
    this.spare = this.spare.subarray(bytes.length);
    return kept;
  }
}

/** A small copy of an open picture, which decodes only the lines that it shows, and each of them once. */
export class Miniature {
  private readonly raster: Raster;
  private readonly step: number;
  private readonly painted = new WeakSet<Piece>();

  constructor(
    readonly picture: OpenPicture,
    readonly mostPixels: number,
  ) {
    const { width, height } = picture.first;
    this.step = Math.ceil(Math.max(width, height) / mostPixels);
    this.raster = blankRaster(Math.ceil(width / this.step), Math.ceil(height / this.step));
  }

  update(): Raster {
    for (const piece of this.picture.pieces()) {
      if (!this.painted.has(piece)) paintPiece(piece, this.raster, this.step);
      this.painted.add(piece);
    }
    return { ...this.raster, pixels: this.raster.pixels.slice() };
  }
}
