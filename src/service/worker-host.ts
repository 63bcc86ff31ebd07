import { setTimeout as sleep } from 'node:timers/promises';
import type { Worker } from 'node:worker_threads';
import { messageOf } from '../common/errors.js';
import type { Plot, ThreadCommand, ThreadMessage, WorkerCommand, WorkerMessage, WorkerSetup } from './protocol.js';
import type { ReceiverThreads, Seat } from './receiver-threads.js';
import type { SampleRing } from './ring.js';

const FIRST_DELAY_MS = 50;
const LONGEST_DELAY_MS = 10_000;

export interface WorkerListener {
  message(message: WorkerMessage): void;
  /** Returns whether to start another. */
  died(reason: string): boolean;
}

/** Runs a receiver in a thread, and starts it again if it dies. */
export class WorkerHost {
  /** Resolves when the first thread can take samples, or has died. */
  readonly ready: Promise<void>;
  /** Resolves when the receiver has finished, or has died for good. */
  readonly done: Promise<void>;
  private readonly givenUp = new AbortController();
  private seat: Seat | null = null;
  private markReady = (): void => undefined;
  private plots: Plot[] = [];

  constructor(
    private readonly setup: Omit<WorkerSetup, 'ring'>,
    private readonly ring: SampleRing,
    private readonly threads: ReceiverThreads,
    private readonly listener: WorkerListener,
  ) {
    this.ready = new Promise((resolve) => (this.markReady = resolve));
    this.done = this.supervise();
  }

  /** Null between threads. */
  get thread(): Worker | null {
    return this.seat?.thread ?? null;
  }

  send(command: WorkerCommand): void {
    if (command.type === 'watch') this.plots = command.plots;
    this.seat?.thread.postMessage({ number: this.seat.number, command } satisfies ThreadCommand);
  }

  /** Ends the thread without waiting for what it holds, and with it any other receiver of the radio that is in it. */
  async kill(): Promise<void> {
    this.givenUp.abort();
    await this.thread?.terminate();
  }

  private async supervise(): Promise<void> {
    const { signal } = this.givenUp;
    for (let delayMs = FIRST_DELAY_MS; !signal.aborted; delayMs = Math.min(2 * delayMs, LONGEST_DELAY_MS)) {
      const startMs = performance.now();
      const seat = (this.seat = this.threads.take(this.setup.settings.mode));
      const reason = await this.runIn(seat);
      this.seat = null;
      await this.threads.leave(seat);
      this.markReady();
      if (reason === null || signal.aborted || !this.listener.died(reason)) return;
      if (performance.now() - startMs > LONGEST_DELAY_MS) delayMs = FIRST_DELAY_MS;
      await sleep(delayMs, undefined, { signal }).catch(() => undefined);
    }
  }

  /** Resolves with why the receiver died, or null if it finished its work. */
  private runIn({ thread, number }: Seat): Promise<string | null> {
    thread.postMessage({ number, setup: { ...this.setup, ring: this.ring.memory } } satisfies ThreadCommand);
    this.send({ type: 'watch', plots: this.plots });
    return new Promise((resolve) => {
      let cause: unknown = 'it was terminated';
      const end = (reason: string | null): void => {
        thread.off('message', hear).off('error', note).off('exit', die);
        resolve(reason && reason.replace(/\.$/, ''));
      };
      const note = (error: unknown): unknown => (cause = error);
      const die = (): void => end(messageOf(cause));
      const hear = (heard: ThreadMessage): void => {
        if (heard.number !== number) return;
        if ('fault' in heard) return end(heard.fault);
        this.listener.message(heard);
        this.markReady();
        if (heard.finished) end(null);
      };
      thread.on('message', hear).on('exit', die).on('error', note);
    });
  }
}
