import { plotPoints, type Planar } from '../../dsp/planar.js';

const KEPT_SYMBOLS = 512;

/** The latest symbols of the latest bursts. A differential modulation is shown by its steps, as its phase is unknown. */
export class SymbolPlot {
  private readonly kept: Planar = { i: new Float32Array(KEPT_SYMBOLS), q: new Float32Array(KEPT_SYMBOLS) };
  private next = 0;
  private count = 0;

  constructor(private readonly differential: boolean) {}

  /** Takes the symbols from 1 to `last`. */
  add({ i, q }: Planar, last: number): void {
    const { kept, differential } = this;
    for (let n = Math.max(1, last - KEPT_SYMBOLS); n <= last; n++) {
      kept.i[this.next] = differential ? i[n] * i[n - 1] + q[n] * q[n - 1] : i[n];
      kept.q[this.next] = differential ? q[n] * i[n - 1] - i[n] * q[n - 1] : q[n];
      this.next = (this.next + 1) % KEPT_SYMBOLS;
    }
    this.count = Math.min(KEPT_SYMBOLS, this.count + last);
  }

  points(): number[] {
    return plotPoints(this.kept, this.count);
  }
}
