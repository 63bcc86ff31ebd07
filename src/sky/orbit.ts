import { createRequire } from 'node:module';
import type * as SatelliteJs from 'satellite.js';
import { EARTH_RADIANS_PER_SECOND, type EarthFixedState, type OrbitLookup } from '../common/orbit.js';
import { DAY_MS, isoTime, MINUTE_MS } from '../common/time.js';
import { satelliteNamed } from './catalogue.js';
import { elementsFor, freshnessOf, type Elements } from './elements.js';

const JULIAN_DATE_OF_1970 = 2_440_587.5;

let library: typeof SatelliteJs | undefined;
const models = new WeakMap<Elements, SatelliteJs.SatRec>();

/** Loaded at first use: it takes longer to load than most commands take to start, and few of them need it. */
export function satelliteJs(): typeof SatelliteJs {
  return (library ??= createRequire(import.meta.url)('satellite.js') as typeof SatelliteJs);
}

function modelOf(elements: Elements): SatelliteJs.SatRec {
  let model = models.get(elements);
  if (!model) {
    model = satelliteJs().json2satrec({
      NORAD_CAT_ID: elements.norad,
      EPOCH: isoTime(elements.epochMs),
      MEAN_MOTION: elements.meanMotion,
      ECCENTRICITY: elements.eccentricity,
      INCLINATION: elements.inclination,
      RA_OF_ASC_NODE: elements.ascendingNode,
      ARG_OF_PERICENTER: elements.argumentOfPericentre,
      MEAN_ANOMALY: elements.meanAnomaly,
      BSTAR: elements.bstar,
      // SGP4 uses none of these.
      ...{ OBJECT_NAME: '', OBJECT_ID: '', ELEMENT_SET_NO: 0, MEAN_MOTION_DOT: 0, MEAN_MOTION_DDOT: 0 },
    });
    models.set(elements, model);
  }
  return model;
}

/** By SGP4, however old the elements are. Null once the satellite has come down. UT1 is taken to be UTC. */
export function stateAt(elements: Elements, timeMs: number): EarthFixedState | null {
  const { sgp4, checkForDecay, gstime } = satelliteJs();
  const model = modelOf(elements);
  const inertial = sgp4(model, (timeMs - elements.epochMs) / MINUTE_MS);
  if (!inertial || checkForDecay(model) || !Number.isFinite(inertial.position.x)) return null;
  const { position, velocity } = inertial;
  const siderealAngle = gstime(JULIAN_DATE_OF_1970 + timeMs / DAY_MS);
  const [sin, cos] = [Math.sin(siderealAngle), Math.cos(siderealAngle)];
  const [x, y] = [cos * position.x + sin * position.y, cos * position.y - sin * position.x];
  return {
    positionKm: [x, y, position.z],
    velocityKmPerSecond: [
      cos * velocity.x + sin * velocity.y + EARTH_RADIANS_PER_SECOND * y,
      cos * velocity.y - sin * velocity.x - EARTH_RADIANS_PER_SECOND * x,
      velocity.z,
    ],
  };
}

export function orbitLookup(sets: readonly Elements[]): OrbitLookup {
  return (satellite, timeMs) => {
    const elements = elementsFor(sets, satelliteNamed(satellite)?.norad ?? Number(satellite), timeMs);
    return elements && freshnessOf(elements, timeMs) !== 'unusable' ? stateAt(elements, timeMs) : null;
  };
}
