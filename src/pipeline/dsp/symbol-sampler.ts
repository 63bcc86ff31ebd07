import type { Planar } from './planar.js';

/** Samples a symbol in the signals that bursts are read from. Positions in them are counted in these samples. */
export const OVERSAMPLING = 4;

/** Reads a matched filter's output once a symbol, at any phase. Its cubic is about 40 dB from the true value. */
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
    const { weights } = this;
    const below = Math.floor(position);
    const x = position - below;
    this.first = (below - 1) | 0;
    weights[0] = (-x * (x - 1) * (x - 2)) / 6;
    weights[1] = ((x + 1) * (x - 1) * (x - 2)) / 2;
    weights[2] = (-(x + 1) * x * (x - 2)) / 2;
    weights[3] = ((x + 1) * x * (x - 1)) / 6;
  }

  read(symbol: number): void {
    const { i, q } = this.signal;
    const { weights } = this;
    const at = this.first + OVERSAMPLING * symbol;
    this.i = weights[0] * i[at] + weights[1] * i[at + 1] + weights[2] * i[at + 2] + weights[3] * i[at + 3];
    this.q = weights[0] * q[at] + weights[1] * q[at + 1] + weights[2] * q[at + 2] + weights[3] * q[at + 3];
  }
}

/** Of the positions a whole number of symbols from `position`, the one nearest to `target`. */
export function nearestSymbol(position: number, target: number): number {
  return position + OVERSAMPLING * Math.round((target - position) / OVERSAMPLING);
}
