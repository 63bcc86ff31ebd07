import { dot, type EarthFixedState, type Vector } from '../common/orbit.js';
import type { Aim, Direction } from '../common/passes.js';
import { roundTo } from '../common/units.js';
import type { Target } from './catalogue.js';

/** A place on the Earth: degrees north and east, and metres above the WGS 84 ellipsoid. */
export interface Location {
  latitude: number;
  longitude: number;
  altitude: number;
}

export interface Look extends Direction {
  rangeKm: number;
  /** Positive while the satellite recedes. */
  rangeRateKmPerSecond: number;
}

const EQUATORIAL_RADIUS_KM = 6378.137;
const FLATTENING = 1 / 298.257223563;
const GEOSTATIONARY_RADIUS_KM = 42_164.17;
const DEGREE = Math.PI / 180;

/** The sky as one place sees it: geometric, without refraction. */
export class Observer {
  private readonly positionKm: Vector;
  private readonly east: Vector;
  private readonly north: Vector;
  private readonly up: Vector;

  constructor({ latitude, longitude, altitude }: Location) {
    const [sinLat, cosLat] = [Math.sin(latitude * DEGREE), Math.cos(latitude * DEGREE)];
    const [sinLon, cosLon] = [Math.sin(longitude * DEGREE), Math.cos(longitude * DEGREE)];
    const eccentricitySquared = FLATTENING * (2 - FLATTENING);
    const primeVerticalKm = EQUATORIAL_RADIUS_KM / Math.sqrt(1 - eccentricitySquared * sinLat ** 2);
    const fromAxisKm = (primeVerticalKm + altitude / 1000) * cosLat;
    const zKm = (primeVerticalKm * (1 - eccentricitySquared) + altitude / 1000) * sinLat;
    this.positionKm = [fromAxisKm * cosLon, fromAxisKm * sinLon, zKm];
    this.east = [-sinLon, cosLon, 0];
    this.north = [-sinLat * cosLon, -sinLat * sinLon, cosLat];
    this.up = [cosLat * cosLon, cosLat * sinLon, sinLat];
  }

  lookAt({ positionKm: [x, y, z], velocityKmPerSecond }: EarthFixedState): Look {
    const sight: Vector = [x - this.positionKm[0], y - this.positionKm[1], z - this.positionKm[2]];
    const [east, north, up] = [dot(sight, this.east), dot(sight, this.north), dot(sight, this.up)];
    const rangeKm = Math.sqrt(dot(sight, sight));
    return {
      azimuth: (Math.atan2(east, north) / DEGREE + 360) % 360,
      elevation: Math.atan2(up, Math.hypot(east, north)) / DEGREE,
      rangeKm,
      rangeRateKmPerSecond: dot(sight, velocityKmPerSecond) / rangeKm,
    };
  }

  /** The angle from upright, clockwise about the line of sight, at which the Earth's axis appears: -90 to 90. */
  skewToward({ azimuth, elevation }: Direction): number {
    const [axisNorth, axisUp] = [this.north[2], this.up[2]];
    const rightward = -axisNorth * Math.sin(azimuth * DEGREE);
    const upward =
      axisUp * Math.cos(elevation * DEGREE) - axisNorth * Math.cos(azimuth * DEGREE) * Math.sin(elevation * DEGREE);
    return ((Math.atan2(rightward, upward) / DEGREE + 270) % 180) - 90;
  }
}

/** To a tenth of a degree, which is finer than any antenna here is aimed. */
export function roundedDirection({ azimuth, elevation }: Direction): Direction {
  return { azimuth: roundTo(azimuth, 1) % 360, elevation: roundTo(elevation, 1) };
}

/** Where to aim for each geostationary member, highest first. One that is out of sight has a negative elevation. */
export function aimsAt({ members }: Target, location: Location): Aim[] {
  const observer = new Observer(location);
  const aims = members.flatMap(({ name, longitudeDegrees }) => {
    if (longitudeDegrees === undefined) return [];
    const angle = longitudeDegrees * DEGREE;
    const look = observer.lookAt({
      positionKm: [GEOSTATIONARY_RADIUS_KM * Math.cos(angle), GEOSTATIONARY_RADIUS_KM * Math.sin(angle), 0],
      velocityKmPerSecond: [0, 0, 0],
    });
    return [{ satellite: name, ...roundedDirection(look), skew: roundTo(observer.skewToward(look), 1) }];
  });
  return aims.sort((a, b) => b.elevation - a.elevation);
}
