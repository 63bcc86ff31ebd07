import type { Planar } from '../../dsp/planar.js';
import { Average } from '../../dsp/average.js';
import { OVERSAMPLING } from '../../demod/burst/symbol-sampler.js';

const CELL_SYMBOLS = 4;
/** The power is judged over this many cells: 16 symbols, which fit into a short gap. */
const WINDOW_CELLS = 4;
/** Noise alone gets this far over its own mean less than once in 10¹⁰ windows. */
const RISE = 3.6;
const FALL = 1.8;
/** A window this far under the noise floor shows that the floor was learnt on a signal. */
const FAR_BELOW = 0.15;
const FLOOR_MEMORY_CELLS = 512;
/** Without noise, a burst still ends when its tail is this far down. */
const DEEPEST_FALL = 1e-4;

/** Counts bursts by their power over the noise floor, whether or not they belong to the link. */
export class PowerWatch {
  bursts = 0;
  private readonly floor = new Average(FLOOR_MEMORY_CELLS);
  private readonly cells = new Float64Array(WINDOW_CELLS);
  private cellsSeen = 0;
  private state: 'quiet' | 'risen' | 'claimed' = 'quiet';
  private cellsRisen = 0;
  private peak = 0;

  /** Power that stays up for longer than `longestSymbols` is the new noise floor. */
  constructor(private readonly longestSymbols: number) {}

  restart(): void {
    this.floor.clear();
    this.state = 'quiet';
    this.cellsSeen = this.peak = 0;
  }

  /** Watches whole cells from index `from` up to `to`, and returns the index that it came to. */
  watch({ i, q }: Planar, from: number, to: number): number {
    const { cells } = this;
    const cellSamples = OVERSAMPLING * CELL_SYMBOLS;
    for (; from + cellSamples <= to; from += cellSamples) {
      let sum = 0;
      for (let n = from; n < from + cellSamples; n += OVERSAMPLING / 2) sum += i[n] * i[n] + q[n] * q[n];
      cells[this.cellsSeen++ % WINDOW_CELLS] = sum;
      if (this.cellsSeen >= WINDOW_CELLS) this.judge(cells[0] + cells[1] + cells[2] + cells[3]);
    }
    return from;
  }

  /**
   * A header was found here. Its burst counts, unless it has been counted already. One that did not sync may have been
   * a part of a long preamble, so a true header can still claim the same burst.
   */
  claim(synced: boolean): void {
    if (this.state !== 'risen') this.bursts++;
    this.state = synced ? 'claimed' : 'risen';
    this.cellsSeen = this.cellsRisen = 0;
  }

  private judge(power: number): void {
    const { floor } = this;
    if (this.state !== 'quiet') {
      this.peak = Math.max(this.peak, power);
      if (power < FALL * Math.max(floor.value, DEEPEST_FALL * this.peak)) this.state = 'quiet';
      else if (++this.cellsRisen * CELL_SYMBOLS > this.longestSymbols) this.restart();
    } else if (floor.known && power > RISE * Math.max(floor.value, DEEPEST_FALL * this.peak)) {
      this.bursts++;
      this.state = 'risen';
      this.cellsRisen = 0;
      this.peak = power;
    } else {
      if (power < FAR_BELOW * floor.value) floor.clear();
      floor.add(power);
    }
  }
}
