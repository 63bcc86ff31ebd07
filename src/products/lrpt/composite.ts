import type { Raster } from '../../common/pictures.js';
import { drawCoasts, projectCoasts } from '../map/coast-overlay.js';
import type { Projection } from '../map/earth.js';
import { blankRaster, clamp } from '../picture/raster.js';
import { LINE_PIXELS } from './format.js';
import { fillGaps } from './gaps.js';
import { groundKmOf, LINE_KM, pixelAt, type Swath } from './geolocation.js';
import { chooseLook } from './looks.js';
import type { Pass } from './pass.js';

/** With pixels as wide on the ground as the lines are apart. */
export const COMPOSITE_WIDTH = 2 * Math.floor(-groundKmOf(0) / LINE_KM);

export interface Composite {
  raster: Raster;
  name: string;
  channels: number[];
}

/** With a swath, it is north up and has coastlines. */
export function composite(pass: Pass, swath: Swath | null): Composite {
  const { name, channels, paint } = chooseLook(pass);
  const planes = channels.map((channel) => pass.plane(channel, 1));
  fillGaps(planes);
  const raster = unsqueeze(paint(planes), COMPOSITE_WIDTH, swath?.isNorthbound ?? false);
  if (swath) drawCoasts(raster, projectCoasts('10m', projectionOf(swath, raster), raster));
  return { raster, name, channels };
}

/** The composite at a small size, without the steps that take time. */
export function previewOf(pass: Pass, swath: Swath | null, mostPixels: number): Composite {
  const { name, channels, paint } = chooseLook(pass);
  const step = Math.ceil(Math.max(COMPOSITE_WIDTH, pass.lines) / mostPixels);
  const painted = paint(channels.map((channel) => pass.plane(channel, 1, step)));
  return {
    raster: unsqueeze(painted, Math.ceil(COMPOSITE_WIDTH / step), swath?.isNorthbound ?? false),
    name,
    channels,
  };
}

/** Resamples each line from even steps of angle to even steps on the ground, and may turn the whole by half a turn. */
function unsqueeze({ height, pixels: from }: Raster, width: number, isTurned: boolean): Raster {
  const kmPerColumn = ((isTurned ? -LINE_KM : LINE_KM) * COMPOSITE_WIDTH) / width;
  // In 256ths of a pixel.
  const sources = Int32Array.from({ length: width }, (_, x) =>
    clamp(256 * pixelAt((x - (width - 1) / 2) * kmPerColumn), 0, 256 * (LINE_PIXELS - 1) - 1),
  );
  const raster = blankRaster(width, height, 3);
  const { pixels } = raster;
  for (let y = 0, to = 0; y < height; y++) {
    const lineAt = (isTurned ? height - 1 - y : y) * LINE_PIXELS;
    for (let x = 0; x < width; x++) {
      const share = sources[x] & 255;
      for (let at = 3 * (lineAt + (sources[x] >> 8)), end = at + 3; at < end; at++) {
        pixels[to++] = (from[at] * (256 - share) + from[at + 3] * share + 128) >> 8;
      }
    }
  }
  return raster;
}

function projectionOf(swath: Swath, { width, height }: Raster): Projection {
  const sign = swath.isNorthbound ? -1 : 1;
  return (latitude, longitude) => {
    const found = swath.find(latitude, longitude);
    if (!found) return null;
    const x = (width - 1) / 2 + (sign * groundKmOf(found.pixel)) / LINE_KM;
    return [x, sign > 0 ? found.line : height - 1 - found.line];
  };
}
