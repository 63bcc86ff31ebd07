import { EQUATOR_RADIUS_KM, OBLATENESS, RADIANS_PER_DEGREE, surfacePointKm, type Projection } from '../map/earth.js';
import type { Navigation } from './headers.js';

const ORBIT_RADIUS_KM = EQUATOR_RADIUS_KM + 35_786.023;

/**
 * The view from a geostationary satellite. GOES-R sweeps about x (its Product Definition and Users' Guide, 5.1.2.8),
 * and Himawari about y (CGMS 03, 4.4). Axes: from the Earth to the satellite, east, and north.
 */
export class FixedGrid {
  constructor(
    private readonly navigation: Navigation,
    private readonly sweep: 'x' | 'y' = 'x',
  ) {}

  /** The grid of the picture when each square of `factor` pixels has become one. */
  reduced(factor: number): FixedGrid {
    const { longitude, columnsPerDegree, linesPerDegree, centreColumn, centreLine } = this.navigation;
    const centre = (place: number): number => (place + 0.5) / factor - 0.5;
    const scales = { columnsPerDegree: columnsPerDegree / factor, linesPerDegree: linesPerDegree / factor };
    return new FixedGrid(
      { longitude, ...scales, centreColumn: centre(centreColumn), centreLine: centre(centreLine) },
      this.sweep,
    );
  }

  readonly project: Projection = (latitude, longitude) => {
    const { navigation } = this;
    const [towardsKm, eastKm, northKm] = surfacePointKm(latitude, longitude - navigation.longitude);
    if (towardsKm * ORBIT_RADIUS_KM < EQUATOR_RADIUS_KM ** 2) return null;
    const depthKm = ORBIT_RADIUS_KM - towardsKm;
    const east = Math.atan2(eastKm, this.sweep === 'x' ? Math.hypot(depthKm, northKm) : depthKm);
    const north = Math.atan2(northKm, this.sweep === 'y' ? Math.hypot(depthKm, eastKm) : depthKm);
    return [
      navigation.centreColumn + (east / RADIANS_PER_DEGREE) * navigation.columnsPerDegree,
      navigation.centreLine - (north / RADIANS_PER_DEGREE) * navigation.linesPerDegree,
    ];
  };

  /** Gives a function that writes the latitude and longitude of each pixel of a line, in degrees. NaN is space. */
  lineLocator(width: number): (line: number, latitudes: Float32Array, longitudes: Float32Array) => void {
    const { longitude, columnsPerDegree, linesPerDegree, centreColumn, centreLine } = this.navigation;
    const angles = Float64Array.from(
      { length: width },
      (_, x) => ((x - centreColumn) / columnsPerDegree) * RADIANS_PER_DEGREE,
    );
    const sines = angles.map(Math.sin);
    const cosines = angles.map(Math.cos);
    const sweepsX = this.sweep === 'x';
    const tangentKm2 = ORBIT_RADIUS_KM ** 2 - EQUATOR_RADIUS_KM ** 2;
    return (line, latitudes, longitudes) => {
      const angle = ((centreLine - line) / linesPerDegree) * RADIANS_PER_DEGREE;
      const sine = Math.sin(angle);
      const cosine = Math.cos(angle);
      for (let x = 0; x < width; x++) {
        const depth = cosines[x] * cosine;
        const east = sweepsX ? sines[x] : sines[x] * cosine;
        const north = sweepsX ? sine * cosines[x] : sine;
        // The nearer root of the line of sight's equation with the ellipsoid.
        const square = 1 + (OBLATENESS - 1) * north * north;
        const half = ORBIT_RADIUS_KM * depth;
        const rangeKm = (half - Math.sqrt(half * half - square * tangentKm2)) / square;
        const towards = ORBIT_RADIUS_KM / rangeKm - depth;
        latitudes[x] =
          Math.atan((OBLATENESS * north) / Math.sqrt(towards * towards + east * east)) / RADIANS_PER_DEGREE;
        longitudes[x] = longitude + Math.atan(east / towards) / RADIANS_PER_DEGREE;
      }
    };
  }
}
