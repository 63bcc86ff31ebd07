import type { Stamp } from '../common/records.js';

let last = { ms: 0, text: '' };

/** Bursts come by the thousand each second, and writing out a date is the dearest part of keeping one. */
function isoNow(): string {
  const ms = Date.now();
  if (ms !== last.ms) last = { ms, text: new Date(ms).toISOString() };
  return last.text;
}

/** The most recent entries of some kind, numbered so that a client can ask for what it has not seen. */
export class Journal<Entry extends object> {
  private entries: (Entry & Stamp)[] = [];
  private sequence = 0;

  constructor(private readonly capacity: number) {}

  /** All that were ever added. */
  get total(): number {
    return this.sequence;
  }

  add(entry: Entry): Entry & Stamp {
    const stamped = { ...entry, sequence: ++this.sequence, time: isoNow() };
    if (this.entries.push(stamped) >= 2 * this.capacity) this.entries = this.entries.slice(-this.capacity);
    return stamped;
  }

  /** Oldest first: the last `limit` entries, or with `after`, the first `limit` that follow it. */
  recent(limit: number, after?: number): (Entry & Stamp)[] {
    const kept = this.entries.slice(-this.capacity);
    return after === undefined ? kept.slice(-limit) : kept.filter(({ sequence }) => sequence > after).slice(0, limit);
  }
}
