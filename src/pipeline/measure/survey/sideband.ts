import { decimationFor, extractBand } from './extract.js';
import type { Signal } from './signal.js';

/** The bands around a hump that are tried, in widths of it. */
const SURROUNDINGS = [4, 12, 36, 108];
const [MOST_INPUT, MOST_OUTPUT] = [2 ** 20, 2 ** 15];
const ROLL_OFF = 0.3;
/** Of the rise in variance that an independent signal would bring. */
const LEAST_RISE = 0.6;
/** Beside something that much stronger, the rise cannot be measured. */
const LARGEST_REST = 100;

/**
 * Whether a hump is only a part of a signal of constant envelope, such as FM. A signal of its own adds a known
 * amount to the variance of a band's power. A part of FM adds less, as the other parts make up for it.
 */
export function isSideband(signal: Signal, centreHz: number, widthHz: number, onset: number): boolean {
  return SURROUNDINGS.some((widths, index) => {
    if (index > 0 && SURROUNDINGS[index - 1] * widthHz > signal.rate) return false;
    const band = { centreHz, widthHz: widths * widthHz, rollOff: ROLL_OFF };
    const decimation = Math.max(1, decimationFor(signal.rate, (1 + ROLL_OFF) * band.widthHz));
    const length = Math.min(signal.length, MOST_INPUT, MOST_OUTPUT * decimation);
    const first = Math.min(onset, signal.length - length);
    const whole = extractBand(signal, band, decimation, { first, end: first + length });
    const part = extractBand(whole, { centreHz: 0, widthHz: 1.2 * widthHz, rollOff: ROLL_OFF });
    const rest = momentsOf((n) => (whole.i[n] - part.i[n]) ** 2 + (whole.q[n] - part.q[n]) ** 2, whole.length);
    const [all, own] = [whole, part].map((band) => momentsOf((n) => band.powerAt(n), whole.length));
    const independentRise = own.variance + 2 * own.mean * rest.mean;
    return rest.mean < LARGEST_REST * own.mean && all.variance - rest.variance < LEAST_RISE * independentRise;
  });
}

function momentsOf(valueAt: (n: number) => number, count: number): { mean: number; variance: number } {
  let [sum, squares] = [0, 0];
  for (let n = 0; n < count; n++) {
    const value = valueAt(n);
    sum += value;
    squares += value * value;
  }
  return { mean: sum / count, variance: squares / count - (sum / count) ** 2 };
}
