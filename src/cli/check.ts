import type { Command } from 'commander';
import { stringify } from 'yaml';
import { loadConfig } from '../config/load.js';
import { checkStation } from '../service/station.js';

function check(path: string): void {
  const { server, station, receivers } = loadConfig(path, checkStation);
  process.stdout.write(stringify({ server: { ...server, token: server.token && '(hidden)' }, station, receivers }));
}

export function addCheck(program: Command): void {
  program
    .command('check')
    .description('check a configuration, and print it with its defaults')
    .argument('<file>', 'a YAML configuration')
    .action(check);
}
