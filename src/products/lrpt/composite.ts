import type { Raster } from '../../common/pictures.js';
import { clamp } from '../../common/units.js';
import { fitCoasts } from '../map/coast-fit.js';
import { drawCoasts, projectCoasts, type CoastPiece } from '../map/coast-overlay.js';
import type { Projection } from '../map/earth.js';
import { blankRaster } from '../picture/raster.js';
import { release } from '../release.js';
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
  const painted = paint(planes);
  const raster = unsqueeze(painted, COMPOSITE_WIDTH, swath?.isNorthbound ?? false);
  // Water is darkest against land in the near infrared.
  if (swath) drawCoasts(raster, coastsOn(planes[Math.max(0, channels.indexOf(2))], swath));
  for (const { pixels } of [painted, ...planes]) release(pixels);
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

/** The coasts in the composite's pixels. They are fitted before the squeeze is undone, where a roll is a plain shift. */
function coastsOn(plane: Raster, swath: Swath): CoastPiece[] {
  const project: Projection = (latitude, longitude) => {
    const found = swath.find(latitude, longitude);
    return found && Math.abs(found.pixel - LINE_PIXELS / 2) < 0.52 * LINE_PIXELS ? [found.pixel, found.line] : null;
  };
  const pieces = projectCoasts('10m', project, plane);
  const [pixelShift, lineShift] = fitCoasts(plane, pieces);
  const sign = swath.isNorthbound ? -1 : 1;
  const xOf = (pixel: number): number => (COMPOSITE_WIDTH - 1) / 2 + (sign * groundKmOf(pixel + pixelShift)) / LINE_KM;
  const yOf = (line: number): number => (sign > 0 ? line + lineShift : plane.height - 1 - line - lineShift);
  return pieces.map(([fromX, fromY, toX, toY]) => [xOf(fromX), yOf(fromY), xOf(toX), yOf(toY)]);
}
