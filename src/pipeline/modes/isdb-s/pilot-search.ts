import type { CarrierEstimate } from '../../demod/tracking/carrier-search.js';
import { Fourier, phaseOfLine } from '../../dsp/fourier.js';
import type { Planar } from '../../dsp/planar.js';
import {
  BLOCK_DATA_SYMBOLS,
  BLOCK_PILOTS,
  BLOCK_SYMBOLS,
  BLOCKS,
  FRAME_SYMBOLS,
  HEADER_SYMBOLS,
  PILOT_BITS,
  W1_SIGNS,
  W1_START,
  WORD_SYMBOLS,
} from './format.js';

/** The pilots' line over the noise. A true frame gives about 380 at 0 dB; a false one reaches this once in 10¹⁴. */
const DETECTION_RATIO = 40;
/** How many aliases of the pilots' rate are tried either way. The sync words are not found further off than that. */
const ALIASES = 4;
const FIRST_PILOT = HEADER_SYMBOLS + BLOCK_DATA_SYMBOLS;
const FIRST_PILOTS_MIDDLE = FIRST_PILOT + (BLOCK_PILOTS - 1) / 2;

/** Finds the carrier exactly from one frame's known symbols, and so also tells whether a captured frame is real. */
export class PilotSearch {
  private readonly fourier = new Fourier(1024);

  /** The frame starts at `start`, and the next header must be there too. `roughTurns` is the frequency so far. */
  find(symbols: Planar, start: number, roughTurns: number): CarrierEstimate | null {
    const { fourier } = this;
    let noisePower = 0;
    fourier.input.fill(0);
    PILOT_BITS.forEach((bit, n) => {
      const block = Math.floor(n / BLOCK_PILOTS);
      const place = FIRST_PILOT + block * BLOCK_SYMBOLS + (n % BLOCK_PILOTS);
      const [x, y, angle] = [
        symbols.i[start + place],
        symbols.q[start + place],
        2 * Math.PI * (roughTurns * place + bit / 2),
      ];
      fourier.input[2 * block] += x * Math.cos(angle) + y * Math.sin(angle);
      fourier.input[2 * block + 1] += y * Math.cos(angle) - x * Math.sin(angle);
      noisePower += x * x + y * y;
    });
    fourier.transform();
    const line = fourier.peak();
    if (!(line.power > DETECTION_RATIO * noisePower)) return null;

    // Pilots cannot tell frequencies a whole turn a block apart. The headers, which have no gaps, can.
    const pilotTurns = phaseOfLine(fourier.input, BLOCKS, line.turns);
    const candidates = Array.from({ length: 2 * ALIASES + 1 }, (_, n) => {
      const extraTurns = (line.turns + n - ALIASES) / BLOCK_SYMBOLS;
      const carrier = {
        phaseTurns: pilotTurns - extraTurns * FIRST_PILOTS_MIDDLE,
        turnsPerSymbol: roughTurns + extraTurns,
      };
      return {
        carrier,
        fit: headerFit(symbols, start, 0, carrier) + headerFit(symbols, start, FRAME_SYMBOLS, carrier),
      };
    });
    const { carrier } = candidates.reduce((best, candidate) => (candidate.fit > best.fit ? candidate : best));
    // The pilots give the frame's mean phase, and under phase noise its start lies elsewhere.
    return { ...carrier, phaseTurns: carrier.phaseTurns + headerLeadTurns(symbols, start, carrier) };
  }
}

/** By how much the first header's axis leads this carrier, from its square. */
function headerLeadTurns({ i, q }: Planar, start: number, { phaseTurns, turnsPerSymbol }: CarrierEstimate): number {
  const squares = new Float64Array(2 * HEADER_SYMBOLS);
  for (let n = 0; n < HEADER_SYMBOLS; n++) {
    squares[2 * n] = i[start + n] ** 2 - q[start + n] ** 2;
    squares[2 * n + 1] = 2 * i[start + n] * q[start + n];
  }
  const doubled = phaseOfLine(squares, HEADER_SYMBOLS, 2 * turnsPerSymbol) - 2 * phaseTurns;
  return (doubled - Math.round(doubled)) / 2;
}

/** How well a header lies along the BPSK axis under this carrier. */
function headerFit(
  { i, q }: Planar,
  start: number,
  first: number,
  { phaseTurns, turnsPerSymbol }: CarrierEstimate,
): number {
  let fit = 0;
  for (let n = 0; n < HEADER_SYMBOLS; n++) {
    const angle = 2 * Math.PI * (phaseTurns + turnsPerSymbol * (first + n));
    const along = i[start + first + n] * Math.cos(angle) + q[start + first + n] * Math.sin(angle);
    fit += n >= W1_START && n < W1_START + WORD_SYMBOLS ? along * W1_SIGNS[n - W1_START] : Math.abs(along);
  }
  return fit;
}
