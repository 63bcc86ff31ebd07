import { blame, SIMULATOR } from '../config/resolve.js';
import type { Config, ReceiverConfig } from '../config/schema.js';
import { createSource } from '../drivers/index.js';
import type { Source } from '../drivers/source.js';
import { Simulator } from './simulator/simulator.js';
import { planTuning } from './tuning-plan.js';

/** The simulator is not among the drivers, which know nothing of signals. */
export function sourceFor(config: ReceiverConfig): Source {
  return config.source === SIMULATOR ? new Simulator(config) : createSource(config.source);
}

/** Refuses a configuration in which some source can never do what its receiver asks. It opens nothing. */
export function checkSources({ receivers }: Config): void {
  receivers.forEach((receiver, index) => blame(['receivers', index], () => planTuning(receiver, sourceFor(receiver))));
}
