import { MODES } from '../pipeline/modes/index.js';
import { resolveReceiver, SIMULATOR } from './resolve.js';
import type { ReceiverConfig } from './schema.js';

const DEMO_MODES = ['dsr', 'isdb-s', 'burst'];

/** What `serve` runs when it is given nothing. */
export function demoReceivers(): ReceiverConfig[] {
  return MODES.filter(({ name }) => DEMO_MODES.includes(name)).map(({ name, simulated }) =>
    resolveReceiver({
      id: name,
      source: SIMULATOR,
      mode: name,
      options: simulated.options,
      simulation: { fadeToDb: simulated.fadeToDb },
    }),
  );
}
