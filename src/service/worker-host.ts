import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../common/errors.js';
import { builtFile } from '../common/package-files.js';
import type { Plot, WorkerCommand, WorkerMessage, WorkerSetup } from './protocol.js';
import type { SampleRing } from './ring.js';

const FIRST_DELAY_MS = 50;
const LONGEST_DELAY_MS = 10_000;
/** A receiver makes little garbage, and a small nursery keeps the daemon's memory flat. */
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 3 };

export interface WorkerListener {
  message(message: WorkerMessage): void;
  /** Returns whether to start another. */
  died(reason: string): boolean;
}

/** Runs a receiver in a thread, and starts it again if it dies. */
export class WorkerHost {
  /** Null between threads. */
  thread: Worker | null = null;
  /** Resolves when the first thread can take samples, or has died. */
  readonly ready: Promise<void>;
  /** Resolves when the receiver has finished, or has died for good. */
  readonly done: Promise<void>;
  private readonly givenUp = new AbortController();
  private markReady = (): void => undefined;
  private plots: Plot[] = [];

  constructor(
    private readonly setup: Omit<WorkerSetup, 'ring'>,
    private readonly ring: SampleRing,
    private readonly listener: WorkerListener,
  ) {
    this.ready = new Promise((resolve) => (this.markReady = resolve));
    this.done = this.supervise();
  }

  send(command: WorkerCommand): void {
    if (command.type === 'watch') this.plots = command.plots;
    this.thread?.postMessage(command);
    this.ring.wakeReader();
  }

  /** Ends the thread without waiting for what it holds. */
  async kill(): Promise<void> {
    this.givenUp.abort();
    await this.thread?.terminate();
  }

  private async supervise(): Promise<void> {
    const { signal } = this.givenUp;
    for (let delayMs = FIRST_DELAY_MS; !signal.aborted; delayMs = Math.min(2 * delayMs, LONGEST_DELAY_MS)) {
      const startMs = performance.now();
      const reason = await this.runThread();
      this.thread = null;
      this.markReady();
      if (reason === null || signal.aborted || !this.listener.died(reason)) return;
      if (performance.now() - startMs > LONGEST_DELAY_MS) delayMs = FIRST_DELAY_MS;
      await sleep(delayMs, undefined, { signal }).catch(() => undefined);
    }
  }

  /** Resolves with why the thread died, or null if it finished its work. */
  private runThread(): Promise<string | null> {
    const workerData: WorkerSetup = { ...this.setup, ring: this.ring.memory };
    const thread = (this.thread = new Worker(builtFile('service/worker.js'), {
      workerData,
      execArgv: [],
      resourceLimits: RESOURCE_LIMITS,
    }));
    let reason: string | null = 'it was terminated';
    this.send({ type: 'watch', plots: this.plots });
    thread.on('message', (message: WorkerMessage) => {
      if (message.finished) reason = null;
      this.listener.message(message);
      this.markReady();
    });
    thread.on('error', (error) => (reason = messageOf(error).replace(/\.$/, '')));
    return new Promise((resolve) => thread.on('exit', () => resolve(reason)));
  }
}
