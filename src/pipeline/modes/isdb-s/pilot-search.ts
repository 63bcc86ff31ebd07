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

    // Pilots cannot tell frequencies a whole turn a block apart. The headers, which have no gaps, can. Under phase
    // noise each lies at a phase of its own, far from the frame's mean that the pilots give.
    const candidates = Array.from({ length: 2 * ALIASES + 1 }, (_, n) => {
      const extraTurns = (line.turns + n - ALIASES) / BLOCK_SYMBOLS;
      const headers = [start, start + FRAME_SYMBOLS].map((at) => squaredLine(symbols, at, roughTurns + extraTurns));
      return { extraTurns, power: headers[0].power + headers[1].power, doubledTurns: headers[0].turns };
    });
    const { extraTurns, doubledTurns } = candidates.reduce((best, other) => (other.power > best.power ? other : best));
    const meanTurns = phaseOfLine(fourier.input, BLOCKS, line.turns) - extraTurns * FIRST_PILOTS_MIDDLE;
    const doubledLead = doubledTurns - 2 * meanTurns;
    return {
      phaseTurns: meanTurns + (doubledLead - Math.round(doubledLead)) / 2,
      turnsPerSymbol: roughTurns + extraTurns,
    };
  }
}

/** The line that a carrier of this frequency leaves in the square of a header, which is BPSK. */
function squaredLine({ i, q }: Planar, start: number, turnsPerSymbol: number): { power: number; turns: number } {
  let [real, imaginary] = [0, 0];
  for (let n = 0; n < HEADER_SYMBOLS; n++) {
    const [x, y, angle] = [i[start + n], q[start + n], 4 * Math.PI * turnsPerSymbol * n];
    real += (x * x - y * y) * Math.cos(angle) + 2 * x * y * Math.sin(angle);
    imaginary += 2 * x * y * Math.cos(angle) - (x * x - y * y) * Math.sin(angle);
  }
  return { power: real ** 2 + imaginary ** 2, turns: Math.atan2(imaginary, real) / (2 * Math.PI) };
}
