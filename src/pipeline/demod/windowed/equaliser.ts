import { createSeries, TINY, type Series } from './series.js';

/** Taps lie half a symbol apart, this many either side of the middle one. */
const REACH = 4;
const TAPS = 2 * REACH + 1;
/** The real part of each tap, and then the imaginary part of each. */
const UNKNOWNS = 2 * TAPS;
/** Pulls the taps towards no filter at all, by this share of the input's power. It settles those that no data does. */
const DIAGONAL_LOADING = 0.003;

/** Solves A·x = b in place of b, for a positive definite A of which the lower triangle is given (Cholesky). */
function solve(a: Float64Array, b: Float64Array): void {
  const size = b.length;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      let sum = a[row * size + column];
      for (let k = 0; k < column; k++) sum -= a[row * size + k] * a[column * size + k];
      a[row * size + column] = row === column ? Math.sqrt(sum) : sum / a[column * size + column];
    }
    for (let k = 0; k < row; k++) b[row] -= a[row * size + k] * b[k];
    b[row] /= a[row * size + row];
  }
  for (let row = size - 1; row >= 0; row--) {
    for (let k = row + 1; k < size; k++) b[row] -= a[k * size + row] * b[k];
    b[row] /= a[row * size + row];
  }
}

/** Four sums side by side, so that no addition waits for the one before. */
function dot(x: Float64Array, y: Float64Array, count: number): number {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  let n = 0;
  for (; n + 4 <= count; n += 4) {
    a += x[n] * y[n];
    b += x[n + 1] * y[n + 1];
    c += x[n + 2] * y[n + 2];
    d += x[n + 3] * y[n + 3];
  }
  for (; n < count; n++) a += x[n] * y[n];
  return a + b + c + d;
}

/**
 * Undoes what a sender's pulse and a receiver's audio filter do to the symbols. The taps are those that bring a window
 * closest to its own decisions, by least squares, so nothing has to converge.
 */
export class Equaliser {
  /** To be filled with two samples a symbol, the first on time, with the carrier's phase taken out. */
  readonly input: Series;
  private readonly products = new Float64Array(UNKNOWNS * UNKNOWNS);
  private readonly taps = new Float64Array(UNKNOWNS);
  /** The equations: a column for each unknown, and one for what they should give. */
  private readonly columns: Float64Array[];
  private equations = 0;

  constructor(
    mostSymbols: number,
    private readonly order: 2 | 4,
  ) {
    this.input = createSeries(2 * mostSymbols);
    this.columns = Array.from({ length: UNKNOWNS + 1 }, () => new Float64Array((mostSymbols * order) / 2));
  }

  /** Replaces `symbols`, whose signs are the decisions. `levels` is the size that each rail should have. */
  run(symbols: Series, levels: Float64Array, count: number): void {
    const { products, taps, input, columns } = this;
    const [first, end] = [REACH / 2, count - REACH / 2];
    this.equations = 0;
    for (let n = first; n < end; n++) {
      this.learn(input.i, input.q, -1, n, levels[n], symbols.i[n]);
      if (this.order === 4) this.learn(input.q, input.i, 1, n, levels[n], symbols.q[n]);
    }
    for (let a = 0; a < UNKNOWNS; a++) {
      taps[a] = dot(columns[a], columns[UNKNOWNS], this.equations);
      for (let b = 0; b <= a; b++) products[a * UNKNOWNS + b] = dot(columns[a], columns[b], this.equations);
    }
    const loading = DIAGONAL_LOADING * products[REACH * UNKNOWNS + REACH] + TINY;
    for (let k = 0; k < UNKNOWNS; k++) products[k * UNKNOWNS + k] += loading;
    taps[REACH] += loading;
    solve(products, taps);
    for (let n = first; n < end; n++) {
      let real = 0;
      let imaginary = 0;
      for (let k = 0, at = 2 * n - REACH; k < TAPS; k++, at++) {
        real += taps[k] * input.i[at] - taps[TAPS + k] * input.q[at];
        imaginary += taps[k] * input.q[at] + taps[TAPS + k] * input.i[at];
      }
      symbols.i[n] = real;
      symbols.q[n] = imaginary;
    }
  }

  /** Adds the equation for one rail of one symbol, weighted by its level so that noise between bursts teaches little. */
  private learn(own: Float64Array, other: Float64Array, sign: number, n: number, level: number, seen: number): void {
    const { columns } = this;
    const row = this.equations++;
    columns[UNKNOWNS][row] = seen < 0 ? -level * level : level * level;
    for (let k = 0, at = 2 * n - REACH; k < TAPS; k++, at++) {
      columns[k][row] = level * own[at];
      columns[TAPS + k][row] = level * sign * other[at];
    }
  }
}
