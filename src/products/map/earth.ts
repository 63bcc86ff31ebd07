import type { Vector } from '../../common/orbit.js';

/** WGS 84. */
export const EQUATOR_RADIUS_KM = 6378.137;
export const POLAR_RADIUS_KM = 6356.752;
/** The square of the ratio of the two. */
export const OBLATENESS = (EQUATOR_RADIUS_KM / POLAR_RADIUS_KM) ** 2;
export const RADIANS_PER_DEGREE = Math.PI / 180;

/** Where a place on the Earth is in a picture, or null if it is out of sight. It takes degrees. */
export type Projection = (latitude: number, longitude: number) => readonly [x: number, y: number] | null;

/** A place at sea level in axes fixed to the Earth, from its geodetic latitude and its longitude in degrees. */
export function surfacePointKm(latitude: number, longitude: number): Vector {
  const sine = Math.sin(latitude * RADIANS_PER_DEGREE);
  const normalKm = EQUATOR_RADIUS_KM / Math.sqrt(1 - (1 - 1 / OBLATENESS) * sine * sine);
  const fromAxisKm = normalKm * Math.sqrt(1 - sine * sine);
  const angle = longitude * RADIANS_PER_DEGREE;
  return [fromAxisKm * Math.cos(angle), fromAxisKm * Math.sin(angle), (normalKm * sine) / OBLATENESS];
}
