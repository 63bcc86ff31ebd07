import { accessSync, constants } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { modeNamed } from '../pipeline/modes/index.js';
import { resolveReceiver, SIMULATOR } from './resolve.js';
import type { ReceiverConfig } from './schema.js';
import type { StationConfig } from './station-schema.js';

const DEMO_MODES = ['lrpt', 'dsr', 'isdb-s', 'burst'];
const METEOR_HZ = 137.9e6;

/** The demo makes a picture every 90 s. They get a folder of their own, so that its `keep` deletes no real one. */
export function demoStation(station: StationConfig): StationConfig {
  const keep = { gigabytes: 0.1 };
  try {
    accessSync('.', constants.W_OK);
    return { ...station, keep, directory: join(station.directory, 'demo') };
  } catch {
    return { ...station, keep, directory: join(tmpdir(), `phaselock-demo-${process.getuid?.() ?? 0}`) };
  }
}

/** What `serve` runs when it is given nothing. */
export function demoReceivers(): ReceiverConfig[] {
  return DEMO_MODES.map(modeNamed).map(({ name, simulated }) =>
    resolveReceiver({
      id: name,
      source: SIMULATOR,
      mode: name,
      ...(name === 'lrpt' && { frequency: METEOR_HZ }),
      options: simulated.options,
      simulation: { fadeToDb: simulated.fadeToDb },
    }),
  );
}
