// What passes between the main thread and the thread that makes a receiver's pictures.
import type { Picture, PictureFacts, ReceivedFile } from '../../common/pictures.js';
import type { DecodedFrame, ReceiverEvent } from '../../common/records.js';
import type { Preview } from '../../products/product.js';
import type { Elements } from '../../sky/elements.js';

export interface ProductSetup {
  mode: string;
  /** Shared: 1 while a delivery is being written. */
  writing: Int32Array;
}

/** Each gets one reply, behind any deliveries. */
export interface ProductRequest {
  frames: Pick<DecodedFrame, 'seconds' | 'bytes'>[];
  /** The receiver's time behind those frames. */
  seconds: number;
  /** Deliver everything that is held. */
  flush: boolean;
  /** The size of a preview, if one is wanted. */
  previewPixels?: number;
  /** If they have changed. */
  elements?: readonly Elements[];
}

/** The thread waits until each is written, so that only one is ever in memory, however many end together. */
export type Delivery = { picture: Picture } | { file: ReceivedFile };

export interface ProductReply {
  events: ReceiverEvent[];
  status: object;
  arriving: PictureFacts | null;
  preview: Preview | null;
}
