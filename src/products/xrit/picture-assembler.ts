import type { FileBody } from './file-reader.js';
import type { FileHeaders } from './headers.js';
import * as limits from './limits.js';
import { OpenPicture } from './open-picture.js';
import { SegmentBody, type SegmentLayout } from './segment.js';
import { pictureKey, subjectOf } from './subject.js';

/** A picture that must give way to others is not worth writing with less than this. */
const LEAST_CROWDED_RATIO = 0.05;
const ABANDONED_SECONDS = 7200;

/** Puts segments together into pictures, several at once, in bounded memory. */
export class PictureAssembler {
  /** Pictures that gave way to others before they were whole, or of which only headers came. */
  droppedPictures = 0;
  /** With the one that has waited longest first. */
  private readonly open = new Map<string, OpenPicture>();
  /** Those that gave way, and when. The rest of one would only crowd the others again. */
  private readonly abandoned = new Map<string, number>();
  private heldBytes = 0;
  private seconds = 0;
  private unsegmented = 0;

  constructor(
    private readonly nowMs: () => number,
    private readonly deliver: (picture: OpenPicture) => void,
  ) {}

  /** The one heard last, unless the one shown is still arriving, so that a preview does not flit about. */
  arriving(shown: OpenPicture | undefined): OpenPicture | undefined {
    const pictures = [...this.open.values()];
    const isStillArriving =
      shown && pictures.includes(shown) && this.seconds - shown.seconds < limits.LATE_SEGMENT_SECONDS;
    return isStillArriving ? shown : pictures.at(-1);
  }

  begin(headers: FileHeaders, layout: SegmentLayout): FileBody | null {
    const key = layout.segments > 1 ? pictureKey(headers) : String(this.unsegmented++);
    if (this.abandoned.has(key)) return null;
    if (this.open.get(key)?.conflictsWith(layout, headers)) this.finish(key);
    const picture = this.open.get(key) ?? new OpenPicture(subjectOf(headers, this.nowMs()), layout, headers.kelvin);
    this.open.set(key, picture);
    const change = (how: () => void): void => {
      if (this.open.get(key) !== picture) return;
      const heldBefore = picture.heldBytes;
      how();
      this.heldBytes += picture.heldBytes - heldBefore;
      if (picture.heldBytes > heldBefore) picture.seconds = this.seconds;
      this.open.delete(key);
      this.open.set(key, picture);
      if (picture.isComplete) this.finish(key);
      this.makeRoom();
    };
    change(() => picture.begin(layout, headers));
    return new SegmentBody(
      layout,
      (piece) => change(() => picture.add(piece)),
      () => change(() => picture.end(layout)),
    );
  }

  /** For a segment whose own headers were lost: it may only fill a hole in a picture that is open. */
  beginMissing(sibling: FileHeaders, layout: SegmentLayout): FileBody | null {
    const picture = this.open.get(pictureKey(sibling));
    return picture && !picture.has(layout) ? this.begin({ ...sibling, navigation: undefined }, layout) : null;
  }

  advance(seconds: number): void {
    this.seconds = seconds;
    for (const [key, picture] of this.open) if (picture.isOverdue(seconds)) this.finish(key);
    for (const [key, since] of this.abandoned) {
      if (seconds - since < ABANDONED_SECONDS) break;
      this.abandoned.delete(key);
    }
  }

  flush(): void {
    for (const key of this.open.keys()) this.finish(key);
    this.abandoned.clear();
  }

  private isCrowded(): boolean {
    if (this.open.size > limits.MOST_OPEN_PICTURES || this.heldBytes > limits.MOST_OPEN_PICTURE_BYTES) return true;
    if (this.heldBytes <= limits.MOST_FURTHER_PICTURE_BYTES) return false;
    const sizes = Array.from(this.open.values(), ({ heldBytes }) => heldBytes).sort((a, b) => b - a);
    return sizes.slice(4).reduce((sum, bytes) => sum + bytes, 0) > limits.MOST_FURTHER_PICTURE_BYTES;
  }

  private makeRoom(): void {
    while (this.isCrowded()) {
      // A flood of beginnings must not push out a picture that is well under way. Of equals, the stalest goes.
      const [key, picture] = [...this.open]
        .slice(0, Math.max(1, this.open.size - 1))
        .reduce((least, other) => (other[1].heldBytes < least[1].heldBytes ? other : least));
      this.droppedPictures++;
      if (picture.receivedRatio < LEAST_CROWDED_RATIO) this.remove(key)?.discard();
      else this.finish(key);
      this.abandoned.set(key, this.seconds);
      const [oldest] = this.abandoned.keys();
      if (this.abandoned.size > limits.MOST_OPEN_FILES) this.abandoned.delete(oldest);
    }
  }

  private finish(key: string): void {
    const picture = this.remove(key);
    if (picture?.receivedRatio) this.deliver(picture);
    else this.droppedPictures++;
  }

  private remove(key: string): OpenPicture | undefined {
    const picture = this.open.get(key);
    this.open.delete(key);
    this.heldBytes -= picture?.heldBytes ?? 0;
    return picture;
  }
}
