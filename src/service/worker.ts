// A thread of receivers: for each it reads the ring, runs the receiver, and posts what comes out.
import { setImmediate as yieldTurn } from 'node:timers/promises';
import { parentPort } from 'node:worker_threads';
import { messageOf } from '../common/errors.js';
import { BYTES_PER_SAMPLE } from '../common/samples.js';
import { roundTo } from '../common/units.js';
import { Average } from '../pipeline/dsp/average.js';
import { ChainBank, type InputChain } from '../pipeline/chain-bank.js';
import type { Placement } from '../pipeline/receive-chain.js';
import { StoredChain } from '../pipeline/stored-chain.js';
import { PayloadBatch } from './payload-batch.js';
import type { Plot, ThreadCommand, ThreadMessage, WorkerCommand, WorkerMessage, WorkerSetup } from './protocol.js';
import { SampleRing, type SampleRecord } from './ring.js';

const PAYLOAD_INTERVAL_MS = 40;
const REPORT_INTERVAL_MS = 100;
const LARGEST_BATCH_BYTES = 1024 * 1024;
/** Receivers in one thread take turns by time. By records, all would be as slow as the slowest. */
const TURN_MS = 20;
const LOAD_MEMORY_SECONDS = 2;

class ReceiverLoop {
  readonly commands: WorkerCommand[] = [];
  private readonly batch = new PayloadBatch();
  private readonly load = new Average(LOAD_MEMORY_SECONDS);
  private readonly receiver: InputChain;
  private readonly ring: SampleRing;
  private plots: Plot[] = [];
  private tuning = Buffer.alloc(0);
  private nextSample = 0;
  private postedMs = 0;
  private reportedMs = 0;
  private changed = false;
  private finishing = false;

  constructor(
    private readonly number: number,
    private readonly setup: WorkerSetup,
  ) {
    const { settings, stored, placements } = setup;
    this.receiver = stored
      ? new StoredChain(settings, stored, this.batch)
      : new ChainBank(settings, placements, this.batch);
    this.ring = new SampleRing(setup.ring);
  }

  async run(): Promise<void> {
    const { ring, batch, receiver } = this;
    this.post(this.report());
    while (!ring.drained && !this.finishing) {
      await (this.readForATurn() ? yieldTurn() : ring.waitForWork(PAYLOAD_INTERVAL_MS));
      for (const command of this.commands.splice(0)) this.obey(command);
      const now = performance.now();
      if (this.changed && now - this.reportedMs >= REPORT_INTERVAL_MS) this.post({ ...this.report(), ...this.plot() });
      else if (batch.bytes >= LARGEST_BATCH_BYTES || (!batch.empty && now - this.postedMs >= PAYLOAD_INTERVAL_MS))
        this.post(batch.hasEvents ? this.report() : {});
    }
    receiver.finish();
    this.post({ ...this.report(), finished: { explanation: receiver.explainSearch() } });
  }

  /** False if there was nothing to read. */
  private readForATurn(): boolean {
    const untilMs = performance.now() + TURN_MS;
    let records = 0;
    while (this.ring.read((record) => this.receive(record))) {
      records++;
      if (performance.now() >= untilMs || this.batch.bytes >= LARGEST_BATCH_BYTES) break;
    }
    return records > 0;
  }

  private receive({ firstSample, afterBreak, tuning, bytes }: SampleRecord): void {
    if (bytes.length === 0) {
      this.receiver.finish();
      return this.post({ ...this.report(), paused: true });
    }
    const { format, sampleRate } = this.setup.settings;
    const count = bytes.length / BYTES_PER_SAMPLE[format];
    const startMs = performance.now();
    if (afterBreak || firstSample !== this.nextSample) this.receiver.skip(firstSample - this.nextSample);
    if (!this.tuning.equals(tuning)) {
      this.tuning = Buffer.from(tuning);
      this.receiver.retune(JSON.parse(this.tuning.toString()) as Placement[]);
    }
    this.receiver.push(bytes);
    this.nextSample = firstSample + count;
    this.load.add((performance.now() - startMs) / 1000 / (count / sampleRate), count / sampleRate);
    this.changed = true;
  }

  private obey(command: WorkerCommand): void {
    if (command.type === 'reset') this.receiver.restart();
    else if (command.type === 'watch') this.plots = command.plots;
    else this.finishing = true;
    this.changed = true;
  }

  private report(): Pick<WorkerMessage, 'report'> {
    this.reportedMs = performance.now();
    this.changed = false;
    return { report: { ...this.receiver.status(), load: this.load.known ? roundTo(this.load.value, 4) : null } };
  }

  private plot(): Pick<WorkerMessage, Plot> {
    return {
      constellation: this.plots.includes('constellation') ? this.receiver.constellation() : undefined,
      spectrum: this.plots.includes('spectrum') ? (this.receiver.spectrum() ?? undefined) : undefined,
    };
  }

  private post(extra: Partial<WorkerMessage>): void {
    const { message, memory } = this.batch.take();
    const seconds = this.nextSample / this.setup.settings.sampleRate;
    const posted: ThreadMessage = { number: this.number, ...message, seconds, ...extra };
    parentPort?.postMessage(posted, [memory]);
    this.postedMs = performance.now();
  }
}

const loops = new Map<number, ReceiverLoop>();

/** What one receiver throws does not touch the others. */
async function run(number: number, setup: WorkerSetup): Promise<void> {
  try {
    const loop = new ReceiverLoop(number, setup);
    loops.set(number, loop);
    await loop.run();
  } catch (error) {
    parentPort?.postMessage({ number, fault: messageOf(error) } satisfies ThreadMessage);
  }
  loops.delete(number);
}

parentPort?.on('message', (order: ThreadCommand) => {
  if ('setup' in order) void run(order.number, order.setup);
  else loops.get(order.number)?.commands.push(order.command);
});
