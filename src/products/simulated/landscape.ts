import { gradient, mix, type Colour } from '../picture/raster.js';
import { labelAt } from './label.js';
import { cloudCover, fractalNoise, smoothstep } from './noise.js';

const DEEP_TO_SHALLOW: Colour[] = [
  [8, 22, 58],
  [10, 30, 72],
  [14, 44, 90],
  [30, 92, 122],
];
const WET_TO_DRY: Colour[] = [
  [30, 66, 36],
  [62, 96, 48],
  [124, 122, 72],
  [188, 160, 108],
];
const WHITE: Colour = [250, 250, 252];
const BLACK: Colour = [6, 10, 20];
const LABEL_KM_PER_UNIT = 5;
const LABEL_EVERY_KM = 260;
const LABEL_APART_KM = 1700;

/** An invented world from above, with its label. The place is given from the track and from the start of the pass. */
export function landscapeAt(acrossKm: number, alongKm: number, seed: number): Colour {
  // One label in the middle, then one on each side, in turn.
  const isPair = Math.floor(alongKm / LABEL_EVERY_KM) % 2 === 1;
  const fromLabelKm = isPair ? acrossKm - (Math.sign(acrossKm) * LABEL_APART_KM) / 2 : acrossKm;
  const label = labelAt(fromLabelKm / LABEL_KM_PER_UNIT, (alongKm % LABEL_EVERY_KM) / LABEL_KM_PER_UNIT);
  if (label) return WHITE;

  const x = acrossKm / 520;
  const y = alongKm / 520;
  const height = fractalNoise(x, y, seed, 8);
  let ground = gradient(DEEP_TO_SHALLOW, Math.exp(6 * height));
  if (height > 0) {
    const slope = fractalNoise(x + 0.004, y + 0.004, seed, 8) - height;
    ground = gradient(WET_TO_DRY, 0.3 + 0.4 * height + 0.6 * fractalNoise(x, y, seed + 50, 6));
    ground = mix(ground, slope > 0 ? WHITE : BLACK, 5 * Math.abs(slope) * smoothstep(-0.2, 0.6, height));
  }
  const seen = mix(ground, WHITE, cloudCover(1.3 * x, 1.3 * y, seed, 8));
  return label === null ? seen : mix(seen, BLACK, 0.7);
}
