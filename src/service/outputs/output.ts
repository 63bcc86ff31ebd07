import type { DecodedFrame } from '../../common/records.js';
import type { OutputStatus } from '../../common/status.js';
import type { StreamChunk } from '../protocol.js';

/** Takes a receiver's payload somewhere. It never throws and never blocks: a fault shows in its status. */
export interface Output {
  /** The bytes are not reused, so they may be kept, but other outputs share them. */
  chunk?(chunk: StreamChunk): void;
  frame?(frame: DecodedFrame): void;
  /** Lets go of its files and opens them anew, as after a log rotation. */
  reopen?(): void;
  /** Resolves when it can take more, for a source that can wait. */
  ready?(): Promise<void>;
  status(): OutputStatus;
  /** Resolves when what was delivered is complete. */
  close(): Promise<void>;
}
