import { Fourier } from '../../dsp/fourier.js';
import { segmentsOf } from './carrier-finder.js';
import { createSeries, removeChirp, stripData, TINY, type Chirp, type Series } from './series.js';
import type { WindowShape } from './window-spectrum.js';

const PADDING = 4;
/** A signal this coherent is strong enough for each piece of the window to show whether it follows the carrier. */
const STRONG_COHERENCE = 0.8;
/** A piece does not if it has this share of the strongest one's energy, and less than this coherence. */
const [STRAY_ENERGY_SHARE, STRAY_COHERENCE] = [0.4, 0.4];

export interface FittedCarrier extends Chirp {
  /** The share of the window's power that follows it as PSK: near 1 for a clean signal, about 0.1 for noise. */
  coherence: number;
  /** Whether all of the signal clearly follows it, which rules out a step of frequency. */
  steady: boolean;
}

/** Fits one frequency and one drift to a whole window, coherently, once the finder has come close. */
export class CarrierFit {
  private readonly fourier: Fourier;
  private readonly stripped: Series;
  private readonly straightened: Series;
  private readonly energies: Float64Array;
  private readonly chirpReach: number;

  constructor(private readonly shape: WindowShape) {
    const segments = segmentsOf(shape);
    const points = Math.max(32, 8 * segments);
    this.fourier = new Fourier(PADDING * points);
    this.stripped = createSeries(points);
    this.straightened = createSeries(points);
    this.energies = new Float64Array(points);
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
    const coherence = Math.sqrt(bestPower) / this.measureEnergy(samples);
    return { ...best, coherence, steady: coherence > STRONG_COHERENCE && !this.hasStrayPiece(best) };
  }

  /** Fills `energies`, and returns their sum. */
  private measureEnergy({ i, q }: Series): number {
    const { energies } = this;
    let total = TINY;
    for (let point = 0, n = 0; point < energies.length; point++) {
      let energy = 0;
      for (const end = n + i.length / energies.length; n < end; n++) energy += i[n] ** 2 + q[n] ** 2;
      total += energies[point] = energy;
    }
    return total;
  }

  private hasStrayPiece({ cycles, chirpRate }: Chirp): boolean {
    const { straightened, energies } = this;
    const { order } = this.shape;
    removeChirp(this.stripped, { cycles: order * cycles, chirpRate: order * chirpRate }, straightened);
    const least = STRAY_ENERGY_SHARE * Math.max(...energies);
    const [x, y] = [straightened.i, straightened.q].map((rail) => rail.reduce((sum, value) => sum + value));
    const size = Math.hypot(x, y);
    return energies.some(
      (energy, n) => energy > least && straightened.i[n] * x + straightened.q[n] * y < STRAY_COHERENCE * energy * size,
    );
  }
}
