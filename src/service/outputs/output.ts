import type { DecodedFrame } from '../../common/records.js';
import type { OutputStatus } from '../../common/status.js';
import type { StreamChunk } from '../protocol.js';

/** Takes a receiver's payload somewhere. It never throws and never blocks: a fault shows in its status. */
export interface Output {
  /** The bytes are not reused, so they may be kept, but other outputs share them. */
  chunk?(chunk: StreamChunk): void;
  frame?(frame: DecodedFrame): void;
  /** Goes on in a new file wherever one was moved away, as after a log rotation. */
  reopen?(): void;
  /** Resolves when it can take more, for a source that can wait. */
  ready?(): Promise<void>;
  /** What the user should know though the output has not failed, for the warnings and the log. */
  notice?(): string | null;
  status(): OutputStatus;
  /** Resolves when what was delivered is complete. */
  close(): Promise<void>;
}

const SHOWN_MS = 10_000;

/** Keeps a passing event in the status for long enough to be seen. */
export class FadingMessage {
  private message = '';
  private shownMs = -Infinity;

  get text(): string | null {
    return performance.now() - this.shownMs < SHOWN_MS ? this.message : null;
  }

  show(message: string): void {
    [this.message, this.shownMs] = [message, performance.now()];
  }
}
