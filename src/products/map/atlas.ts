// Natural Earth's land (public domain), from the package world-atlas. Nothing is read until a map is drawn.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Topology } from 'topojson-specification';

/** A scale of 1 to 10 million, or to 50 million. */
export type MapScale = '10m' | '50m';

const loaded = new Map<MapScale, Float32Array[]>();

/** Each is longitude, latitude, longitude, … in degrees. Together they close, and may cross the date line. */
export function coastlines(scale: MapScale): Float32Array[] {
  let lines = loaded.get(scale);
  if (!lines) {
    const require = createRequire(import.meta.url);
    const { transform } = require('topojson-client') as typeof import('topojson-client');
    // Not through require(), whose cache would keep the parsed file, at many times the size of the result.
    const land = JSON.parse(readFileSync(require.resolve(`world-atlas/land-${scale}.json`), 'utf8')) as Topology;
    const toDegrees = transform(land.transform ?? null);
    lines = land.arcs.map((arc) => {
      const line = new Float32Array(2 * arc.length);
      arc.forEach((point, n) => line.set(toDegrees(point, n > 0), 2 * n));
      return line;
    });
    loaded.set(scale, lines);
  }
  return lines;
}

const MASK_COLUMNS = 8192;
const MASK_ROWS = MASK_COLUMNS / 2;
const CELLS_PER_DEGREE = MASK_COLUMNS / 360;
let landMask: Uint8Array | undefined;

/** To about 5 km. It takes degrees. */
export function isLand(latitude: number, longitude: number): boolean {
  landMask ??= fillLand();
  const cell = cellAt(latitude, Math.floor((longitude + 180) * CELLS_PER_DEGREE));
  return ((landMask[cell >> 3] >> (cell & 7)) & 1) === 1;
}

function cellAt(latitude: number, column: number): number {
  const row = Math.min(MASK_ROWS - 1, Math.floor((90 - latitude) * CELLS_PER_DEGREE));
  return row * MASK_COLUMNS + (column & (MASK_COLUMNS - 1));
}

/** One bit a cell, by the even-odd rule down each meridian from the North Pole, which is at sea. */
function fillLand(): Uint8Array {
  const mask = new Uint8Array((MASK_COLUMNS * MASK_ROWS) / 8);
  for (const line of coastlines('50m')) {
    for (let n = 2; n < line.length; n += 2) {
      const from = (line[n - 2] + 180) * CELLS_PER_DEGREE;
      const to = (line[n] + 180 - 360 * Math.round((line[n] - line[n - 2]) / 360)) * CELLS_PER_DEGREE;
      for (let column = Math.round(Math.min(from, to)); column < Math.round(Math.max(from, to)); column++) {
        const cell = cellAt(line[n - 1] + ((line[n + 1] - line[n - 1]) * (column + 0.5 - from)) / (to - from), column);
        mask[cell >> 3] ^= 1 << (cell & 7);
      }
    }
  }
  for (let n = MASK_COLUMNS / 8; n < mask.length; n++) mask[n] ^= mask[n - MASK_COLUMNS / 8];
  return mask;
}
