import type { OrbitLookup } from '../common/orbit.js';
import type { Picture, PictureFacts, Raster, ReceivedFile } from '../common/pictures.js';
import type { ReceiverEvent } from '../common/records.js';

export interface ProductSink {
  picture(picture: Picture): void;
  file(file: ReceivedFile): void;
  event(event: ReceiverEvent): void;
}

export interface ProductContext {
  sink: ProductSink;
  /** The date at which the frames now arriving were received, for a sender that gives none. */
  nowMs: () => number;
  locate: OrbitLookup;
}

/** The picture that is arriving, as far as it has come. */
export interface Preview {
  /** With the size that it has as sent, not the raster's. */
  facts: PictureFacts;
  raster: Raster;
}

/**
 * Turns checked frames into pictures and files. It is a plain synchronous object that knows nothing of samples, so a
 * file of frames can feed it. Its times are seconds of signal since the receiver started.
 */
export interface ProductStage<Payload extends object = object> {
  /** The frame is lent for the call. */
  push(frame: Uint8Array, seconds: number): void;
  /** Time has passed, with frames or without: deliver what has waited long enough for its rest. */
  advance(seconds: number): void;
  /** Delivers everything that is held. More frames may follow. */
  flush(): void;
  /** Its part of the status document's `payload`. */
  status(): Payload;
  /** No wider or higher than `mostPixels`, and cheap enough to ask for once a second. Null if none is arriving. */
  preview(mostPixels: number): Preview | null;
}
