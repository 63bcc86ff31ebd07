export type Vector = readonly [x: number, y: number, z: number];

/** Where a satellite is and how it moves, in axes that are fixed to the Earth (ECEF). */
export interface EarthFixedState {
  positionKm: Vector;
  /** As seen from the turning Earth. */
  velocityKmPerSecond: Vector;
}

/** Takes a name from the catalogue. Null if no usable orbit is known for that time. */
export type OrbitLookup = (satellite: string, timeMs: number) => EarthFixedState | null;
