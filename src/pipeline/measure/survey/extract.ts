import { clamp } from '../../../common/units.js';
import { FourierPlan } from '../../dsp/fourier-plan.js';
import { raisedCosineSpectrum } from '../../dsp/pulses.js';
import { BandSignal, type Signal, type Span } from './signal.js';

export interface Passband {
  centreHz: number;
  /** Between the points of half power. */
  widthHz: number;
  /** The filter is a root raised cosine. */
  rollOff: number;
}

const LARGEST_DECIMATION = 1024;

/** The power of two by which a rate can be divided and stay at `leastRate` or more. It may be below one. */
export function decimationFor(rate: number, leastRate: number): number {
  return Math.min(LARGEST_DECIMATION, 2 ** Math.floor(Math.log2(rate / leastRate)));
}

/** Mixes, filters and resamples in one step, by fast convolution: overlap-save with a shorter inverse transform. */
export function extractBand(
  source: Signal,
  { centreHz, widthHz, rollOff }: Passband,
  decimation = 1,
  { first, end }: Span = { first: 0, end: source.length },
): BandSignal {
  const size = clamp(2 ** 16 / decimation, 256, 2048);
  const [forward, inverse] = [FourierPlan.of(size * decimation), FourierPlan.of(size)];
  const [margin, mask, binHz] = [size / 8, forward.size - 1, source.rate / forward.size];
  const centreBin = Math.round(centreHz / binHz);
  const reach = Math.min(size, forward.size) / 2 - 1;
  const gains = new Float32Array(size);
  for (let k = -reach; k <= reach; k++) {
    const bin = centreBin + k;
    if (source.real && (bin <= 0 || bin >= forward.size / 2)) continue;
    gains[k & (size - 1)] = Math.sqrt(raisedCosineSpectrum((bin * binHz - centreHz) / widthHz, rollOff)) / forward.size;
  }

  const output = new BandSignal(Math.floor((end - first) / decimation), source.rate / decimation);
  const [binsI, binsQ] = [new Float32Array(size), new Float32Array(size)];
  const stepAngle = (2 * Math.PI * (centreBin * binHz - centreHz)) / output.rate;
  const [stepCos, stepSin] = [Math.cos(stepAngle), Math.sin(stepAngle)];
  for (let at = 0; at < output.length; at += size - 2 * margin) {
    source.read(first + (at - margin) * decimation, forward.input);
    const spectrum = forward.transform();
    for (let k = -reach; k <= reach; k++) {
      const to = k & (size - 1);
      binsI[to] = gains[to] * spectrum.i[(centreBin + k) & mask];
      binsQ[to] = gains[to] * spectrum.q[(centreBin + k) & mask];
    }
    // With the rails swapped on both sides, the transform is its own inverse.
    inverse.input.i.set(binsQ);
    inverse.input.q.set(binsI);
    const { i: q, q: i } = inverse.transform();
    // Shifting the bins mixed by whole bins from the block's start. This makes it one mixer of the exact frequency.
    const angle = 2 * Math.PI * ((centreBin * margin) / size - (centreHz * at) / output.rate);
    let cos = Math.cos(angle);
    let sin = Math.sin(angle);
    for (let n = 0, count = Math.min(size - 2 * margin, output.length - at); n < count; n++) {
      output.i[at + n] = i[margin + n] * cos - q[margin + n] * sin;
      output.q[at + n] = i[margin + n] * sin + q[margin + n] * cos;
      const nextCos = cos * stepCos - sin * stepSin;
      sin = cos * stepSin + sin * stepCos;
      cos = nextCos;
    }
  }
  return output;
}
