import { Type, type Static } from '@sinclair/typebox';
import { UsageError } from '../common/errors.js';
import { Group } from '../common/schema.js';
import { printable } from '../common/text.js';
import type { Location } from '../sky/geometry.js';
import { readValue, SettingError } from './read-value.js';

/** The horizon: a receiver that is listening costs little, and a good site hears a satellite as it rises. */
export const DEFAULT_MIN_ELEVATION = 0;

export const MinElevation = Type.Number({
  minimum: 0,
  maximum: 90,
  description: `Degrees above the horizon at which a pass starts and ends; else ${DEFAULT_MIN_ELEVATION}`,
});

export const KeepConfig = Group(
  {
    gigabytes: Type.Optional(Type.Number({ minimum: 1e-6, description: 'The most that the files may take up' })),
    days: Type.Optional(Type.Number({ minimum: 1e-3, description: 'The age at which a file is deleted' })),
  },
  'When to delete the oldest pictures and passes. Without it, nothing is deleted',
);
export type KeepConfig = Static<typeof KeepConfig>;

export const StationConfig = Group({
  latitude: Type.Optional(Type.Number({ minimum: -90, maximum: 90, description: 'In degrees; south is negative' })),
  longitude: Type.Optional(Type.Number({ minimum: -180, maximum: 180, description: 'In degrees; west is negative' })),
  altitude: Type.Number({ minimum: -500, maximum: 10_000, default: 0, description: 'In metres' }),
  orbits: Type.Optional(
    Type.String({ minLength: 1, description: 'A file or a URL of elements, as TLE or OMM; else CelesTrak is asked' }),
  ),
  directory: Type.String({ minLength: 1, default: 'phaselock-data', description: 'For pictures, passes and orbits' }),
  keep: Type.Optional(KeepConfig),
});
export type StationConfig = Static<typeof StationConfig>;

/** Null for a station that has not said where it is. Throws a SettingError for half a location. */
export function locationOf({ latitude, longitude, altitude }: StationConfig): Location | null {
  if (latitude !== undefined && longitude !== undefined) return { latitude, longitude, altitude };
  if (latitude === undefined && longitude === undefined) return null;
  const [given, missing] = latitude === undefined ? ['longitude', 'latitude'] : ['latitude', 'longitude'];
  throw new SettingError(['station', given], `is given without ${missing}. Give both, or neither.`);
}

const COORDINATE = /^([+-]?)(\d+\.?\d*|\.\d+)\s*°?\s*([NSEW]?)$/i;

/** Signed degrees, or unsigned ones with the letter of their hemisphere. */
function degreesOf(text: string, [positive, negative]: string): number | null {
  const [, sign, digits, letter = ''] = COORDINATE.exec(text.trim().replace('−', '-').toUpperCase()) ?? [];
  if (!digits || (letter && (sign || (letter !== positive && letter !== negative)))) return null;
  return sign === '-' || letter === negative ? -Number(digits) : Number(digits);
}

/** Reads `--location LAT,LON`. */
export function parseLocation(text: string): { latitude: number; longitude: number } {
  const parts = text.split(',');
  const [latitude, longitude] = parts.length === 2 ? [degreesOf(parts[0], 'NS'), degreesOf(parts[1], 'EW')] : [];
  if (typeof latitude !== 'number' || typeof longitude !== 'number')
    throw new UsageError(
      `--location cannot be "${printable(text.slice(0, 60))}". Give latitude and longitude in degrees, with south ` +
        'and west negative and no space between them, such as 52.2,0.1 or -33.9,-70.7.',
    );
  try {
    readValue(StationConfig, { latitude, longitude });
  } catch (error) {
    throw error instanceof SettingError ? new UsageError(`--location: the ${error.message}`) : error;
  }
  return { latitude, longitude };
}
