import type { SignalStatus } from '../../common/status.js';

/** A receiver is said to be stuck after this many failures in a row, over at least this long. */
const STUCK = { blocks: 4, seconds: 0.2 };
/** Two failures in a row may be chance. More mean that something has changed. */
const FAILING_BLOCKS = 3;

/** Watches whether a locked receiver's blocks pass their checks. */
export class BlockWatch {
  private passed = 0;
  private locked = false;
  private passedInLock = false;
  private failed = 0;
  private failedInRow = 0;
  private sinceSeconds = 0;
  private stuck = false;

  /** Whether it has a lock that is worth keeping. */
  get holding(): boolean {
    return this.locked && this.failedInRow < FAILING_BLOCKS;
  }

  get decoding(): boolean {
    return this.holding && this.passedInLock;
  }

  observe({ lock, fec }: SignalStatus, seconds: number): void {
    const passed = fec.blocks - fec.failed;
    if (passed > this.passed || !lock.frame) [this.failedInRow, this.sinceSeconds] = [0, seconds];
    else this.failedInRow += fec.failed - this.failed;
    this.passedInLock = lock.frame && (this.passedInLock || passed > this.passed);
    [this.passed, this.failed, this.locked] = [passed, fec.failed, lock.frame];
    this.stuck = this.failedInRow >= STUCK.blocks && seconds - this.sinceSeconds >= STUCK.seconds;
  }

  /** At the end of an input, a lock of any length that gave nothing is worth the warning. */
  warnings(finished: boolean, { lock, fec }: SignalStatus): string[] {
    const fruitless = finished && lock.frame && fec.failed > 0 && fec.failed === fec.blocks;
    if (!this.stuck && !fruitless) return [];
    return [
      "The receiver is locked, but every block fails its check. The signal is too weak or disturbed, or the mode's options do not fit it.",
    ];
  }
}
