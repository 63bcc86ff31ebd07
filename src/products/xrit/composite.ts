import type { Raster } from '../../common/pictures.js';
import { isLand } from '../map/atlas.js';
import { drawCoasts, projectCoasts } from '../map/coast-overlay.js';
import { Levels } from '../picture/levels.js';
import { blankRaster, gradient, mix, paletteOf, type Colour } from '../picture/raster.js';
import { release } from '../release.js';
import type { FixedGrid } from './fixed-grid.js';
import type { FileHeaders } from './headers.js';

/** A full disk becomes a third as wide. */
const MOST_SIDE = 2200;
/** Land and sea are looked up at the corners of such cells, and inside only where those differ. */
const CELL_PIXELS = 4;
const SURFACE = { sea: 0, land: 1, space: 2 };
/** A lost line takes the place of a neighbour up to this far away. */
const FILL_REACH_LINES = 4;

/** The channels of GOES's ABI and Himawari's AHI are numbered alike, as far as these go. */
const LAST_SUNLIT_CHANNEL = 6;
const WATER_VAPOUR_CHANNELS = [8, 9, 10];

/** From the warmest ground to the coldest tops of clouds, in even steps. */
const WARMEST_KELVIN = 315;
const COLDEST_KELVIN = 205;
const SEA_WARM_TO_COLD: Colour[] = [
  [2, 10, 40],
  [8, 28, 72],
  [62, 96, 142],
  [140, 160, 186],
  [196, 205, 218],
  [232, 236, 242],
  [255, 255, 255],
];
const LAND_WARM_TO_COLD: Colour[] = [
  [128, 102, 54],
  [62, 88, 44],
  [104, 124, 96],
  [160, 170, 164],
  ...SEA_WARM_TO_COLD.slice(4),
];
const DRY_TO_MOIST: Colour[] = [
  [150, 84, 20],
  [36, 30, 40],
  [38, 84, 150],
  [160, 200, 226],
  [255, 255, 255],
];
const BLACK: Colour = [0, 0, 0];
const WHITE: Colour = [255, 255, 255];

interface View {
  channel: number | null;
  kelvin: FileHeaders['kelvin'];
  grid: FixedGrid | null;
}

/** One channel in colours that suit it. With a grid, land and sea are tinted, and the coasts drawn. */
export function composite(data: Raster, view: View): Raster {
  const factor = Math.ceil(Math.max(data.width, data.height) / MOST_SIDE);
  const plane = reduce(data, factor);
  const { width, height } = plane;
  const grid = view.grid?.reduced(factor);
  const palettes = new Uint8Array(3 * 3 * 256);
  coloursOf(view, new Levels([plane])).forEach((colourOf, surface) => {
    palettes.set(
      paletteOf((level) => (level === 0 ? BLACK : colourOf(level))),
      3 * 256 * surface,
    );
  });
  const surfaces = grid ? surfacesOf(grid, width, height) : new Uint8Array(width * height);
  const raster = blankRaster(width, height, 3);
  const { pixels } = raster;
  for (let n = 0; n < surfaces.length; n++) {
    const entry = 3 * (256 * surfaces[n] + plane.pixels[n]);
    pixels[3 * n] = palettes[entry];
    pixels[3 * n + 1] = palettes[entry + 1];
    pixels[3 * n + 2] = palettes[entry + 2];
  }
  [plane.pixels, surfaces].forEach(release);
  if (grid) drawCoasts(raster, projectCoasts('50m', grid.project, raster));
  return raster;
}

function surfacesOf(grid: FixedGrid, width: number, height: number): Uint8Array {
  const surfaceAt = (x: number, y: number): number => {
    const place = grid.locate(x, y);
    return !place ? SURFACE.space : isLand(place.latitude, place.longitude) ? SURFACE.land : SURFACE.sea;
  };
  const cornersAt = (y: number): Uint8Array =>
    new Uint8Array(Math.ceil(width / CELL_PIXELS) + 1).map((_, cell) => surfaceAt(cell * CELL_PIXELS, y));
  const surfaces = new Uint8Array(width * height);
  let below = cornersAt(0);
  for (let top = 0; top < height; top += CELL_PIXELS) {
    const above = below;
    below = cornersAt(top + CELL_PIXELS);
    for (let left = 0, cell = 0; left < width; left += CELL_PIXELS, cell++) {
      const corner = above[cell];
      const isEven = corner === above[cell + 1] && corner === below[cell] && corner === below[cell + 1];
      for (let y = top; y < Math.min(height, top + CELL_PIXELS); y++) {
        for (let x = left; x < Math.min(width, left + CELL_PIXELS); x++) {
          surfaces[y * width + x] = isEven ? corner : surfaceAt(x, y);
        }
      }
    }
  }
  return surfaces;
}

type ColourOf = (level: number) => Colour;

function coloursOf({ channel, kelvin, grid }: View, levels: Levels): [sea: ColourOf, land: ColourOf] {
  const stretch = levels.stretch(0.2, 32);
  if (channel === null || !grid) {
    const grey: ColourOf = (level) => mix(BLACK, WHITE, stretch(level));
    return [grey, grey];
  }
  if (WATER_VAPOUR_CHANNELS.includes(channel)) {
    const vapour: ColourOf = (level) => gradient(DRY_TO_MOIST, stretch(level));
    return [vapour, vapour];
  }
  if (channel <= LAST_SUNLIT_CHANNEL) {
    // The ground's tint fades out both into the night and into the clouds.
    const tinted = (ground: Colour): ColourOf => {
      return (level) =>
        gradient([BLACK, ground, mix(ground, WHITE, 0.5), mix(ground, WHITE, 0.82), WHITE], stretch(level) ** 0.6);
    };
    return [tinted([22, 52, 104]), tinted([70, 92, 48])];
  }
  const coldness = (level: number): number => {
    if (!kelvin) return 0.1 + 0.9 * stretch(level);
    const temperature = kelvin[0] + ((kelvin[1] - kelvin[0]) * level) / 255;
    return (WARMEST_KELVIN - temperature) / (WARMEST_KELVIN - COLDEST_KELVIN);
  };
  return [
    (level) => gradient(SEA_WARM_TO_COLD, coldness(level)),
    (level) => gradient(LAND_WARM_TO_COLD, coldness(level)),
  ];
}

/** Averages the corners of each square of `factor` pixels, with each lost line replaced by the nearest that came. */
function reduce({ width, height, pixels }: Raster, factor: number): Raster {
  const lineOf = (y: number): Uint8Array => pixels.subarray(y * width, (y + 1) * width);
  const blank = new Uint8Array(width);
  const came = Array.from({ length: height }, (_, y) => Buffer.compare(lineOf(y), blank) !== 0);
  const nearest = (y: number): number => {
    for (let reach = 0; reach <= FILL_REACH_LINES; reach++) {
      if (came[y - reach]) return y - reach;
      if (came[y + reach]) return y + reach;
    }
    return y;
  };
  const reduced = blankRaster(Math.max(1, Math.floor(width / factor)), Math.max(1, Math.floor(height / factor)));
  const { width: columns, pixels: means } = reduced;
  const right = Math.min(factor, width) - 1;
  for (let y = 0; y < reduced.height; y++) {
    const upper = lineOf(nearest(y * factor));
    const lower = lineOf(nearest(Math.min(height, (y + 1) * factor) - 1));
    for (let x = 0, left = 0; x < columns; x++, left += factor) {
      means[y * columns + x] = (upper[left] + upper[left + right] + lower[left] + lower[left + right] + 2) >> 2;
    }
  }
  return reduced;
}
