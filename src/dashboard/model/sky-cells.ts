import type { PassPoint } from '../../common/passes.js';

export const RING_DEGREES = 10;
/** From the horizon up. Fewer towards the zenith, so that all cells are about as large in the plot. */
const CELLS_A_RING = [48, 44, 40, 32, 28, 20, 16, 8, 4];

export interface SkyCell {
  /** Of its lower edge. */
  elevation: number;
  /** Of its anticlockwise edge. */
  azimuth: number;
  widthDegrees: number;
  /** The median of what was measured there, with silence counted as lowest. Null where that is silence. */
  esn0Db: number | null;
}

/** Gathers the points of passes into cells of the sky. A cell that no pass crossed is left out. */
export function skyCells(points: readonly PassPoint[]): SkyCell[] {
  const cells = new Map<string, Omit<SkyCell, 'esn0Db'> & { readings: number[] }>();
  for (const { azimuth, elevation, esn0Db } of points) {
    if (azimuth === null || elevation === null || elevation < 0) continue;
    const ring = Math.min(Math.floor(elevation / RING_DEGREES), CELLS_A_RING.length - 1);
    const widthDegrees = 360 / CELLS_A_RING[ring];
    const sector = Math.floor(azimuth / widthDegrees) % CELLS_A_RING[ring];
    const key = `${ring} ${sector}`;
    const cell = cells.get(key) ?? {
      elevation: ring * RING_DEGREES,
      azimuth: sector * widthDegrees,
      widthDegrees,
      readings: [],
    };
    cell.readings.push(esn0Db ?? -Infinity);
    cells.set(key, cell);
  }
  return [...cells.values()].map(({ readings, ...place }) => {
    const median = Float64Array.from(readings).sort()[readings.length >> 1];
    return { ...place, esn0Db: median === -Infinity ? null : median };
  });
}
