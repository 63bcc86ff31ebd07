import type { Command } from 'commander';
import type { Aim } from '../common/passes.js';
import { listOf } from '../common/text.js';
import { locationOf } from '../config/station-schema.js';
import { CATALOGUE, type Target } from '../sky/catalogue.js';
import { aimsAt } from '../sky/geometry.js';
import { inColumns } from './columns.js';
import type { Flags } from './flags.js';
import { addLocationFlag, stationFromFlags } from './station-flags.js';

function rowOf({ name, title, members, frequencies, mode = '' }: Target): string[] {
  const norads = members.map(({ norad }) => norad).join(', ');
  return [name, norads, `${listOf(frequencies.map((hertz) => hertz / 1e6))} MHz`, mode, title];
}

function describeAim({ satellite, azimuth, elevation, skew }: Aim): string {
  if (elevation < 0) return `${satellite} is below the horizon here.\n`;
  const turn = `${Math.abs(skew)}° ${skew < 0 ? 'anticlockwise' : 'clockwise'}`;
  return `${satellite}: azimuth ${azimuth}° from true north, elevation ${elevation}°, skew ${turn} from behind the dish.\n`;
}

async function satellites(flags: Flags): Promise<void> {
  const { loadConfig } = await import('../config/load.js');
  const configured = flags.config === undefined ? undefined : loadConfig(String(flags.config)).station;
  const location = locationOf(stationFromFlags(flags, configured));
  const targets = CATALOGUE.map((target) => ({ ...target, aims: location ? aimsAt(target, location) : [] }));
  if (flags.json) {
    process.stdout.write(`${JSON.stringify(targets, null, 2)}\n`);
    return;
  }
  const table = inColumns([['NAME', 'NORAD', 'FREQUENCY', 'MODE', ''], ...targets.map(rowOf)]);
  const aims = targets.flatMap(({ members, aims }) => (members.length === 1 ? aims : []));
  const aiming = aims.map(describeAim).join('') || 'Add --location LAT,LON to see where to aim for GOES.\n';
  process.stdout.write(`${table}\n${aiming}To receive one, run: phaselock serve rtl-sdr --satellite NAME\n`);
}

export function addSatellites(program: Command): void {
  addLocationFlag(program.command('satellites').description('list the satellites that are known by name'))
    .option('--config <file>', 'a YAML configuration, for its location')
    .option('--json', 'print them as JSON')
    .action(satellites);
}
