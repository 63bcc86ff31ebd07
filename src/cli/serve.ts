import type { Command } from 'commander';
import { UsageError } from '../common/errors.js';
import { demoReceivers } from '../config/demo.js';
import { loadConfig } from '../config/load.js';
import { readValue } from '../config/read-value.js';
import { ServerConfig, type Config } from '../config/schema.js';
import { checkStation, Station } from '../service/station.js';
import { stopRequested } from './exit.js';
import { addModeFlags, addSourceFlags, asFlags, receiverFromFlags, SOURCE_HELP, type Flags } from './flags.js';
import { stationFromFlags } from './station-flags.js';

function configFrom(
  source: string | undefined,
  { config: path, host, port, ...receiverFlags }: Flags,
  command: Command,
): Config {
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
    throw new UsageError(
      `${stray.long} needs a source. Name one, as in: phaselock serve hackrf --mode dsr --frequency 118M`,
    );
  const file = typeof path === 'string' ? loadConfig(path, checkStation) : undefined;
  const overrides = Object.entries({ host, port, token: process.env.PHASELOCK_TOKEN }).filter(([, value]) => value);
  const server = asFlags(() => readValue(ServerConfig, { ...file?.server, ...Object.fromEntries(overrides) }));
  return {
    server,
    station: stationFromFlags({}, file?.station),
    receivers: file?.receivers ?? (source === undefined ? demoReceivers() : [receiverFromFlags(source, receiverFlags)]),
  };
}

async function serve(source: string | undefined, flags: Flags, command: Command): Promise<void> {
  const stop = stopRequested();
  const config = configFrom(source, flags, command);
  const station = new Station();
  // The HTTP stack and the logger take a while to load, which the other commands are spared.
  const [{ startServer }, { createLogger }] = await Promise.all([import('../api/server.js'), import('./logger.js')]);
  const logger = createLogger();
  const server = await startServer(config.server, station.receivers, logger);
  try {
    await Promise.race([
      station.start(config.receivers, logger).then(() => process.stdout.write(`phaselock is at ${server.url}/\n`)),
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
    .description('run the daemon: the demo, one receiver, or those of a configuration')
    .argument('[source]', SOURCE_HELP)
    .option('--config <file>', 'a YAML configuration')
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--port <port>', 'the port to listen on (default: 8400)')
    .option('--loop', 'play a file again and again');
  addSourceFlags(addModeFlags(command)).action(serve);
}
