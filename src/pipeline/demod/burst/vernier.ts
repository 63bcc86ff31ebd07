import { OVERSAMPLING, type SymbolSampler } from './symbol-sampler.js';

/**
 * Finds the clock of an alternating preamble, whose power is a sine at the symbol rate whatever the carrier does.
 * Samples taken every T + T/count slide once through that sine, like the marks of a vernier. They cover its period
 * evenly, so the least-squares fit is their first Fourier coefficient. Three are enough.
 *
 * Reads less than `count` symbols from `start` on, and returns the position of the symbol nearest to `start`.
 */
export function vernierPosition(sampler: SymbolSampler, start: number, count: number): number {
  let [inPhase, quadrature] = [0, 0];
  for (let n = 0; n < count; n++) {
    sampler.moveTo(start + (OVERSAMPLING * n) / count);
    sampler.read(n);
    inPhase += sampler.power * Math.cos((2 * Math.PI * n) / count);
    quadrature += sampler.power * Math.sin((2 * Math.PI * n) / count);
  }
  return start + (OVERSAMPLING * Math.atan2(quadrature, inPhase)) / (2 * Math.PI);
}
