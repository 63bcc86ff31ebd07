import type { Static } from '@sinclair/typebox';
import { UsageError } from '../common/errors.js';
import { listOf } from '../common/text.js';
import { MODE_NAMES, modeNamed } from '../pipeline/modes/index.js';
import { lookUpSatellite } from '../sky/catalogue.js';
import { isBlank, readValue, SettingError, type SettingPath } from './read-value.js';
import { Config, ReceiverConfig } from './schema.js';
import { locationOf } from './station-schema.js';

export const SIMULATOR = 'simulator';

/** Runs a check, and lays any fault that it finds at this setting. */
export function blame<T>(path: SettingPath, check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof UsageError && !(error instanceof SettingError)
      ? new SettingError(path, `cannot work: ${error.message}`)
      : error;
  }
}

/** The frequency stays unset: a satellite may have several, and a recording has its own. */
function withSatelliteDefaults(
  config: Static<typeof ReceiverConfig>,
  path: SettingPath,
): Static<typeof ReceiverConfig> & { mode: string } {
  const { satellite } = config;
  const target = satellite === undefined ? undefined : blame([...path, 'satellite'], () => lookUpSatellite(satellite));
  if (!target && config.minElevation !== undefined)
    throw new SettingError([...path, 'minElevation'], 'is for the passes of a satellite. Name one, or remove it.');
  const mode = config.mode ?? target?.mode;
  if (mode === undefined) {
    const why = target ? `, and the catalogue does not know what ${target.title} sends` : '';
    throw new SettingError([...path, 'mode'], `is missing${why}. Choose ${listOf(MODE_NAMES)}.`);
  }
  if (!target) return { ...config, mode };
  return { ...config, mode, satellite: target.name, symbolRate: config.symbolRate ?? target.symbolRate };
}

/** Checks one receiver's settings, which may be text, and fills in the defaults of its mode. */
export function resolveReceiver(raw: unknown, path: SettingPath = []): ReceiverConfig {
  const config = withSatelliteDefaults(readValue(ReceiverConfig, raw, path), path);
  const mode = modeNamed(config.mode);
  const simulated = config.source === SIMULATOR;
  const symbolRate = config.symbolRate ?? (simulated ? mode.simulated.symbolRate : mode.defaultSymbolRate);
  if (symbolRate === null)
    throw new SettingError(
      [...path, 'symbolRate'],
      `is needed, as ${mode.title} has no standard one. Give the sender's, such as 9600.`,
    );
  if (config.simulation && !simulated)
    throw new SettingError([...path, 'simulation'], 'is for the source "simulator" only. Remove it.');
  const options = readValue(mode.optionsSchema, config.options, [...path, 'options']);
  blame([...path, 'options'], () => mode.checkOptions?.(options, symbolRate));
  return { ...config, symbolRate, options };
}

export function resolveConfig(raw: unknown): Config {
  const config = readValue(Config, raw);
  locationOf(config.station);
  const receivers = config.receivers.map((receiver, index) => resolveReceiver(receiver, ['receivers', index]));
  receivers.forEach(({ id, source }, index) => {
    const earlier = receivers.slice(0, index);
    if (earlier.some((other) => other.id === id))
      throw new SettingError(['receivers', index, 'id'], `"${id}" is taken by another receiver. Give each its own.`);
    if (source === '-' && earlier.some((other) => other.source === source)) {
      throw new SettingError(
        ['receivers', index, 'source'],
        'is standard input, which another receiver reads already. Use a named pipe for one of them.',
      );
    }
  });
  const statedKeys = (raw as { receivers: object[] }).receivers.map((receiver) =>
    Object.entries(receiver).flatMap(([key, value]) => (isBlank(value) ? [] : key)),
  );
  return { server: config.server, station: config.station, receivers, statedKeys };
}
