import type { Command } from 'commander';
import { groupByRadio } from '../service/radios/sharing.js';
import { loadStation } from '../service/station.js';

async function check(path: string): Promise<void> {
  const { config, plugged } = await loadStation(path);
  const { server, station } = config;
  // Each with the settings of its radio, whichever receiver gave those.
  const agreed = groupByRadio(config, plugged).flatMap(({ configs }) => configs);
  const receivers = config.receivers.map(({ id }) => agreed.find((receiver) => receiver.id === id));
  const { stringify } = await import('yaml');
  process.stdout.write(stringify({ server: { ...server, token: server.token && '(hidden)' }, station, receivers }));
}

export function addCheck(program: Command): void {
  program
    .command('check')
    .description('check a configuration, and print it with its defaults')
    .argument('<file>', 'a YAML configuration')
    .action(check);
}
