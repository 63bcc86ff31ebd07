import type { Raster } from '../../common/pictures.js';
import { clamp } from '../../common/units.js';

export type Colour = readonly [red: number, green: number, blue: number];

export function blankRaster(width: number, height: number, colours: 1 | 3 = 1): Raster {
  return { width, height, colours, pixels: new Uint8Array(width * height * colours) };
}

export function mix(from: Colour, to: Colour, share: number): Colour {
  const part = (n: number): number => from[n] + (to[n] - from[n]) * share;
  return [part(0), part(1), part(2)];
}

/** The colour at `position`, from 0 to 1, of a gradient through evenly spaced colours. */
export function gradient(colours: readonly Colour[], position: number): Colour {
  const place = clamp(position, 0, 1) * (colours.length - 1);
  const below = Math.min(Math.floor(place), colours.length - 2);
  return mix(colours[below], colours[below + 1], place - below);
}

/** Red, green and blue for each of 256 levels. */
export function paletteOf(colourOf: (level: number) => Colour): Uint8ClampedArray {
  const palette = new Uint8ClampedArray(3 * 256);
  for (let level = 0; level < 256; level++) palette.set(colourOf(level), 3 * level);
  return palette;
}
