import { modeNamed } from '../pipeline/modes/index.js';
import { resolveReceiver, SIMULATOR } from './resolve.js';
import type { ReceiverConfig } from './schema.js';

const DEMO_MODES = ['lrpt', 'dsr', 'isdb-s', 'burst'];

/** What `serve` runs when it is given nothing. */
export function demoReceivers(): ReceiverConfig[] {
  return DEMO_MODES.map(modeNamed).map(({ name, simulated }) =>
    resolveReceiver({
      id: name,
      source: SIMULATOR,
      mode: name,
      options: simulated.options,
      simulation: { fadeToDb: simulated.fadeToDb },
    }),
  );
}
