import type { Command } from 'commander';
import { readValue } from '../config/read-value.js';
import { parseLocation, StationConfig } from '../config/station-schema.js';
import { asFlags, type Flags } from './flags.js';

export function addLocationFlag(command: Command): Command {
  return command.option(
    '--location <lat,lon>',
    'where the antenna is, in degrees; south and west are negative',
    // Checked at once: a map's "52.2, 0.1" is two words, and Commander would only count one argument too many.
    (text) => (parseLocation(text), text),
  );
}

export function addStationFlags(command: Command): Command {
  return addLocationFlag(command)
    .option('--orbits <file or url>', 'orbital elements, as TLE or OMM (default: from CelesTrak)')
    .option('--directory <dir>', 'where pictures, passes and orbits are kept (default: phaselock-data)');
}

/** The station that a command line describes. What it leaves out comes from `base`, or else is the default. */
export function stationFromFlags({ location, orbits, directory }: Flags, base?: StationConfig): StationConfig {
  const settings = {
    ...base,
    ...(location !== undefined && parseLocation(String(location))),
    ...(orbits !== undefined && { orbits }),
    ...(directory !== undefined && { directory }),
  };
  return asFlags(() => readValue(StationConfig, settings));
}
