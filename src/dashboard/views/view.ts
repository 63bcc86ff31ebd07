import type { ReceiverStatus } from '../../common/status.js';
import type { TopicHandlers } from '../daemon/topics.js';
import type { Diagnosis } from '../model/diagnosis.js';

/** What fills the page: one receiver, or something of the whole station. */
export interface View {
  readonly element: HTMLElement;
  /** What it wants of the chosen receiver besides the status. Without any, the poll is enough for it. */
  readonly topics?: TopicHandlers;
  /** Whether it needs the status even while the tab is hidden. */
  readonly audible?: boolean;
  update(chosen: Diagnosis, statuses: readonly ReceiverStatus[]): void;
  /** Fetches what happened while it was not connected. */
  catchUp?(): Promise<unknown>;
  /** The theme has changed. */
  repaint?(): void;
  close?(): void;
}
