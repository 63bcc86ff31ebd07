import type { ReceiverStatus } from '../../common/status.js';

const WINDOW_MS = 3000;

/** The status has totals since the start; whether blocks are failing now takes the difference. */
export class RecentFailures {
  private seen: { atMs: number; blocks: number; failed: number }[] = [];

  /** The share of the last seconds' blocks that failed, or null if there were none. */
  share({ blocks, failed }: ReceiverStatus['fec'], nowMs: number): number | null {
    // Totals that are higher than today's are from before the daemon restarted.
    this.seen = this.seen.filter((then) => nowMs - then.atMs <= WINDOW_MS && then.blocks <= blocks);
    this.seen.push({ atMs: nowMs, blocks, failed });
    const [oldest] = this.seen;
    return blocks > oldest.blocks ? (failed - oldest.failed) / (blocks - oldest.blocks) : null;
  }
}
