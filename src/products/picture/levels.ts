import type { Raster } from '../../common/pictures.js';
import { clamp } from '../../common/units.js';

const SAMPLES_PER_PLANE = 200_000;

/** The distribution of grey levels in some planes. Zero, which is "nothing came", is left out. */
export class Levels {
  /** The share of the pixels at or below each level. */
  private readonly cumulative = new Float64Array(256);

  constructor(planes: readonly Raster[]) {
    const { cumulative } = this;
    for (const { pixels } of planes) {
      const stride = Math.floor(pixels.length / SAMPLES_PER_PLANE) | 1;
      for (let n = 0; n < pixels.length; n += stride) cumulative[pixels[n]]++;
    }
    cumulative[0] = 0;
    for (let level = 1; level < 256; level++) cumulative[level] += cumulative[level - 1];
    const total = cumulative[255] || 1;
    for (let level = 0; level < 256; level++) cumulative[level] /= total;
  }

  quantile(share: number): number {
    return Math.max(
      0,
      this.cumulative.findIndex((below) => below >= share),
    );
  }

  /**
   * Maps a level to 0..1: a linear stretch between the extremes, blended with histogram equalisation by the share
   * `equalised`. The range is at least `leastRange` levels, so that a blank scene does not become noise.
   */
  stretch(equalised: number, leastRange: number): (level: number) => number {
    const lowest = this.quantile(0.002);
    const range = this.quantile(0.998) - lowest;
    const weight = equalised * Math.min(1, range / leastRange);
    return (level) => {
      const linear = clamp((level - lowest) / Math.max(range, leastRange), 0, 1);
      const rank = (this.cumulative[level] + this.cumulative[Math.max(0, level - 1)]) / 2;
      return linear + weight * (rank - linear);
    };
  }
}
