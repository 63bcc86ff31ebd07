import type { HistoryPoint } from '../../common/records.js';
import type { ReceiverStatus } from '../../common/status.js';

export interface TrendPoint {
  /** By the browser's clock. */
  seconds: number;
  locked: boolean;
  esn0Db: number | null;
  bitErrorRatio: number | null;
  failedShare: number | null;
}

export const LONGEST_TREND_SECONDS = 3600;

const shareOf = (failed: number, blocks: number): number | null => (blocks > 0 ? failed / blocks : null);

/** The daemon's history, continued from each second's status so that it is fetched only once. */
export class Trend {
  points: TrendPoint[] = [];
  private before: ReceiverStatus['fec'] | null = null;

  /** The newest point is taken to be now, since a station without a network may have any time on its clock. */
  replace(history: HistoryPoint[], nowSeconds: number): void {
    const newestMs = Date.parse(history.at(-1)?.time ?? '');
    this.before = null;
    this.points = history.map(({ time, locked, esn0Db, bitErrorRatio, blocks, failedBlocks }) => ({
      seconds: nowSeconds + (Date.parse(time) - newestMs) / 1000,
      locked,
      esn0Db,
      bitErrorRatio,
      failedShare: shareOf(failedBlocks, blocks),
    }));
  }

  /** Returns whether it was time for another point. */
  extend({ state, signal, fec }: ReceiverStatus, nowSeconds: number): boolean {
    if (Math.floor(nowSeconds) <= Math.floor(this.points.at(-1)?.seconds ?? -Infinity)) return false;
    const before = this.before ?? fec;
    const locked = state === 'locked';
    this.before = fec;
    this.points.push({
      seconds: nowSeconds,
      locked,
      esn0Db: signal.esn0Db,
      bitErrorRatio: locked ? fec.bitErrorRatio : null,
      failedShare: shareOf(fec.failed - before.failed, fec.blocks - before.blocks),
    });
    while (nowSeconds - this.points[0].seconds > LONGEST_TREND_SECONDS) this.points.shift();
    return true;
  }
}
