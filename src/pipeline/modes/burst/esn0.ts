import { clamp, toDecibels } from '../../../common/units.js';
import type { Planar } from '../../dsp/planar.js';
import type { Modulation } from './modulations.js';

/** Es/N0 of the symbols from 1 to `last`, whose values are known to be right. */
export function measureEsn0Db({ i, q }: Planar, values: Uint8Array, last: number, modulation: Modulation): number {
  const { points, sectors } = modulation;
  let [signal, noise] = [0, 0];
  for (let n = 1; n <= last; n++) {
    const pointI = points.i[values[n]];
    const pointQ = points.q[values[n]];
    if (sectors !== null) {
      signal += 1;
      noise += (i[n] - pointI) ** 2 + (q[n] - pointQ) ** 2;
    } else {
      // The symbol before, turned by the step, is a second look at this one with noise of its own.
      const otherI = i[n - 1] * pointI - q[n - 1] * pointQ;
      const otherQ = i[n - 1] * pointQ + q[n - 1] * pointI;
      signal += i[n] * otherI + q[n] * otherQ;
      noise += ((i[n] - otherI) ** 2 + (q[n] - otherQ) ** 2) / 2;
    }
  }
  return toDecibels(clamp(signal / noise, 1e-2, 1e6));
}
