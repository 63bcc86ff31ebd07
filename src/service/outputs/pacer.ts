import { clamp } from '../../common/units.js';

const SHORTEST_DELAY_MS = 500;
const LONGEST_DELAY_MS = 4000;
/** The delay must span more than one gap between bursts, or the queue runs dry before the next. */
const GAPS_A_DELAY = 2.5;
const GAPS_REMEMBERED = 5;
/** After a pause of the thread, more than this at once would overflow a player's socket. */
const MOST_AT_ONCE = 32;

interface Burst<Item> {
  items: Item[];
  dueMs: number;
}

/**
 * Evens out items that come in bursts. Each burst is due a fixed delay after it came, and items leave at the lowest
 * rate that meets every deadline. For steady bursts that settles at exactly their mean rate, which need not be known.
 */
export class Pacer<Item> {
  length = 0;
  private readonly bursts: Burst<Item>[] = [];
  private gapsMs: number[] = [];
  private arrivedMs: number | null = null;
  private takenMs = 0;
  /** The part of an item that is owed. */
  private credit = 0;

  add(items: Item[], nowMs: number): void {
    if (this.arrivedMs !== null) this.gapsMs = [...this.gapsMs, nowMs - this.arrivedMs].slice(-GAPS_REMEMBERED);
    this.arrivedMs = nowMs;
    if (items.length === 0) return;
    if (this.length === 0) [this.takenMs, this.credit] = [nowMs, 0];
    // The median is not moved by the one long gap of a fade.
    const usualGapMs = this.gapsMs.toSorted((a, b) => a - b)[(this.gapsMs.length - 1) >> 1] ?? 0;
    this.bursts.push({ items, dueMs: nowMs + clamp(GAPS_A_DELAY * usualGapMs, SHORTEST_DELAY_MS, LONGEST_DELAY_MS) });
    this.length += items.length;
  }

  /** Brings every deadline forward to the shortest delay from now. */
  hurry(nowMs: number): void {
    for (const burst of this.bursts) burst.dueMs = Math.min(burst.dueMs, nowMs + SHORTEST_DELAY_MS);
  }

  /** How long after the last `take` the next item is due. */
  waitMs(): number {
    return (1 - this.credit) / this.itemsPerMs();
  }

  /** The items whose time has come. */
  take(nowMs: number): Item[] {
    this.credit = Math.min(MOST_AT_ONCE, this.credit + this.itemsPerMs() * (nowMs - this.takenMs));
    this.takenMs = nowMs;
    const count = Math.min(this.length, Math.floor(this.credit));
    const taken: Item[] = [];
    while (taken.length < count) {
      taken.push(...this.bursts[0].items.splice(0, count - taken.length));
      if (this.bursts[0].items.length === 0) this.bursts.shift();
    }
    this.credit = (this.credit - count) % 1;
    this.length -= count;
    return taken;
  }

  private itemsPerMs(): number {
    let [owed, rate] = [-this.credit, 0];
    for (const { items, dueMs } of this.bursts) {
      owed += items.length;
      rate = Math.max(rate, owed / Math.max(1, dueMs - this.takenMs));
    }
    return rate;
  }
}
