import { UsageError } from '../common/errors.js';
import { modeNamed } from '../pipeline/modes/index.js';
import { readValue, SettingError, type SettingPath } from './read-value.js';
import { Config, ReceiverConfig } from './schema.js';

export const SIMULATOR = 'simulator';

/** A radio's name without a serial stands for any that is free, and may be repeated. */
const ONE_RADIO = /^(hackrf|rtl-sdr|rtl-tcp):/;

/** Runs a check, and lays any fault that it finds at this setting. */
export function blame(path: SettingPath, check: () => void): void {
  try {
    check();
  } catch (error) {
    throw error instanceof UsageError && !(error instanceof SettingError)
      ? new SettingError(path, `cannot work: ${error.message}`)
      : error;
  }
}

/** Checks one receiver's settings, which may be text, and fills in the defaults of its mode. */
export function resolveReceiver(raw: unknown, path: SettingPath = []): ReceiverConfig {
  const config = readValue(ReceiverConfig, raw, path);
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
    if (ONE_RADIO.test(source) && earlier.some((other) => other.source === source)) {
      throw new SettingError(
        ['receivers', index, 'source'],
        'is a radio that another receiver uses already. Give each receiver its own.',
      );
    }
  });
  return { server: config.server, receivers };
}
