import { clamp } from '../../../common/units.js';
import type { Detector, Hypothesis } from './detector.js';
import { createSeries, TINY } from './series.js';

/** Symbols past the end of a window's share that are kept, to compare with the next window's. */
const OVERLAP_SYMBOLS = 64;
/** No decision is trusted further than this log of the odds: real noise has longer tails than a Gaussian. */
export const SUREST = 30;
const QUARTER_TURNS = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
];

/** Joins what one hypothesis reads in window after window into one stream, without a jump of phase at the joins. */
export class Lane {
  /** The log of the odds that each rail was sent positive: one value a symbol for BPSK, I and Q in turn for QPSK. */
  readonly soft: Float32Array;
  private readonly overlap = createSeries(OVERLAP_SYMBOLS);

  constructor(
    readonly hypothesis: Hypothesis,
    mostSymbols: number,
    private readonly order: 2 | 4,
  ) {
    this.soft = new Float32Array((mostSymbols * order) / 2);
  }

  /** Takes the detector's symbols from `first` to before `end`. */
  take({ symbols: { i, q }, weights }: Detector, first: number, end: number): void {
    const { overlap, soft, order } = this;
    let [along, across] = [TINY, 0];
    for (let k = 0; k < OVERLAP_SYMBOLS; k++) {
      along += i[first + k] * overlap.i[k] + q[first + k] * overlap.q[k];
      across += q[first + k] * overlap.i[k] - i[first + k] * overlap.q[k];
    }
    const sector = Math.round((Math.atan2(across, along) / (2 * Math.PI)) * order);
    const [cos, sin] = QUARTER_TURNS[((sector * 4) / order) & 3];
    for (let n = first, at = 0; n < end; n++) {
      soft[at++] = clamp((i[n] * cos + q[n] * sin) * weights[n], -SUREST, SUREST);
      if (order === 4) soft[at++] = clamp((q[n] * cos - i[n] * sin) * weights[n], -SUREST, SUREST);
    }
    for (let k = 0; k < OVERLAP_SYMBOLS; k++) {
      overlap.i[k] = i[end + k] * cos + q[end + k] * sin;
      overlap.q[k] = q[end + k] * cos - i[end + k] * sin;
    }
  }
}
