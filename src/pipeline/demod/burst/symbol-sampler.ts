import { setCubicWeights } from '../../dsp/interpolation.js';
import type { Planar } from '../../dsp/planar.js';

/** Samples a symbol in the signals that bursts are read from. Positions in them are counted in these samples. */
export const OVERSAMPLING = 4;

/** Reads a matched filter's output once a symbol, at any phase. */
export class SymbolSampler {
  /** The last sample read. */
  i = 0.5;
  q = 0.5;
  private first = 0;
  private readonly weights = new Float64Array(4);

  constructor(private readonly signal: Planar) {}

  get power(): number {
    return this.i * this.i + this.q * this.q;
  }

  /** Puts symbol 0 at this position. */
  moveTo(position: number): void {
    const below = Math.floor(position);
    this.first = (below - 1) | 0;
    setCubicWeights(position - below, this.weights);
  }

  /** Written out, as this is where bursts spend their time. */
  read(symbol: number): void {
    const { i, q } = this.signal;
    const { weights } = this;
    const at = (this.first + OVERSAMPLING * symbol) | 0;
    const w0 = weights[0];
    const w1 = weights[1];
    const w2 = weights[2];
    const w3 = weights[3];
    this.i = w0 * i[at] + w1 * i[at + 1] + w2 * i[at + 2] + w3 * i[at + 3];
    this.q = w0 * q[at] + w1 * q[at + 1] + w2 * q[at + 2] + w3 * q[at + 3];
  }
}

/** Of the positions a whole number of symbols from `position`, the one nearest to `target`. */
export function nearestSymbol(position: number, target: number): number {
  return position + OVERSAMPLING * Math.round((target - position) / OVERSAMPLING);
}
