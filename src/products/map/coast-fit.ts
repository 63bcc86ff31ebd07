import type { Raster } from '../../common/pictures.js';
import { clamp } from '../../common/units.js';
import type { CoastPiece } from './coast-overlay.js';

/** How far the map may be moved each way. Elements a week old and the satellite's roll make about half of it. */
const REACH_PIXELS = 24;
/** Each probe compares the two pixels this far to either side of the coast. */
const PROBE_PIXELS = 2;
/** Along such a stretch of coast, the land is brighter than the sea or darker, but not both. */
const PROBES_PER_STRETCH = 24;
const MOST_STRETCHES = 150;
const LEAST_STRETCHES = 8;
/** The edge of a cloud counts no more than a faint coast. */
const MOST_CONTRAST = 6;
/** A clear coast scores about 11 times the mean of all shifts, and a map of the wrong place less than 4. */
const LEAST_PEAK_TO_MEAN = 5;

/**
 * The shift that lays a map's coasts on a picture's own, by correlating them with its gradient.
 * None, unless one shift stands out: under cloud, the orbit's word is the best there is.
 */
export function fitCoasts(plane: Raster, pieces: readonly CoastPiece[]): [x: number, y: number] {
  const stretches = stretchesOf(plane, pieces);
  if (stretches.length < LEAST_STRETCHES) return [0, 0];
  const side = 2 * REACH_PIXELS + 1;
  const shiftOf = (n: number): [number, number] => [(n % side) - REACH_PIXELS, Math.floor(n / side) - REACH_PIXELS];
  const scores = Array.from({ length: side * side }, (_, n) => {
    const [x, y] = shiftOf(n);
    return score(plane.pixels, stretches, y * plane.width + x);
  });
  const best = Math.max(...scores);
  const mean = scores.reduce((sum, each) => sum + each) / scores.length;
  return best > LEAST_PEAK_TO_MEAN * mean ? shiftOf(scores.indexOf(best)) : [0, 0];
}

function score(pixels: Uint8Array, stretches: Int32Array[], shift: number): number {
  let total = 0;
  for (const probes of stretches) {
    let contrast = 0;
    for (let n = 0; n < probes.length; n += 2) {
      const left = pixels[probes[n] + shift];
      const right = pixels[probes[n + 1] + shift];
      if (left > 0 && right > 0) contrast += clamp(left - right, -MOST_CONTRAST, MOST_CONTRAST);
    }
    total += contrast * contrast;
  }
  return total;
}

/** Each holds the places of its probes' left and right pixels in turn. */
function stretchesOf({ width, height, pixels }: Raster, pieces: readonly CoastPiece[]): Int32Array[] {
  const margin = REACH_PIXELS + PROBE_PIXELS + 1;
  const placeOf = (x: number, y: number): number => Math.round(y) * width + Math.round(x);
  const stretches: Int32Array[] = [];
  let probes: number[] = [];
  let along = 0;
  for (const [fromX, fromY, toX, toY] of pieces) {
    const length = Math.hypot(toX - fromX, toY - fromY);
    const [normalX, normalY] = [(PROBE_PIXELS * (toY - fromY)) / length, (PROBE_PIXELS * (fromX - toX)) / length];
    for (; along < length; along += PROBE_PIXELS) {
      const x = fromX + ((toX - fromX) * along) / length;
      const y = fromY + ((toY - fromY) * along) / length;
      if (x < margin || x >= width - margin || y < margin || y >= height - margin || !pixels[placeOf(x, y)]) continue;
      probes.push(placeOf(x + normalX, y + normalY), placeOf(x - normalX, y - normalY));
      if (probes.length < 2 * PROBES_PER_STRETCH) continue;
      stretches.push(Int32Array.from(probes));
      probes = [];
    }
    along -= length;
  }
  const stride = Math.ceil(stretches.length / MOST_STRETCHES);
  return stretches.filter((_, n) => n % stride === 0);
}
