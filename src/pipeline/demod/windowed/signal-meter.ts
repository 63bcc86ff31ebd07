import type { SignalStatus } from '../../../common/status.js';
import { Average } from '../../dsp/average.js';
import { plotPoints } from '../../dsp/planar.js';
import { esn0DbOf, signalShareOf } from '../../measure/esn0.js';
import type { Detector } from './detector.js';
import { createSeries, type Series } from './series.js';

const MEMORY_SYMBOLS = 4096;
/** A burst fills a window if the level stays above this share of its highest. */
const FILLED_SHARE = 0.35;
/** If it does not, only the symbols above this share are measured. */
const WITHIN_BURST_SHARE = 0.8;

/** What is known of the signal, from the windows that clearly held one. */
export class SignalMeter {
  private readonly kurtosis = new Average(MEMORY_SYMBOLS);
  private readonly clockPpm = new Average(MEMORY_SYMBOLS);
  private readonly points: Series;
  private pointCount = 0;
  private ended = false;
  private carrierHz: number | null = null;

  constructor(
    mostSymbols: number,
    private readonly order: 2 | 4,
  ) {
    this.points = createSeries(mostSymbols);
  }

  /** Measures the symbols from `first` to before `end`, of the detector's `count`. */
  add(detector: Detector, count: number, first: number, end: number, carrierHz: number, clockPpm: number): void {
    const { symbols, levels } = detector;
    const highest = levels.subarray(0, count).reduce((a, b) => Math.max(a, b));
    const filled = levels.subarray(first >> 1, (end + count) >> 1).every((level) => level > FILLED_SHARE * highest);
    const least = filled ? 0 : WITHIN_BURST_SHARE * highest;
    let [present, power, powerSquared] = [0, 0, 0];
    for (let n = first; n < end; n++) {
      if (levels[n] < least) continue;
      const square = symbols.i[n] ** 2 + symbols.q[n] ** 2;
      power += square;
      powerSquared += square * square;
      const unit = levels[n] * Math.sqrt(this.order / 2);
      this.points.i[present] = symbols.i[n] / unit;
      this.points.q[present++] = symbols.q[n] / unit;
    }
    if (!(powerSquared > 0)) return;
    if (this.ended) {
      this.kurtosis.clear();
      this.clockPpm.clear();
      this.pointCount = 0;
      this.ended = false;
    }
    // The edges of a burst would read as noise, so a window that it does not fill counts for next to nothing.
    const weight = filled ? present : present / 100;
    this.kurtosis.add((present * powerSquared) / power ** 2, weight);
    this.clockPpm.add(clockPpm, weight);
    this.carrierHz = carrierHz;
    this.pointCount = Math.max(this.pointCount, present);
  }

  /** The figures stand until the next burst is measured. */
  endBurst(): void {
    this.ended = true;
  }

  signal(): SignalStatus['signal'] {
    const known = this.carrierHz !== null;
    return {
      esn0Db: known ? esn0DbOf(signalShareOf(this.kurtosis.value)) : null,
      carrierOffsetHz: this.carrierHz,
      clockOffsetPpm: known ? this.clockPpm.value : null,
      inverted: null,
    };
  }

  recentPoints(): number[] {
    return plotPoints(this.points, this.pointCount);
  }
}
