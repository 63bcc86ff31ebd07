import type { ReceiverConfig } from '../config/schema.js';
import type { Logger } from './log.js';
import { openOutput } from './outputs/index.js';
import type { Output } from './outputs/output.js';
import { ReceiverService } from './receiver-service.js';
import { sourceFor } from './sources.js';

/** The receivers of one daemon. */
export class Station {
  readonly receivers: ReceiverService[] = [];

  /** Rejects with a UsageError if a receiver can never work; call `stop` then too. A radio that is away is no fault. */
  async start(configs: ReceiverConfig[], logger: Logger): Promise<void> {
    for (const config of configs) {
      const outputs: Output[] = [];
      let receiver: ReceiverService;
      try {
        for (const output of config.outputs) outputs.push(await openOutput(output));
        receiver = new ReceiverService(config, sourceFor(config), outputs, { daemon: true }, logger);
      } catch (error) {
        await Promise.all(outputs.map((output) => output.close()));
        throw error;
      }
      this.receivers.push(receiver);
      await receiver.reception.started;
    }
  }

  async stop(): Promise<void> {
    await Promise.all(this.receivers.map((receiver) => receiver.stop()));
  }
}
