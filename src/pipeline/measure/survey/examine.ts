import type { Modulation } from '../../../common/survey.js';
import { FourierPlan } from '../../dsp/fourier-plan.js';
import { findBursts } from './activity.js';
import { classify, LONGEST_RUN } from './constellation.js';
import { decimationFor, extractBand } from './extract.js';
import type { Hump } from './humps.js';
import { envelope, LineSpectrum, square, type Line } from './lines.js';
import { isSideband } from './sideband.js';
import { piecesOf, quantile, type BandSignal, type Signal, type Span } from './signal.js';
import { offsetSymbolsOf, symbolsOf } from './symbols.js';

/** What a hump turned out to be. */
export interface Examination {
  modulation: Modulation;
  centreHz: number;
  symbolRate: number | null;
  esn0Db: number | null;
  bursts: boolean;
  /** Above the floor, while it is on. */
  power: number;
  /** Its envelope varies as that of steady noise does. */
  noiseLike: boolean;
}

type Reading = Pick<Examination, 'modulation' | 'centreHz' | 'symbolRate' | 'esn0Db'>;

/** Room for the square of a signal, and for cubic interpolation. */
const LEAST_SAMPLES_PER_WIDTH = 3.5;
/** These bound the work on one hump: samples that are read, and samples that come of them. */
const [MOST_INPUT, MOST_OUTPUT] = [2 ** 23, 2 ** 19];
const LEAST_SYMBOLS = 100;
/** The symbol rate is looked for in this range, in widths. */
const RATES = { lowest: 0.45, highest: 1.5, apart: 0.02, mostTried: 6, leastSignificance: 5, certainSignificance: 30 };
/** Wide where the edges of the band matter, which make the lines; in the middle of what is usual for the symbols. */
const ROLL_OFF = { lines: 0.6, symbols: 0.4 };
const LONGEST_PIECE = 2 ** 14;
const MOST_PIECES = 24;
const TONE = { segment: 256, leastShare: 0.85 };
/** A slice of an FM signal can pass for PSK, but only for PSK that is noisier than this. */
const SURE_ESN0_DB = 9;
/** What lasts longer is a steady signal that has risen or set. */
const LONGEST_BURST_SYMBOLS = 20_000;
const NOISE_KURTOSIS = 1.75;

/** The signal of one hump, cut out of the band. */
class HumpSignal {
  /** Through a filter of the hump's own width. */
  readonly shaped: BandSignal;
  readonly bursts: Span[] | null;
  readonly spans: Span[];
  /** The hump's width, in turns a sample. */
  readonly width: number;

  constructor(
    private readonly wide: BandSignal,
    widthHz: number,
  ) {
    this.shaped = extractBand(wide, { centreHz: 0, widthHz, rollOff: ROLL_OFF.lines });
    this.width = widthHz / wide.rate;
    this.bursts = findBursts(this.shaped, 1 / this.width);
    this.spans = this.bursts ?? [{ first: 0, end: wide.length }];
  }

  /** The lines of the envelope that may be the symbol rate. Repeated patterns put others beside it. */
  rateLines(): Line[] {
    const { width } = this;
    const spectrum = new LineSpectrum(this.shaped, piecesOf(this.spans, LONGEST_PIECE, 4 * MOST_PIECES), envelope);
    const lines = spectrum.linesWithin(RATES.lowest * width, RATES.highest * width, RATES.leastSignificance);
    const isSidelobe = ({ turns }: Line, index: number): boolean =>
      lines.slice(0, index).some((stronger) => Math.abs(turns / stronger.turns - 1) < RATES.apart);
    return lines.filter((line, index) => !isSidelobe(line, index)).slice(0, RATES.mostTried);
  }

  /** PSK at the rate of this line. */
  readPlain({ turns }: Line): Reading | null {
    const symbolRate = turns * this.wide.rate;
    const matched = extractBand(this.wide, { centreHz: 0, widthHz: symbolRate, rollOff: ROLL_OFF.symbols });
    const pieces = piecesOf(this.spans, LONGEST_RUN / turns, this.bursts ? 4 * MOST_PIECES : MOST_PIECES);
    const found = classify(pieces.map((piece) => symbolsOf(matched, piece, 1 / turns)));
    return found && { ...found, symbolRate, centreHz: found.carrierTurns * symbolRate };
  }

  /** OQPSK. Its lines move with the carrier, so each piece has its own, and shorter pieces are tried for more drift. */
  readOffset(): Reading | null {
    const { wide, width } = this;
    for (const longest of [LONGEST_PIECE, LONGEST_PIECE / 4, LONGEST_PIECE / 16]) {
      const pieces = piecesOf(this.spans, longest, MOST_PIECES);
      const pairs = pieces.flatMap((piece) => {
        const spectrum = new LineSpectrum(this.shaped, [piece], square);
        const [low] = spectrum.linesWithin(-1.3 * width, -0.7 * width, 0);
        const [high] = spectrum.linesWithin(0.7 * width, 1.3 * width, 0);
        return low && high ? [{ piece, low: low.turns, high: high.turns }] : [];
      });
      if (pairs.length < pieces.length / 2) continue;
      const symbolRate = (wide.rate * quantile(pairs.map(({ low, high }) => high - low))) / 2;
      const centreHz = (wide.rate * quantile(pairs.map(({ low, high }) => high + low))) / 4;
      const matched = extractBand(wide, { centreHz: 0, widthHz: symbolRate, rollOff: ROLL_OFF.symbols });
      const found = classify(pairs.map(({ piece, low, high }) => offsetSymbolsOf(matched, piece, low, high)));
      if (found?.modulation === 'qpsk') return { modulation: 'oqpsk', symbolRate, centreHz, esn0Db: found.esn0Db };
    }
    return null;
  }

  /** A tone that drifts or is keyed: in every short segment, nearly all of the signal lies in one line. */
  readTone(power: number): Reading | null {
    const { shaped } = this;
    const plan = FourierPlan.of(TONE.segment);
    const pieces = piecesOf(this.spans, 2 * plan.size, 256).filter(({ first, end }) => end - first >= plan.size);
    let linePower = 0;
    const bins = pieces.map(({ first }) => {
      this.wide.read(first, plan.input);
      plan.applyWindow();
      const powers = plan.powers();
      const best = powers.indexOf(Math.max(...powers));
      for (let n = -2; n <= 2; n++) linePower += powers[(best + n) & (plan.size - 1)] / 1.5 / pieces.length;
      return best < plan.size / 2 ? best : best - plan.size;
    });
    if (!(linePower > TONE.leastShare * power)) return null;
    return { modulation: 'tone', centreHz: (quantile(bins) * shaped.rate) / plan.size, symbolRate: null, esn0Db: null };
  }

  /** Of the samples while it is on. */
  moments(): { power: number; kurtosis: number } {
    let [second, fourth, count] = [0, 0, 0];
    for (const { first, end } of this.spans) {
      for (let n = first; n < end; n++) {
        const power = this.shaped.powerAt(n);
        second += power;
        fourth += power * power;
      }
      count += end - first;
    }
    return { power: second / count, kurtosis: (count * fourth) / second ** 2 };
  }
}

/** Looks at a hump in time, from `onset` on. Null if the signal is too short for one of that width. */
export function examine(signal: Signal, { centreHz, widthHz, floor }: Hump, onset: number): Examination | null {
  if (signal.length * widthHz < LEAST_SYMBOLS * signal.rate) return null;
  const decimation = decimationFor(signal.rate, LEAST_SAMPLES_PER_WIDTH * widthHz);
  const length = Math.min(signal.length, MOST_INPUT, MOST_OUTPUT * decimation);
  const first = Math.min(onset, signal.length - length);
  const band = { centreHz, widthHz: 2.4 * widthHz, rollOff: 0.2 };
  const wide = extractBand(signal, band, decimation, { first, end: first + length });
  const hump = new HumpSignal(wide, widthHz);
  const { power: total, kurtosis } = hump.moments();
  const power = total - floor * widthHz;
  const lines = hump.rateLines();
  // Read at a wrong rate, PSK may still show its order, but the symbols are cleanest at the right one.
  const [psk] = [...lines.map((line) => hump.readPlain(line)), hump.readOffset()]
    .filter((reading) => reading !== null)
    .sort((a, b) => (b.esn0Db ?? 0) - (a.esn0Db ?? 0));
  const start = first + Math.floor(hump.spans[0].first * decimation);
  const sideband = psk && (psk.esn0Db ?? 0) < SURE_ESN0_DB && isSideband(signal, centreHz, widthHz, start);
  const reading = psk && !sideband ? psk : hump.readTone(power);
  const [best, rival] = lines.map(({ significance }) => significance);
  const lengths = hump.spans.map((span) => span.end - span.first);
  const certain = !sideband && best > Math.max(RATES.certainSignificance, 3 * (rival ?? 0));
  return {
    modulation: reading?.modulation ?? 'unknown',
    centreHz: centreHz + (reading?.centreHz ?? 0),
    symbolRate: reading ? reading.symbolRate : certain ? lines[0].turns * wide.rate : null,
    esn0Db: reading?.esn0Db ?? null,
    bursts: hump.bursts !== null && quantile(lengths) * hump.width < LONGEST_BURST_SYMBOLS,
    power,
    noiseLike: kurtosis > NOISE_KURTOSIS && hump.bursts === null,
  };
}
