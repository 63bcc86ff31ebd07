import type { SiteFindings } from '../../../common/site.js';
import { roundTo, toDecibels } from '../../../common/units.js';
import { powerOf, type Tap } from './sparse-filter.js';

const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));

/**
 * The strongest echo that an equaliser's taps stand for. To first order, against an echo a in a signal that has the
 * share s of the power, the least-squares filter has −s·a at the echo's lag and (1 − s)·a* as far the other way. That
 * gives a whatever s is. Between lags it is interpolated.
 */
export function strongestEcho(taps: readonly Tap[], stepsPerSymbol: number): NonNullable<SiteFindings['echo']> {
  const powerAt = (delaySymbols: number): number => {
    let [real, imaginary] = [0, 0];
    for (const tap of taps) {
      const weight = sinc(Math.abs(tap.lag) / stepsPerSymbol - delaySymbols);
      real -= Math.sign(tap.lag) * weight * tap.real;
      imaginary -= weight * tap.imaginary;
    }
    return real ** 2 + imaginary ** 2;
  };
  const strongest = taps.reduce((best, tap) => (powerOf(tap) > powerOf(best) ? tap : best));
  const delays = Array.from({ length: 21 }, (_, n) => Math.abs(strongest.lag) / stepsPerSymbol + (n - 10) / 10);
  const delay = delays
    .filter((each) => each >= 0.5)
    .reduce((best, each) => (powerAt(each) > powerAt(best) ? each : best));
  return { delaySymbols: roundTo(delay, 1), levelDb: roundTo(toDecibels(powerAt(delay)), 1) };
}
