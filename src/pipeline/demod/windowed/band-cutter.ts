import { FourierPlan } from '../../dsp/fourier-plan.js';
import type { Planar } from '../../dsp/planar.js';
import { raisedCosineSpectrum } from '../../dsp/pulses.js';
import { createSeries, powerOfTwoFrom, type Series } from './series.js';
import type { WindowShape } from './window-spectrum.js';

/** Mixes, filters with the matched pulse and resamples in one step, by taking some bins of a spectrum back to time. */
export class BandCutter {
  /** Samples in what `cut` gives: a power of two, across the whole window. */
  readonly length: number;
  private readonly plan: FourierPlan;
  private readonly response: Float64Array;

  constructor(
    private readonly shape: WindowShape,
    leastSamplesPerSymbol: number,
  ) {
    const { symbols, rollOff, samples } = shape;
    this.length = powerOfTwoFrom(symbols * Math.max(leastSamplesPerSymbol, 1.01 + rollOff));
    this.plan = FourierPlan.of(this.length);
    this.response = Float64Array.from(
      { length: Math.ceil((symbols * (1 + rollOff)) / 2) },
      (_, bin) => Math.sqrt(raisedCosineSpectrum(bin / symbols, rollOff)) / samples,
    );
  }

  createOutput(): Series {
    return createSeries(this.length);
  }

  /** The power that the matched filter lets through in each of some equal slices of a band, the lowest first. */
  slices(powers: Float32Array, centreBin: number, count: number): number[] {
    const { response } = this;
    const mask = this.shape.samples - 1;
    const width = Math.floor((2 * response.length - 1) / count);
    return Array.from({ length: count }, (_, slice) => {
      let power = 0;
      for (let k = (slice - count / 2) * width, end = k + width; k < end; k++) {
        const gain = response[Math.abs(k)];
        power += gain * gain * powers[(centreBin + k) & mask];
      }
      return power;
    });
  }

  cut(spectrum: Planar, centreBin: number, output: Series): void {
    const { plan, response, length } = this;
    const { i, q } = plan.input;
    const mask = this.shape.samples - 1;
    i.fill(0);
    q.fill(0);
    for (let k = 1 - response.length; k < response.length; k++) {
      // With the bins in reverse order, the forward transform is the inverse one.
      const from = (centreBin + k) & mask;
      const to = -k & (length - 1);
      const gain = response[Math.abs(k)];
      i[to] = spectrum.i[from] * gain;
      q[to] = spectrum.q[from] * gain;
    }
    const samples = plan.transform();
    output.i.set(samples.i);
    output.q.set(samples.q);
  }
}
