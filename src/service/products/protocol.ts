// What passes between the main thread and the thread that makes a receiver's pictures.
import type { Picture, PictureFacts, ReceivedFile } from '../../common/pictures.js';
import type { DecodedFrame, ReceiverEvent } from '../../common/records.js';
import type { Preview } from '../../products/product.js';
import type { Elements } from '../../sky/elements.js';

/** Each gets one reply. */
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

export interface ProductReply {
  pictures: Picture[];
  files: ReceivedFile[];
  events: ReceiverEvent[];
  status: object;
  arriving: PictureFacts | null;
  preview: Preview | null;
}
