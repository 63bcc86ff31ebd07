import type { Raster } from '../../common/pictures.js';
import { clamp } from '../../common/units.js';
import { LINE_PIXELS, ROW_LINES, STRIP_PIXELS } from './format.js';

/** Lines that are bridged from their edges alone, and with another channel to give the detail. */
const LONGEST_BLIND_GAP = 3 * ROW_LINES;
const LONGEST_GUIDED_GAP = 12 * ROW_LINES;
/** A blind bridge is smoothed sideways by this many pixels for each line from its edge, or it would be streaked. */
const BLUR_PER_LINE = 1.5;

/** Strips that are missing one above another: lines from `top` to before `bottom`. */
interface Gap {
  left: number;
  top: number;
  bottom: number;
}

/**
 * Fills small gaps in planes where zero means missing. Channels are sent one after another, so a lost frame seldom
 * takes the same place from all: what one still has guides the others.
 */
export function fillGaps(planes: readonly Raster[]): void {
  const fillGuided = (): void => {
    for (const plane of planes) {
      for (const gap of gapsOf(plane, LONGEST_GUIDED_GAP)) {
        const guide = planes.find((other) => covers(other, gap));
        if (guide) bridgeWithGuide(plane, guide, gap);
      }
    }
  };
  fillGuided();
  for (const plane of planes) {
    const gaps = gapsOf(plane, LONGEST_BLIND_GAP);
    for (const gap of gaps) bridge(plane, gap);
    if (gaps.length > 0) fillGuided();
  }
}

/** Those with a line above or below them. */
function gapsOf({ height, pixels }: Raster, longest: number): Gap[] {
  const gaps: Gap[] = [];
  for (let left = 0; left < LINE_PIXELS; left += STRIP_PIXELS) {
    for (let top = 0, bottom = 0; top < height; top = bottom += ROW_LINES) {
      while (bottom < height && pixels[bottom * LINE_PIXELS + left] === 0) bottom += ROW_LINES;
      if (bottom > top && bottom - top <= longest && bottom - top < height) gaps.push({ left, top, bottom });
    }
  }
  return gaps;
}

/** The lines above and below a gap. At an end of the picture, one stands for both. */
function edgesOf({ height }: Raster, { top, bottom }: Gap): [above: number, below: number] {
  return [top > 0 ? top - 1 : bottom, bottom < height ? bottom : top - 1];
}

function covers(plane: Raster, gap: Gap): boolean {
  const has = (line: number): boolean => plane.pixels[line * LINE_PIXELS + gap.left] > 0;
  for (let line = gap.top; line < gap.bottom; line += ROW_LINES) if (!has(line)) return false;
  return edgesOf(plane, gap).every(has);
}

function bridge(plane: Raster, gap: Gap): void {
  const { pixels } = plane;
  const meanAround = (line: number, x: number, distance: number): number => {
    const reach = Math.floor(distance * BLUR_PER_LINE);
    let sum = 0;
    let count = 0;
    for (let n = Math.max(0, x - reach); n <= Math.min(LINE_PIXELS - 1, x + reach); n++) {
      sum += pixels[line * LINE_PIXELS + n];
      if (pixels[line * LINE_PIXELS + n] > 0) count++;
    }
    return sum / count;
  };
  interpolate(plane, gap, (edge, x, line) => meanAround(edge, x, Math.min(line - gap.top, gap.bottom - 1 - line)));
}

/** Takes the guide's detail, scaled by the regression of the plane on the guide along the gap's edges. */
function bridgeWithGuide(plane: Raster, guide: Raster, gap: Gap): void {
  const places = edgesOf(plane, gap).flatMap((line) =>
    Array.from({ length: STRIP_PIXELS }, (_, x) => line * LINE_PIXELS + gap.left + x),
  );
  const mean = (value: (place: number) => number): number =>
    places.reduce((sum, place) => sum + value(place), 0) / places.length;
  const guideMean = mean((place) => guide.pixels[place]);
  const covariance = mean((place) => (guide.pixels[place] - guideMean) * plane.pixels[place]);
  const variance = mean((place) => (guide.pixels[place] - guideMean) ** 2);
  // Where the edges are too flat to tell, the channels are taken to vary alike.
  const priorVariance = 4;
  const gain = (covariance + priorVariance) / (variance + priorVariance);
  interpolate(plane, gap, (edge, x, line) => {
    const place = edge * LINE_PIXELS + x;
    return plane.pixels[place] + gain * (guide.pixels[line * LINE_PIXELS + x] - guide.pixels[place]);
  });
}

/** Fades from what the upper edge predicts for each pixel to what the lower one does. */
function interpolate(plane: Raster, gap: Gap, predict: (edge: number, x: number, line: number) => number): void {
  const [above, below] = edgesOf(plane, gap);
  for (let line = gap.top; line < gap.bottom; line++) {
    const share = (line - gap.top + 1) / (gap.bottom - gap.top + 1);
    for (let x = gap.left; x < gap.left + STRIP_PIXELS; x++) {
      const level = (1 - share) * predict(above, x, line) + share * predict(below, x, line);
      plane.pixels[line * LINE_PIXELS + x] = clamp(Math.round(level), 1, 255);
    }
  }
}
