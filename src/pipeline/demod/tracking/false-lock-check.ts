import type { CarrierSearch } from './carrier-search.js';
import type { Planar, PlanarQueue } from '../../dsp/planar.js';

/** After each look it rests for this many times as long, since a signal that is only weak may stay so for hours. */
const REST_WINDOWS = 15;

/**
 * A loop that is closed once a block can settle beside the carrier, where the phase turns by the same part of a circle
 * in every block. Sync words are short enough to be found even so, but nothing decodes. This takes a second opinion.
 */
export class FalseLockCheck {
  private readonly window: Planar;
  /** Below zero while it rests. */
  private filled = 0;

  /** `toleranceTurns` is how far, in turns a symbol, the loop and the search may differ. */
  constructor(
    private readonly search: CarrierSearch,
    windowSymbols: number,
    private readonly toleranceTurns: number,
    private readonly restWindows = REST_WINDOWS,
  ) {
    this.window = { i: new Float32Array(windowSymbols), q: new Float32Array(windowSymbols) };
  }

  clear(): void {
    this.filled = 0;
  }

  /** Takes the `count` symbols before the queue's head. True if they show a carrier that is not the loop's. */
  findsCarrierElsewhere({ i, q, head }: PlanarQueue, count: number, loopTurns: number): boolean {
    const { window, filled } = this;
    if (filled < 0) {
      this.filled = Math.min(0, filled + count);
      return false;
    }
    const [start, taken] = [head - count, Math.min(count, window.i.length - filled)];
    window.i.set(i.subarray(start, start + taken), filled);
    window.q.set(q.subarray(start, start + taken), filled);
    this.filled += taken;
    if (this.filled < window.i.length) return false;
    this.filled = -this.restWindows * window.i.length;
    const carrier = this.search.find(window, window.i.length);
    return carrier !== null && Math.abs(carrier.turnsPerSymbol - loopTurns) > this.toleranceTurns;
  }
}
