import { Type } from '@sinclair/typebox';
import type { Command } from 'commander';
import { UsageError } from '../common/errors.js';
import { RAW_FORMATS, STORED_FORMATS } from '../common/samples.js';
import { listOf } from '../common/text.js';
import { readValue, SettingError } from '../config/read-value.js';
import { resolveReceiver } from '../config/resolve.js';
import { ReceiverConfig } from '../config/schema.js';
import { MODE_NAMES } from '../pipeline/modes/index.js';

/** Flags as Commander gives them: text, by their names in camel case, which are those of the configuration. */
export type Flags = Record<string, string | boolean | string[] | undefined>;

export const SOURCE_HELP =
  'a file, - (standard input), hackrf[:SERIAL], rtl-sdr[:SERIAL or INDEX], rtl-tcp://HOST[:PORT] or simulator';

export function repeatable(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Quotes what a shell would take apart, for a command that the user is told to run. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function addTuningFlags(
  command: Command,
  frequencyHelp: string,
  formats: readonly string[] = RAW_FORMATS,
): Command {
  return command
    .option('--format <format>', `${listOf(formats)}; else from the header or the name`)
    .option('--channels <use>', "iq or audio: what a file's two channels are; else told from the samples")
    .option('--sample-rate <hertz>', 'such as 2400000, 2.4e6, 2.4M or 2400k')
    .option('--frequency <hertz>', frequencyHelp)
    .option('--gain <gain>', 'dB, auto or max; for a HackRF also lna=24,vga=20,amp=on')
    .option('--ppm <ppm>', "how fast the radio's crystal runs")
    .option('--bias-tee', 'power an amplifier through the antenna cable');
}

export function addSourceFlags(command: Command): Command {
  return addTuningFlags(command, "the signal's frequency", [...RAW_FORMATS, ...STORED_FORMATS]).option(
    '--no-tune-beside',
    'tune a radio onto a narrow signal, not beside it',
  );
}

export function addModeFlags(command: Command): Command {
  return command
    .option('--mode <mode>', listOf(MODE_NAMES))
    .option('--symbol-rate <hertz>', 'needed for a mode that has no standard one')
    .option('--offset <hertz>', 'where the carrier is expected, from the centre (default: 0)')
    .option('--set <key=value>', 'an option of the mode, by its dotted path; repeatable', repeatable);
}

/** Runs something that reads settings, and words its faults in terms of flags. */
export function asFlags<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof SettingError)) throw error;
    const [key, ...rest] = error.path.map(String);
    const flag =
      key === 'options'
        ? rest.length > 0
          ? `--set ${rest.join('.')}`
          : 'These options'
        : `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    throw new UsageError(`${flag} ${error.problem}`);
  }
}

function optionsFrom(assignments: string[]): Record<string, unknown> {
  // Without prototypes, a key such as __proto__ is just one more unknown key.
  const options = Object.create(null) as Record<string, unknown>;
  for (const assignment of assignments) {
    const [, path, value] = /^(?:options\.)?([^=]+)=(.+)$/s.exec(assignment) ?? [];
    if (!path)
      throw new UsageError(`--set takes KEY=VALUE, such as serviceSync.forward=32, and was given "${assignment}".`);
    const keys = path.trim().split('.');
    const parent = keys.slice(0, -1).reduce((group, key) => {
      if (typeof group[key] !== 'object') group[key] = Object.create(null);
      return group[key] as Record<string, unknown>;
    }, options);
    parent[keys[keys.length - 1]] = value;
  }
  return options;
}

/** The flags that are also settings of a configuration. */
export function settingsAmong(flags: Flags, properties: object): Flags {
  return Object.fromEntries(Object.entries(flags).filter(([key]) => key in properties));
}

/** A receiver that a command line describes. */
export function receiverFromFlags(source: string, flags: Flags, id = 'main'): ReceiverConfig {
  const settings = settingsAmong(flags, ReceiverConfig.properties);
  return asFlags(() =>
    resolveReceiver({ ...settings, id, source, options: optionsFrom((flags.set ?? []) as string[]) }),
  );
}

export function secondsFromFlags({ seconds }: Flags): number | undefined {
  return seconds === undefined
    ? undefined
    : asFlags(() => readValue(Type.Number({ minimum: 1e-6, maximum: 1e9 }), seconds, ['seconds']));
}
