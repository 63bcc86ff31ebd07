import type { CarrierEstimate, CarrierSearch } from '../../demod/tracking/carrier-search.js';
import { Fourier } from '../../dsp/fourier.js';
import type { Planar } from '../../dsp/planar.js';
import { HEADER_SYMBOLS } from './format.js';

/** Squares are summed in pairs, which still passes a carrier 11% of the symbol rate off, where an echo may put it. */
const SUMMED_SYMBOLS = 2;
const REACH_TURNS = 0.11;
const WINDOW = HEADER_SYMBOLS / SUMMED_SYMBOLS;
const HOP = WINDOW / 3;
const DETECTION_RATIO = 18;

/**
 * A first look at the carrier, good enough for the sync words to be found. The eighth power of a mix with 8PSK is lost
 * in noise, but the square of the BPSK header gives a line wherever the header lies. Where even that is too weak, the
 * place of the spectrum has to do.
 */
export class HeaderSearch implements CarrierSearch {
  private readonly fourier = new Fourier(128);
  private readonly squares: Float64Array;

  constructor(symbols: number) {
    this.squares = new Float64Array((2 * symbols) / SUMMED_SYMBOLS);
  }

  find({ i, q }: Planar, count: number): CarrierEstimate {
    const { squares, fourier } = this;
    let noisePower = 0;
    squares.fill(0);
    for (let n = 0; n < count; n++) {
      const at = 2 * Math.floor(n / SUMMED_SYMBOLS);
      squares[at] += i[n] * i[n] - q[n] * q[n];
      squares[at + 1] += 2 * i[n] * q[n];
      noisePower += (i[n] * i[n] + q[n] * q[n]) ** 2;
    }
    let best = { turns: 0, power: (DETECTION_RATIO * noisePower * HEADER_SYMBOLS) / count };
    for (let at = 0; at + WINDOW <= count / SUMMED_SYMBOLS; at += HOP) {
      fourier.input.set(squares.subarray(2 * at, 2 * (at + WINDOW)));
      fourier.transform();
      const line = fourier.peak(2 * SUMMED_SYMBOLS * REACH_TURNS);
      if (line.power > best.power) best = line;
    }
    return { phaseTurns: 0, turnsPerSymbol: best.turns / (2 * SUMMED_SYMBOLS) };
  }
}
