import type { TopicHandlers } from '../daemon/topics.js';
import type { Diagnosis } from '../model/diagnosis.js';

/** What fills the page for one receiver. */
export interface View {
  readonly element: HTMLElement;
  /** What it wants besides the status. */
  readonly topics: TopicHandlers;
  /** Whether it needs the status even while the tab is hidden. */
  readonly audible: boolean;
  update(diagnosis: Diagnosis): void;
  /** Fetches what happened while it was not connected. */
  catchUp?(): Promise<unknown>;
  /** The theme has changed. */
  repaint?(): void;
  close(): void;
}
