import { phaseOfLine } from '../../dsp/fourier.js';
import { applyCubic, setCubicWeights } from '../../dsp/interpolation.js';
import type { Planar } from '../../dsp/planar.js';
import { envelope, square, type Nonlinearity } from './lines.js';
import type { BandSignal, Span } from './signal.js';

const weights = new Float64Array(4);

/** The phase in turns, at a piece's start, of each of these lines of a nonlinearity. */
function phasesOf(signal: BandSignal, piece: Span, nonlinearity: Nonlinearity, lines: number[]): number[] {
  const count = piece.end - piece.first;
  const values = { i: new Float32Array(count), q: new Float32Array(count) };
  nonlinearity(signal, piece, values);
  const series = new Float64Array(2 * count);
  for (let n = 0; n < count; n++) {
    series[2 * n] = values.i[n];
    series[2 * n + 1] = values.q[n];
  }
  return lines.map((turns) => phaseOfLine(series, count, turns));
}

/** Reads a piece once a symbol, from `delay` symbols after its start. `turn` is the carrier's phase and frequency. */
function sample(
  signal: BandSignal,
  { first, end }: Span,
  samplesPerSymbol: number,
  delay: number,
  turn = { start: 0, step: 0 },
): Planar {
  const count = Math.max(0, Math.floor((end - first) / samplesPerSymbol) - 4);
  const symbols = { i: new Float32Array(count), q: new Float32Array(count) };
  for (let n = 0; n < count; n++) {
    const position = (n + 1 + delay) * samplesPerSymbol;
    const below = Math.floor(position);
    setCubicWeights(position - below, weights);
    const x = applyCubic(weights, signal.i, first + below - 1);
    const y = applyCubic(weights, signal.q, first + below - 1);
    const angle = 2 * Math.PI * (turn.start + turn.step * position);
    symbols.i[n] = x * Math.cos(angle) + y * Math.sin(angle);
    symbols.q[n] = y * Math.cos(angle) - x * Math.sin(angle);
  }
  return symbols;
}

const fractionOf = (turns: number): number => turns - Math.floor(turns);

/** Feed-forward timing from the line at the symbol rate (Oerder and Meyr, 1988). The carrier is left as it is. */
export function symbolsOf(signal: BandSignal, piece: Span, samplesPerSymbol: number): Planar {
  const [phase] = phasesOf(signal, piece, envelope, [1 / samplesPerSymbol]);
  return sample(signal, piece, samplesPerSymbol, fractionOf(-phase));
}

/**
 * OQPSK as QPSK, from the two lines of its square: the sum of their phases is four times the carrier's, and their
 * difference twice the clock's.
 */
export function offsetSymbolsOf(signal: BandSignal, piece: Span, lowTurns: number, highTurns: number): Planar {
  const [low, high] = phasesOf(signal, piece, square, [lowTurns, highTurns]);
  const carrier = { start: (low + high) / 4, step: (lowTurns + highTurns) / 4 };
  const [samplesPerSymbol, delay] = [2 / (highTurns - lowTurns), fractionOf((low - high) / 2)];
  return {
    i: sample(signal, piece, samplesPerSymbol, delay, carrier).i,
    q: sample(signal, piece, samplesPerSymbol, delay + 0.5, carrier).q,
  };
}
