export type Vector = readonly [x: number, y: number, z: number];

export const EARTH_RADIANS_PER_SECOND = 7.292115e-5;

export function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** Where a satellite is and how it moves, in axes that are fixed to the Earth (ECEF). */
export interface EarthFixedState {
  positionKm: Vector;
  /** As seen from the turning Earth. */
  velocityKmPerSecond: Vector;
}

/** Takes a name from the catalogue. Null if no usable orbit is known for that time. */
export type OrbitLookup = (satellite: string, timeMs: number) => EarthFixedState | null;
