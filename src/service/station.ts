import { setTimeout as sleep } from 'node:timers/promises';
import type { Config, ReceiverConfig } from '../config/schema.js';
import type { Logger } from 'pino';
import { checkOutputs, openOutput } from './outputs/index.js';
import type { Output } from './outputs/output.js';
import { ReceiverService } from './receiver-service.js';
import { checkSources, sourceFor } from './sources.js';

/** Radios are opened one at a time, but a source that takes longer than this does not hold up the rest. */
const TURN_MS = 2000;

/** Refuses a configuration that can never work. It opens nothing. */
export function checkStation(config: Config): void {
  checkSources(config);
  checkOutputs(config);
}

/** The receivers of one daemon. */
export class Station {
  readonly receivers: ReceiverService[] = [];
  private stopped = false;

  /** Rejects with a UsageError if a receiver can never work; call `stop` then too. A radio that is away is no fault. */
  async start(configs: ReceiverConfig[], logger: Logger): Promise<void> {
    for (const config of configs) {
      const outputs: Output[] = [];
      let receiver: ReceiverService | undefined;
      try {
        for (const output of config.outputs) outputs.push(await openOutput(output));
        if (this.stopped) return;
        receiver = new ReceiverService(config, sourceFor(config), outputs, { daemon: true }, logger);
      } finally {
        if (!receiver) await Promise.all(outputs.map((output) => output.close()));
      }
      this.receivers.push(receiver);
      await Promise.race([receiver.reception.started, sleep(TURN_MS, undefined, { ref: false })]);
    }
    await Promise.all(this.receivers.map(({ reception }) => reception.started));
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await Promise.all(this.receivers.map((receiver) => receiver.stop()));
  }
}
