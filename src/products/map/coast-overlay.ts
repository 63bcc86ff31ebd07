import type { Raster } from '../../common/pictures.js';
import type { Colour } from '../picture/raster.js';
import { coastlines, type MapScale } from './atlas.js';
import type { Projection } from './earth.js';

const COAST_COLOUR: Colour = [255, 214, 102];
const COAST_OPACITY = 0.8;
/** The atlas has no straight coast this long. Such a piece is a cut along the date line or around the pole. */
const LONGEST_PIECE_DEGREES = 3;

/** A straight piece of coast, in pixels. */
export type CoastPiece = readonly [fromX: number, fromY: number, toX: number, toY: number];

/** The coasts that fall on a picture. */
export function projectCoasts(scale: MapScale, project: Projection, { width, height }: Raster): CoastPiece[] {
  const pieces: CoastPiece[] = [];
  for (const line of coastlines(scale)) {
    let previous: ReturnType<Projection> = null;
    for (let n = 0; n < line.length; n += 2) {
      let point = project(line[n + 1], line[n]);
      if (point && !(Math.abs(point[0] - width / 2) < width && Math.abs(point[1] - height / 2) < height + 50))
        point = null;
      if (previous && point && Math.abs(line[n + 1] - line[n - 1]) < LONGEST_PIECE_DEGREES) {
        pieces.push([previous[0], previous[1], point[0], point[1]]);
      }
      previous = point;
    }
  }
  return pieces;
}

/** Draws on a colour picture, with lines that are antialiased as Wu's are (1991). */
export function drawCoasts({ width, height, pixels }: Raster, pieces: readonly CoastPiece[]): void {
  // Where pieces meet, the greater coverage counts and not the sum, or an intricate coast would be a blot.
  const coverage = new Map<number, number>();
  const cover = (x: number, y: number, share: number): void => {
    if (x < 0 || x >= width || y < 0 || y >= height) return;
    coverage.set(y * width + x, Math.max(Math.round(255 * share), coverage.get(y * width + x) ?? 0));
  };
  for (const [fromX, fromY, toX, toY] of pieces) {
    const isSteep = Math.abs(toY - fromY) > Math.abs(toX - fromX);
    const [from, to, fromAcross, toAcross] = isSteep ? [fromY, toY, fromX, toX] : [fromX, toX, fromY, toY];
    const slope = (toAcross - fromAcross) / (to - from || 1);
    for (let along = Math.ceil(Math.min(from, to)); along <= Math.max(from, to); along++) {
      const across = fromAcross + slope * (along - from);
      for (let near = Math.floor(across); near <= across + 1; near++) {
        const share = Math.min(1, 1.3 * (1 - Math.abs(near - across)));
        cover(isSteep ? near : along, isSteep ? along : near, share);
      }
    }
  }
  for (const [place, share] of coverage) {
    for (let colour = 0, at = 3 * place; colour < 3; colour++, at++) {
      pixels[at] += ((COAST_COLOUR[colour] - pixels[at]) * COAST_OPACITY * share) / 255;
    }
  }
}
