/**
 * Counts the frames that are lost in lock. One whose marker is missing too is held back, since it may yet turn up a
 * little later after a slip; and where frames come in bursts, it may never have been sent.
 */
export class LostFrames {
  /** While false, frames are not expected to be whole, and none is counted. */
  counting = true;
  total = 0;
  private heldBack = 0;

  constructor(private readonly continuous: boolean) {}

  /** Neither a frame nor its marker came when due. */
  missedMarker(): void {
    this.heldBack += Number(this.counting);
  }

  /** A marker came when due, so the sender has not paused. */
  foundMarker(frameRead: boolean): void {
    this.total += this.heldBack + Number(this.counting && !frameRead);
    this.heldBack = 0;
  }

  /** The run of frames has ended, or goes on at another place. `lastWasLate` if the last one missed is there. */
  endRun(lastWasLate = false): void {
    if (this.continuous) this.total += Math.max(0, this.heldBack - Number(lastWasLate));
    this.heldBack = 0;
  }
}
