import type { Raster } from '../../common/pictures.js';
import type { FileBody } from './file-reader.js';
import { PACKING } from './format.js';
import type { FileHeaders, SegmentHeader } from './headers.js';
import { MOST_PICTURE_PIXELS, MOST_PICTURE_SIDE } from './limits.js';
import { decodeRiceLine, isBlockSize } from './rice.js';

/** Where the pixels of one file belong, and how they are coded. A picture that comes in one file is one segment. */
export interface SegmentLayout extends SegmentHeader {
  columns: number;
  lines: number;
  bitsPerPixel: number;
  /** Null without Rice coding. */
  blockPixels: number | null;
}

/** Whether the data are pixels, and not a file in some format such as GIF. */
export function isRaster({ structure, noaa, rice }: FileHeaders): boolean {
  const packing = noaa?.packing ?? (rice ? PACKING.rice : PACKING.none);
  return structure !== undefined && (packing === PACKING.rice || (packing === PACKING.none && !structure.compressed));
}

/** The layout, or why the file is refused. */
export function layoutOf({ structure, segment, rice }: FileHeaders): SegmentLayout | string {
  if (!structure) return 'it does not say how large its picture is';
  const { columns, lines, bitsPerPixel, compressed } = structure;
  const whole = { pictureId: 0, number: 0, firstColumn: 0, firstLine: 0, segments: 1, width: columns, height: lines };
  const place = segment?.width && segment.height && segment.segments ? segment : whole;
  const { width, height } = place;
  if (width * height > MOST_PICTURE_PIXELS || Math.max(width, height) > MOST_PICTURE_SIDE) {
    return 'its picture is too large';
  }
  if (columns * lines === 0 || place.firstColumn + columns > width || place.firstLine >= height || lines > height) {
    return 'its segment lies outside its picture';
  }
  const isRice = rice && isBlockSize(rice.pixelsPerBlock) && rice.linesPerPacket <= 1 && bitsPerPixel === 8;
  if (compressed ? !isRice : ![1, 2, 4, 8].includes(bitsPerPixel)) return 'its pixels are coded in an unknown way';
  return { ...place, columns, lines, bitsPerPixel, blockPixels: compressed && isRice ? rice.pixelsPerBlock : null };
}

/** The data of one packet, kept as it was sent. */
export interface Piece {
  layout: SegmentLayout;
  /** Its first pixel, counted through the segment. */
  offset: number;
  bytes: Uint8Array;
}

/** Finds each packet's place in a segment, whatever was lost before it. */
export class SegmentBody implements FileBody {
  /** The picture holds the bytes. */
  readonly heldBytes = 0;
  private offset = 0;

  constructor(
    private readonly layout: SegmentLayout,
    private readonly take: (piece: Piece) => void,
    readonly end: () => void,
  ) {}

  add(bytes: Uint8Array, lost: number, isLast: boolean): boolean {
    const { layout } = this;
    const total = layout.columns * layout.lines;
    const isRice = layout.blockPixels !== null;
    const pixels = isRice ? layout.columns : (8 * bytes.length) / layout.bitsPerPixel;
    // Without Rice coding, the packets between a file's first and its last are equally long.
    this.offset = lost > 0 && isLast && !isRice ? total - pixels : this.offset + lost * pixels;
    if (bytes.length === 0) return true;
    if (this.offset < 0 || this.offset >= total) return false;
    this.take({ layout, offset: this.offset, bytes });
    this.offset += pixels;
    return true;
  }
}

/** How many pixels a piece stands for. */
export function pixelsIn({ layout, offset, bytes }: Piece): number {
  if (layout.blockPixels !== null) return layout.columns;
  return Math.min((8 * bytes.length) / layout.bitsPerPixel, layout.columns * layout.lines - offset);
}

const riceLine = new Uint8Array(MOST_PICTURE_SIDE);

function decode(piece: Piece): Uint8Array | null {
  const { bytes, layout } = piece;
  const { blockPixels, bitsPerPixel } = layout;
  if (blockPixels !== null) {
    const line = riceLine.subarray(0, layout.columns);
    return decodeRiceLine(bytes, blockPixels, line) ? line : null;
  }
  if (bitsPerPixel === 8) return bytes.subarray(0, pixelsIn(piece));
  const white = (1 << bitsPerPixel) - 1;
  return new Uint8Array(pixelsIn(piece)).map((_, n) => {
    const bit = n * bitsPerPixel;
    return (((bytes[bit >> 3] >> (8 - bitsPerPixel - (bit & 7))) & white) * 255) / white;
  });
}

/** Puts a piece into a picture that has one pixel in `step` each way. False if the piece is damaged. */
export function paintPiece(piece: Piece, { width, height, pixels }: Raster, step: number): boolean {
  const { columns, firstColumn, firstLine } = piece.layout;
  const count = pixelsIn(piece);
  let decoded: Uint8Array | null = null;
  for (let done = 0; done < count;) {
    const y = (firstLine + Math.floor((piece.offset + done) / columns)) / step;
    const column = (piece.offset + done) % columns;
    const length = Math.min(columns - column, count - done);
    if (Number.isInteger(y) && y < height) {
      decoded ??= decode(piece);
      if (!decoded) return false;
      const run = decoded.subarray(done, done + length);
      const left = firstColumn + column;
      if (step === 1) pixels.set(run, y * width + left);
      else
        for (let x = Math.ceil(left / step); x * step < left + length; x++)
          pixels[y * width + x] = run[x * step - left];
    }
    done += length;
  }
  return true;
}
