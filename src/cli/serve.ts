import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import { UsageError } from '../common/errors.js';
import { demoReceivers, demoStation } from '../config/demo.js';
import { readValue, SettingError } from '../config/read-value.js';
import { ServerConfig, type Config, type ReceiverConfig } from '../config/schema.js';
import type { RadioCounts } from '../service/radios/sharing.js';
import { loadStation, Station } from '../service/station.js';
import { lookUpSatellite } from '../sky/catalogue.js';
import { stopRequested } from './exit.js';
import {
  addModeFlags,
  addSourceFlags,
  asFlags,
  receiverFromFlags,
  repeatable,
  SOURCE_HELP,
  type Flags,
} from './flags.js';
import { addStationFlags, stationFromFlags } from './station-flags.js';

/** One receiver, or one for each satellite, which has its name. */
function receiversFrom(source: string, flags: Flags): ReceiverConfig[] {
  const names = [...new Set(((flags.satellite ?? []) as string[]).map((name) => lookUpSatellite(name).name))];
  const particular = ['mode', 'frequency', 'symbolRate', 'offset', 'set'].some((key) => flags[key] !== undefined);
  if (names.length > 1 && particular)
    throw new UsageError(
      '--mode, --frequency, --symbol-rate, --offset and --set describe one signal, and several satellites are named. Leave them out, or use --config.',
    );
  if (names.length === 0) return [receiverFromFlags(source, flags)];
  return names.map((satellite) => receiverFromFlags(source, { ...flags, satellite }, satellite));
}

async function configFrom(
  source: string | undefined,
  { config: path, host, port, location, orbits, directory, ...receiverFlags }: Flags,
  command: Command,
): Promise<{ config: Config; plugged: RadioCounts }> {
  const stray = command.options.find(
    (option) =>
      option.attributeName() in receiverFlags && command.getOptionValueSource(option.attributeName()) === 'cli',
  );
  if (path !== undefined && (source !== undefined || stray)) {
    throw new UsageError(
      `--config describes all the receivers, so ${stray?.long ?? 'a source'} cannot be given beside it. Put that into the file.`,
    );
  }
  if (source === undefined && stray)
    throw new UsageError(`${stray.long} needs a source. Name one, as in: phaselock serve rtl-sdr --satellite meteor`);
  const { config: file, plugged = {} } = typeof path === 'string' ? await loadStation(path) : {};
  const overrides = Object.entries({ host, port, token: process.env.PHASELOCK_TOKEN }).filter(([, value]) => value);
  const server = asFlags(() => readValue(ServerConfig, { ...file?.server, ...Object.fromEntries(overrides) }));
  const stated = stationFromFlags({ location, orbits, directory }, file?.station);
  const station = !file && source === undefined && directory === undefined ? demoStation(stated) : stated;
  const receivers = file?.receivers ?? (source === undefined ? demoReceivers() : receiversFrom(source, receiverFlags));
  return { config: { ...file, server, station, receivers }, plugged };
}

/** Flags have no line to lay a fault at. */
function withoutPlace(error: unknown): never {
  throw error instanceof SettingError ? new UsageError(error.problem.replace(/^cannot work: /, '')) : error;
}

async function serve(source: string | undefined, flags: Flags, command: Command): Promise<void> {
  // V8 would grow the nursery by 30 MB, and each heap to four times what is live. The daemon has no use for that.
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=20');
  const stop = stopRequested();
  const { config, plugged } = await configFrom(source, flags, command);
  // The HTTP stack and the logger take a while to load, which the other commands are spared.
  const [{ startServer }, { createLogger }] = await Promise.all([import('../api/server.js'), import('./logger.js')]);
  const logger = createLogger();
  const station = new Station(config, logger);
  const server = await startServer(config.server, station, logger);
  process.on('SIGHUP', () => {
    logger.info('Opening the outputs again.');
    for (const receiver of station.receivers) receiver.reopenOutputs();
  });
  try {
    await Promise.race([
      station.start(plugged).then(() => process.stdout.write(`phaselock is at ${server.url}/\n`), withoutPlace),
      stop,
    ]);
    await stop;
    logger.info('Stopping.');
  } finally {
    await Promise.all([station.stop(), server.close()]);
  }
}

export function addServe(program: Command): void {
  const command = program
    .command('serve')
    .description('run the daemon: the demo, one receiver, some satellites, or a configuration')
    .argument('[source]', SOURCE_HELP)
    .option('--config <file>', 'a YAML configuration')
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--port <port>', 'the port to listen on (default: 8400)')
    .option('--satellite <name>', 'a name from "phaselock satellites", or a NORAD number; repeatable', repeatable)
    .option('--min-elevation <degrees>', 'where a pass starts and ends (default: 0)')
    .option('--loop', 'play a file again and again');
  addSourceFlags(addModeFlags(addStationFlags(command))).action(serve);
}
