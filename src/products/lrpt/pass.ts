import type { Raster } from '../../common/pictures.js';
import { blankRaster } from '../picture/raster.js';
import { LINE_PIXELS, PACKETS_PER_ROW, ROW_LINES, ROW_MS, STRIP_PIXELS } from './format.js';

/** What one packet holds. */
export interface Strip {
  timeMs: number;
  channel: number;
  /** From 0 to 13, along the scan. */
  place: number;
  pixels: Uint8Array;
}

/** Each channel's strips, by their place. */
type Row = { timeMs: number; channels: Map<number, (Uint8Array | undefined)[]> };

/** How many rows later one time is than another. */
export function rowsBetween(earlierMs: number, laterMs: number): number {
  return Math.round((laterMs - earlierMs) / ROW_MS);
}

/** The strips of one pass, in rows that all its channels share. */
export class Pass {
  /** With holes where a whole row was lost, but never at either end. */
  private readonly rows: (Row | undefined)[] = [];
  startMs: number;
  /** The time of the newest row. */
  endMs: number;

  constructor(startMs: number) {
    this.startMs = this.endMs = startMs;
  }

  get rowCount(): number {
    return this.rows.length;
  }

  get lines(): number {
    return this.rows.length * ROW_LINES;
  }

  /** The strip must be no older than the newest row. Counting from that row keeps an error in `ROW_MS` from adding up. */
  add({ timeMs, channel, place, pixels }: Strip): void {
    const index = Math.max(0, this.rows.length - 1) + rowsBetween(this.endMs, timeMs);
    const row: Row = (this.rows[index] ??= { timeMs, channels: new Map() });
    this.endMs = row.timeMs;
    const strips = row.channels.get(channel) ?? [];
    strips[place] = pixels;
    row.channels.set(channel, strips);
  }

  /** Cuts at the longest gap after `afterMs`, and gives the later part, or null if no row is that late. */
  split(afterMs: number): Pass | null {
    const rows = this.rows.filter((row) => row !== undefined);
    let cut = 0;
    let longest = 0;
    for (let n = 1; n < rows.length; n++) {
      const gap = rowsBetween(rows[n - 1].timeMs, rows[n].timeMs);
      if (rowsBetween(afterMs, rows[n].timeMs) > 0 && gap > longest) [cut, longest] = [n, gap];
    }
    if (cut === 0) return null;
    const later = new Pass(rows[cut].timeMs);
    later.rows.push(...this.rows.slice(this.rows.indexOf(rows[cut])));
    later.endMs = this.endMs;
    this.rows.length = this.rows.indexOf(rows[cut - 1]) + 1;
    this.endMs = rows[cut - 1].timeMs;
    return later;
  }

  /** The share of each channel that arrived, lowest channel first. */
  receivedRatios(): Map<number, number> {
    const counts = new Map<number, number>();
    for (const row of this.rows) {
      for (const [channel, strips] of row?.channels ?? []) {
        counts.set(channel, (counts.get(channel) ?? 0) + strips.filter(Boolean).length);
      }
    }
    const whole = this.rows.length * PACKETS_PER_ROW;
    return new Map([...counts].sort(([a], [b]) => a - b).map(([channel, count]) => [channel, count / whole]));
  }

  /**
   * One channel, with zero where nothing came. `darkest` lifts what did come, so that zero can mean nothing else.
   * With a `step`, only one line in so many.
   */
  plane(channel: number, darkest = 0, step = 1): Raster {
    const plane = blankRaster(LINE_PIXELS, Math.ceil(this.lines / step));
    const { pixels } = plane;
    for (let y = 0; y < plane.height; y++) {
      const line = Math.floor(y * step);
      const from = (line % ROW_LINES) * STRIP_PIXELS;
      this.rows[Math.floor(line / ROW_LINES)]?.channels.get(channel)?.forEach((strip, place) => {
        const to = y * LINE_PIXELS + place * STRIP_PIXELS;
        if (strip) for (let x = 0; x < STRIP_PIXELS; x++) pixels[to + x] = strip[from + x] || darkest;
      });
    }
    return plane;
  }
}
