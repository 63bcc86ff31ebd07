import { distance } from 'fastest-levenshtein';
import { UsageError } from '../common/errors.js';
import { listOf, printable } from '../common/text.js';

export interface Satellite {
  /** Outside the catalogue, its NORAD number. */
  name: string;
  norad: number;
  /** Of a geostationary one; east is positive. */
  longitudeDegrees?: number;
}

/** What `satellite` names: one satellite, or several that send the same signal. */
export interface Target {
  name: string;
  title: string;
  members: readonly Satellite[];
  /** Only a low orbit has passes. The others are always listened for. */
  orbit: 'low' | 'geostationary' | 'fleet';
  mode?: string;
  /** All that it may be sending on, the usual one first. */
  frequencies: readonly number[];
  /** Left out where the mode finds it. */
  symbolRate?: number;
}

const METEOR_M2_3 = { name: 'meteor-m2-3', norad: 57166 };
const METEOR_M2_4 = { name: 'meteor-m2-4', norad: 59051 };
const GOES_18 = { name: 'goes-18', norad: 51850, longitudeDegrees: -137.0 };
const GOES_19 = { name: 'goes-19', norad: 60133, longitudeDegrees: -75.2 };

const LRPT = { orbit: 'low', mode: 'lrpt', frequencies: [137.9e6, 137.1e6] } as const;
const HRIT = { orbit: 'geostationary', mode: 'hrit', frequencies: [1694.1e6], symbolRate: 927e3 } as const;
/** The frequency is the middle of its channels. */
const ORBCOMM = { orbit: 'fleet', mode: 'orbcomm', frequencies: [137.5e6], symbolRate: 4800 } as const;

export const CATALOGUE: readonly Target[] = [
  { name: 'meteor', title: 'Both Meteor-M weather satellites', members: [METEOR_M2_3, METEOR_M2_4], ...LRPT },
  { name: METEOR_M2_3.name, title: 'Meteor-M No. 2-3', members: [METEOR_M2_3], ...LRPT },
  { name: METEOR_M2_4.name, title: 'Meteor-M No. 2-4', members: [METEOR_M2_4], ...LRPT },
  { name: 'goes', title: 'Either GOES weather satellite', members: [GOES_18, GOES_19], ...HRIT },
  { name: GOES_18.name, title: 'GOES West', members: [GOES_18], ...HRIT },
  { name: GOES_19.name, title: 'GOES East', members: [GOES_19], ...HRIT },
  { name: 'orbcomm', title: 'The Orbcomm fleet', members: [], ...ORBCOMM },
];

/** The satellite of exactly this name, if the catalogue has it. */
export function satelliteNamed(name: string): Satellite | undefined {
  return CATALOGUE.flatMap(({ members }) => members).find((member) => member.name === name);
}

/** So that "METEOR-M2 3", as files of elements have it, is meteor-m2-3. */
function lettersAndDigitsOf(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

function nearestNames(given: string): string[] {
  const distances = CATALOGUE.map(({ name }) => distance(given, lettersAndDigitsOf(name)));
  const least = Math.min(...distances, Math.max(2, given.length / 2));
  return CATALOGUE.filter((_, index) => distances[index] <= least).map(({ name }) => name);
}

function targetNumbered(norad: number): Target {
  const name = String(norad);
  const known = CATALOGUE.find(({ members }) => members.length === 1 && members[0].norad === norad);
  return known ?? { name, title: `NORAD ${name}`, members: [{ name, norad }], orbit: 'low', frequencies: [] };
}

export function lookUpSatellite(nameOrNorad: string): Target {
  const text = nameOrNorad.trim().slice(0, 60);
  if (/^0*[1-9]\d{0,8}$/.test(text)) return targetNumbered(Number(text));
  const given = lettersAndDigitsOf(text);
  const target = CATALOGUE.find(({ name }) => lettersAndDigitsOf(name) === given);
  if (target) return target;
  if (/^noaa/.test(given))
    throw new UsageError(
      "NOAA's APT is analogue, which phaselock does not receive. For pictures on 137 MHz, give meteor.",
    );
  const nearest = nearestNames(given);
  const guess = nearest.length > 0 ? `Did you mean ${listOf(nearest)}? ` : '';
  const names = CATALOGUE.map(({ name }) => name);
  throw new UsageError(
    `No satellite is named "${printable(text)}". ${guess}Give ${listOf([...names, 'a NORAD number'])}.`,
  );
}
