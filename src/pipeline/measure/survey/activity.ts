import { quantile, type BandSignal, type Span } from './signal.js';

/** Power is summed over this many cells of so many symbols. */
const [CELL_SYMBOLS, WINDOW_CELLS] = [4, 8];
/** In noise, the quietest 3% of such windows lie below 0.7 of the mean. */
const QUIET = { share: 0.03, level: 0.7 };
/** Against the quiet level: what a burst must reach, and where it ends. */
const [ON, OFF] = [2.3, 1.6];
/** The same against the strongest tenth. A receiver's AGC lifts the noise between bursts far above the quiet level. */
const STRONG = { share: 0.1, on: 0.4, off: 0.2 };
const LEAST_BURST_SYMBOLS = 48;
const LEAST_SYMBOLS = 200;

/** Where a signal that comes in bursts is on. Null for a steady one. */
export function findBursts(signal: BandSignal, samplesPerSymbol: number): Span[] | null {
  const cell = Math.round(CELL_SYMBOLS * samplesPerSymbol);
  const cells = Float64Array.from({ length: Math.floor(signal.length / cell) }, (_, n) =>
    signal.meanPower({ first: n * cell, end: (n + 1) * cell }),
  );
  const windows = new Float64Array(Math.max(0, cells.length - WINDOW_CELLS + 1));
  for (let n = 0; n < windows.length; n++) for (let k = 0; k < WINDOW_CELLS; k++) windows[n] += cells[n + k];
  const quiet = quantile(windows, QUIET.share) / QUIET.level;
  const loud = windows.filter((power) => power > ON * quiet);
  if (loud.length * CELL_SYMBOLS < LEAST_SYMBOLS) return null;
  const strong = quantile(loud, 1 - Math.max(STRONG.share, LEAST_SYMBOLS / CELL_SYMBOLS / loud.length));
  const [on, off] = [Math.max(ON * quiet, STRONG.on * strong), Math.max(OFF * quiet, STRONG.off * strong)];

  const bursts: Span[] = [];
  for (let start = 0; start < windows.length; start++) {
    let [end, peak] = [start, 0];
    while (end < windows.length && windows[end] > off) peak = Math.max(peak, windows[end++]);
    // A window is on as soon as one end of it is, so the far ends are the burst's.
    const burst = { first: (start + WINDOW_CELLS - 1) * cell, end: end * cell };
    if (peak > on && burst.end - burst.first >= LEAST_BURST_SYMBOLS * samplesPerSymbol) bursts.push(burst);
    start = end;
  }
  const samples = bursts.reduce((sum, { first, end }) => sum + end - first, 0);
  return samples >= LEAST_SYMBOLS * samplesPerSymbol ? bursts : null;
}
