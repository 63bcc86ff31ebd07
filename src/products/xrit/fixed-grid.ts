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

  /** The place that a pixel shows, in degrees. Null for space. */
  locate(column: number, line: number): { latitude: number; longitude: number } | null {
    const { navigation } = this;
    const x = ((column - navigation.centreColumn) / navigation.columnsPerDegree) * RADIANS_PER_DEGREE;
    const y = ((navigation.centreLine - line) / navigation.linesPerDegree) * RADIANS_PER_DEGREE;
    const cosineX = Math.cos(x);
    const cosineY = Math.cos(y);
    const depth = cosineX * cosineY;
    const east = Math.sin(x) * (this.sweep === 'x' ? 1 : cosineY);
    const north = Math.sin(y) * (this.sweep === 'y' ? 1 : cosineX);
    // The nearer of the two points where the line of sight meets the ellipsoid.
    const square = 1 + (OBLATENESS - 1) * north * north;
    const half = ORBIT_RADIUS_KM * depth;
    const rangeKm = (half - Math.sqrt(half * half - square * (ORBIT_RADIUS_KM ** 2 - EQUATOR_RADIUS_KM ** 2))) / square;
    if (!(rangeKm > 0)) return null;
    const towards = ORBIT_RADIUS_KM / rangeKm - depth;
    return {
      latitude: Math.atan((OBLATENESS * north) / Math.sqrt(towards * towards + east * east)) / RADIANS_PER_DEGREE,
      longitude: navigation.longitude + Math.atan(east / towards) / RADIANS_PER_DEGREE,
    };
  }
}
