import { Fourier } from '../../dsp/fourier.js';
import { segmentsOf } from './carrier-finder.js';
import { createSeries, removeChirp, stripData, TINY, type Chirp, type Series } from './series.js';
import type { WindowShape } from './window-spectrum.js';

const PADDING = 4;

export interface FittedCarrier extends Chirp {
  /** The share of the window's power that follows it as PSK: near 1 for a clean signal, about 0.1 for noise. */
  coherence: number;
}

/** Fits one frequency and one drift to a whole window, coherently, once the finder has come close. */
export class CarrierFit {
  private readonly fourier: Fourier;
  private readonly stripped: Series;
  private readonly straightened: Series;
  private readonly chirpReach: number;

  constructor(private readonly shape: WindowShape) {
    const segments = segmentsOf(shape);
    const points = Math.max(32, 8 * segments);
    this.fourier = new Fourier(PADDING * points);
    this.stripped = createSeries(points);
    this.straightened = createSeries(points);
    this.chirpReach = Math.min(3 * segments + 2, Math.round(shape.order * shape.mostChirpRate));
  }

  /** The chirp that is left in a window's samples. */
  fit(samples: Series): FittedCarrier {
    const { fourier, stripped, straightened } = this;
    const { order } = this.shape;
    const points = stripped.i.length;
    stripData(samples, samples.i.length, order, samples.i.length / points, stripped);
    let [best, bestPower] = [{ cycles: 0, chirpRate: 0 }, 0];
    for (let chirpRate = -this.chirpReach; chirpRate <= this.chirpReach; chirpRate++) {
      removeChirp(stripped, { cycles: 0, chirpRate }, straightened);
      for (let n = 0; n < points; n++) {
        fourier.input[2 * n] = straightened.i[n];
        fourier.input[2 * n + 1] = straightened.q[n];
      }
      fourier.transform();
      const { turns, power } = fourier.peak(1 / 4);
      if (power > bestPower)
        [best, bestPower] = [{ cycles: (turns * points) / order, chirpRate: chirpRate / order }, power];
    }
    let energy = TINY;
    for (let n = 0; n < samples.i.length; n++) energy += samples.i[n] ** 2 + samples.q[n] ** 2;
    return { ...best, coherence: Math.sqrt(bestPower) / energy };
  }
}
