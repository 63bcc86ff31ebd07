import type { ReceiverContext } from '../../mode.js';
import { SyncProtection } from '../../sync/protection.js';
import { FRAMES, HEADER_SYMBOLS } from './format.js';
import type { IsdbOptions } from './options.js';
import { allocateSuperframe, type Superframe } from './superframe.js';

export interface SuperframeListener {
  /** The superframe is lent. */
  push(superframe: Superframe, seconds: number): void;
  /** This many frames went by in lock, and will be in no superframe. */
  lost(frames: number): void;
  /** The superframes that follow do not continue those before. */
  interrupt(): void;
}

/** Finds and holds the superframe among the frames, and gathers the eight. */
export class SuperframeGatherer {
  readonly sync: SyncProtection;
  /** The framer writes each frame's data here. */
  readonly superframe: Superframe;
  /** The place of the frame being read. */
  frame = 0;
  private framesGathered = 0;
  /** Frames since the last superframe. Null before the first of a lock, which nothing can be lost ahead of. */
  private framesOwed: number | null = null;

  constructor(
    { workspace, sink }: ReceiverContext,
    options: IsdbOptions,
    private readonly frameSync: SyncProtection,
    private readonly listener: SuperframeListener,
  ) {
    this.sync = new SyncProtection(options.superframeSync, sink, {
      title: 'Superframe sync',
      acquired: 'superframe-locked',
      lost: 'superframe-lost',
    });
    this.superframe = allocateSuperframe(workspace);
  }

  get inLastFrame(): boolean {
    return this.framesGathered === FRAMES;
  }

  /** Starts a frame. `marked`: its header has W2, which opens a superframe; null if no word was found. */
  takeHeader(header: Int16Array, marked: boolean | null, seconds: number): void {
    this.frame = (this.frame + 1) % FRAMES;
    if (this.inLastFrame) this.deliver(header, seconds);
    if (marked !== null) this.placeFrame(marked, seconds);
    // What is not among the frames gathered so far can no longer come.
    this.countLost(this.framesGathered);
    if (this.framesOwed !== null) this.framesOwed++;
    if (this.sync.state === 'search' || this.frame !== this.framesGathered) return;
    this.superframe.headers.set(header, this.frame * HEADER_SYMBOLS);
    this.framesGathered++;
  }

  deliver(nextHeader: Int16Array, seconds: number): void {
    this.superframe.headers.set(nextHeader, FRAMES * HEADER_SYMBOLS);
    this.framesGathered = 0;
    if (!this.frameSync.locked || !this.sync.locked) return;
    this.framesOwed = 0;
    this.listener.push(this.superframe, seconds);
  }

  /** Reports the frames since the last superframe as lost, but for the newest. */
  countLost(framesKept = 0): void {
    if (this.framesOwed === null || this.framesOwed <= framesKept) return;
    this.listener.lost(this.framesOwed - framesKept);
    this.framesOwed = framesKept;
  }

  abandon(seconds: number): void {
    this.sync.abandon(seconds, 'there is no frame sync');
    this.framesGathered = 0;
    this.framesOwed = null;
    this.listener.interrupt();
  }

  /** Only frames that are marked, or should be, count for or against the sync. */
  private placeFrame(marked: boolean, seconds: number): void {
    const { sync } = this;
    if (sync.state !== 'search' && (marked || this.frame === 0)) sync.expect(marked && this.frame === 0, seconds);
    if (sync.state !== 'search') return;
    this.framesGathered = 0;
    if (!marked) return;
    this.frame = 0;
    this.listener.interrupt();
    sync.found(seconds);
  }
}
