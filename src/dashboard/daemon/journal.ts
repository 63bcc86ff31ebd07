import type { Stamp } from '../../common/records.js';
import { request } from './client.js';

/** The latest events or frames: those from before a connection are fetched, and the rest are added as they come. */
export class Journal<Entry extends Stamp> {
  private entries: Entry[] = [];
  private changed = true;

  constructor(
    private readonly path: string,
    private readonly capacity: number,
  ) {}

  add(entry: Entry): void {
    if (entry.sequence <= (this.entries.at(-1)?.sequence ?? 0)) return;
    if (this.entries.push(entry) > this.capacity) this.entries.shift();
    this.changed = true;
  }

  /** Starts afresh, since a daemon that has restarted counts from 1 again. */
  async reload(): Promise<void> {
    this.entries = [];
    const fetched = await request<Entry[]>('GET', `${this.path}?limit=${this.capacity}`);
    const meanwhile = this.entries;
    this.entries = fetched;
    this.changed = true;
    for (const entry of meanwhile) this.add(entry);
  }

  /** Newest first, or null if nothing has changed since the last call. */
  takeChanged(): Entry[] | null {
    if (!this.changed) return null;
    this.changed = false;
    return this.entries.toReversed();
  }
}
