// Where the pixels of the MSU-MR scanner lie on the Earth.
import { dot, EARTH_RADIANS_PER_SECOND, type EarthFixedState, type Vector } from '../../common/orbit.js';
import { clamp } from '../../common/units.js';
import { OBLATENESS, RADIANS_PER_DEGREE, surfacePointKm } from '../map/earth.js';
import { LINE_PIXELS, ROW_LINES, ROW_MS } from './format.js';

const RADIANS_PER_PIXEL = (110.1 * RADIANS_PER_DEGREE) / LINE_PIXELS;
const NADIR_PIXEL = (LINE_PIXELS - 1) / 2;
const LINE_MS = ROW_MS / ROW_LINES;

/** For undoing the squeeze, any Meteor is 820 km above a sphere. */
const EARTH_RADIUS_KM = 6371;
const ORBIT_RADII = 1 + 820 / EARTH_RADIUS_KM;
/** The track moves this far from one line to the next. */
export const LINE_KM = 1.012;

/** How far a pixel is from the track, along the ground. It is negative towards pixel 0. */
export function groundKmOf(pixel: number): number {
  const angle = (pixel - NADIR_PIXEL) * RADIANS_PER_PIXEL;
  return EARTH_RADIUS_KM * (Math.asin(ORBIT_RADII * Math.sin(angle)) - angle);
}

export function pixelAt(groundKm: number): number {
  const arc = groundKm / EARTH_RADIUS_KM;
  return NADIR_PIXEL + Math.atan2(Math.sin(arc), ORBIT_RADII - Math.cos(arc)) / RADIANS_PER_PIXEL;
}

/** The scanner's place and axes at one line. */
interface Pose {
  positionKm: Vector;
  down: Vector;
  forward: Vector;
  right: Vector;
}

/** Over ten seconds, a straight line between two poses is true to 0.1 km. */
const LINES_PER_POSE = 64;
/** Further from the satellite than the edge of the scan is. */
const OUT_OF_SIGHT_KM = 2000;

const minus = (a: Vector, b: Vector): Vector => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

function unitCross(a: Vector, b: Vector): Vector {
  return unit([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]);
}

function unit([x, y, z]: Vector): Vector {
  const length = Math.hypot(x, y, z);
  return [x / length, y / length, z / length];
}

/** The satellite holds its attitude to the orbit's plane, and does not yaw to follow the turning Earth. */
function poseOf({ positionKm, velocityKmPerSecond: [vx, vy, vz] }: EarthFixedState): Pose {
  const [x, y, z] = positionKm;
  const down = unit([-x, -y, -z * OBLATENESS]);
  const right = unitCross(down, [vx - EARTH_RADIANS_PER_SECOND * y, vy + EARTH_RADIANS_PER_SECOND * x, vz]);
  return { positionKm, down, right, forward: unitCross(right, down) };
}

/** The ground that one pass covers. */
export class Swath {
  /** The first pose is one step before line 0. */
  private constructor(private readonly poses: Pose[]) {}

  /** Null unless the orbit is known all through the pass. */
  static of(locate: (timeMs: number) => EarthFixedState | null, startMs: number, lines: number): Swath | null {
    const poses: Pose[] = [];
    for (let line = -LINES_PER_POSE; line < lines + 2 * LINES_PER_POSE; line += LINES_PER_POSE) {
      const state = locate(startMs + line * LINE_MS);
      if (!state) return null;
      poses.push(poseOf(state));
    }
    return new Swath(poses);
  }

  /** At the middle of the pass. */
  get isNorthbound(): boolean {
    return this.poses[this.poses.length >> 1].forward[2] > 0;
  }

  /** Where a place lies in a channel's picture, or just outside it. Null if it is well outside. It takes degrees. */
  find(latitude: number, longitude: number): { line: number; pixel: number } | null {
    const { poses } = this;
    const pointKm = surfacePointKm(latitude, longitude);
    const aheadKm = ({ positionKm, forward }: Pose): number => dot(pointKm, forward) - dot(positionKm, forward);
    let before = 0;
    let after = poses.length - 1;
    if (!(aheadKm(poses[before]) >= 0 && aheadKm(poses[after]) < 0)) return null;
    while (after - before > 1) {
      const middle = (before + after) >> 1;
      if (aheadKm(poses[middle]) >= 0) before = middle;
      else after = middle;
    }
    if (Math.hypot(...minus(pointKm, poses[before].positionKm)) > OUT_OF_SIGHT_KM) return null;
    const share = clamp(aheadKm(poses[before]) / (aheadKm(poses[before]) - aheadKm(poses[after])), 0, 1);
    const [first, second] = [poses[before], poses[after]].map(({ positionKm, right, down }) => {
      const sight = minus(pointKm, positionKm);
      return Math.atan2(dot(sight, right), dot(sight, down));
    });
    const angle = first + share * (second - first);
    return { line: (before - 1 + share) * LINES_PER_POSE, pixel: NADIR_PIXEL - angle / RADIANS_PER_PIXEL };
  }
}
