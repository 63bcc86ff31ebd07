// Which channels of a pass to show, and in what colours.
import type { Raster } from '../../common/pictures.js';
import { clamp } from '../../common/units.js';
import { Levels } from '../picture/levels.js';
import { blankRaster, gradient, paletteOf, type Colour } from '../picture/raster.js';
import type { Pass } from './pass.js';

export interface Look {
  name: string;
  channels: number[];
  /** Takes a plane for each of the channels. Where nothing came, the result is black. */
  paint: (planes: Raster[]) => Raster;
}

/** It is day when a quarter of the visible pixels are above this level. In the dark they are at about 12. */
const DAYLIGHT_LEVEL = 28;
/** With a fifth of them at this level or below, the pass crosses into the night. */
const DARK_LEVEL = 16;
/** Beside daylight, the thermal channel is dimmed, so that night still looks like night. */
const NIGHT_BRIGHTNESS = 0.5;
/** A channel with less than this share of the best one's packets is passed over, as after a change of channels. */
const LEAST_SHARE = 0.5;
const WARM_TO_COLD: Colour[] = [
  [4, 12, 34],
  [24, 52, 92],
  [88, 116, 146],
  [176, 190, 204],
  [255, 255, 255],
];

export function chooseLook(pass: Pass): Look {
  const ratios = pass.receivedRatios();
  const least = LEAST_SHARE * Math.max(...ratios.values());
  const usable = (channels: number[]): number[] => channels.filter((channel) => (ratios.get(channel) ?? 0) >= least);
  const visible = usable([3, 2, 1]);
  const thermal = usable([5, 4, 6]).slice(0, 1);
  const sampled = visible.map((channel) => pass.plane(channel, 1, Math.ceil(pass.lines / 64)));
  const levels = new Levels(sampled);
  if (thermal.length > 0 && levels.quantile(0.75) <= DAYLIGHT_LEVEL) {
    return { name: 'thermal', channels: thermal, paint: paintThermal };
  }
  const name = visible.length > 1 ? 'colour' : 'visible';
  if (thermal.length === 0 || levels.quantile(0.2) > DARK_LEVEL)
    return { name, channels: visible, paint: paintDaylight };
  return { name, channels: [...visible, ...thermal], paint: paintTwilight };
}

/** The scanner sends warm as bright. People expect white clouds. */
function paintThermal([plane]: Raster[]): Raster {
  const stretch = new Levels([plane]).stretch(0.35, 16);
  const palette = paletteOf((level) => (level === 0 ? [0, 0, 0] : gradient(WARM_TO_COLD, 1 - stretch(level))));
  const painted = blankRaster(plane.width, plane.height, 3);
  const { pixels } = painted;
  for (let n = 0; n < plane.pixels.length; n++) {
    for (let colour = 0; colour < 3; colour++) pixels[3 * n + colour] = palette[3 * plane.pixels[n] + colour];
  }
  return painted;
}

/** Three channels are red, green and blue. One curve serves them all, so that clouds stay white. */
function paintDaylight(planes: Raster[]): Raster {
  const stretch = new Levels(planes).stretch(0.3, 48);
  const curve = Uint8ClampedArray.from({ length: 256 }, (_, level) => 255 * (0.03 + 0.97 * stretch(level)) ** 0.8);
  const first = planes[0].pixels;
  const middle = planes[planes.length >> 1].pixels;
  const last = planes[planes.length - 1].pixels;
  const painted = blankRaster(planes[0].width, planes[0].height, 3);
  const { pixels } = painted;
  for (let n = 0; n < first.length; n++) {
    if (first[n] === 0 || middle[n] === 0 || last[n] === 0) continue;
    let red = curve[first[n]];
    let green = curve[middle[n]];
    let blue = curve[last[n]];
    if (planes.length === 2) {
      // Plants are brighter in the infrared than in the visible, water is darker, and clouds are alike in both.
      const visible = blue;
      const excess = red - visible;
      red = visible + (excess > 0 ? 0.35 : 0.9) * excess;
      green = visible + (excess > 0 ? 0.7 : 0.35) * excess;
      blue = visible - (excess > 0 ? 0.25 : 0.4) * excess;
    }
    pixels[3 * n] = clamp(red, 0, 255);
    pixels[3 * n + 1] = clamp(green, 0, 255);
    pixels[3 * n + 2] = clamp(blue, 0, 255);
  }
  return painted;
}

/** The last plane is thermal, and shows the clouds where the sun does not. */
function paintTwilight(planes: Raster[]): Raster {
  const painted = paintDaylight(planes.slice(0, -1));
  const night = paintThermal(planes.slice(-1)).pixels;
  const [{ pixels: light }, { pixels: thermal }] = planes.slice(-2);
  const { pixels } = painted;
  for (let n = 0; n < light.length; n++) {
    if (light[n] >= 2 * DAYLIGHT_LEVEL || light[n] === 0 || thermal[n] === 0) continue;
    const darkness = Math.min(1, (2 * DAYLIGHT_LEVEL - light[n]) / (2 * DAYLIGHT_LEVEL - DARK_LEVEL));
    for (let at = 3 * n; at < 3 * n + 3; at++)
      pixels[at] += darkness * Math.max(0, NIGHT_BRIGHTNESS * night[at] - pixels[at]);
  }
  return painted;
}
