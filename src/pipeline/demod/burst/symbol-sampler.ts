import { applyCubic, setCubicWeights } from '../../dsp/interpolation.js';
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

  read(symbol: number): void {
    const at = this.first + OVERSAMPLING * symbol;
    this.i = applyCubic(this.weights, this.signal.i, at);
    this.q = applyCubic(this.weights, this.signal.q, at);
  }
}

/** Of the positions a whole number of symbols from `position`, the one nearest to `target`. */
export function nearestSymbol(position: number, target: number): number {
  return position + OVERSAMPLING * Math.round((target - position) / OVERSAMPLING);
}
