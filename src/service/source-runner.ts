import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UsageError } from '../common/errors.js';
import type { SampleSink, Source, SourceInfo, Tuning } from '../drivers/source.js';

const SILENCE_LIMIT_MS = 1500;
const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 1000;

export interface SourceListener extends SampleSink {
  /** Streaming starts when this resolves. It is called each time the source has been opened. */
  opened(info: SourceInfo): Promise<void>;
  /** The source has failed, and will be tried again. */
  disconnected(reason: string): void;
}

export interface SourcePolicy {
  /** Open a radio again when it fails. */
  persist: boolean;
  /** Start a recording again at its end. */
  loop: boolean;
}

/** Keeps a source streaming: opens it, watches a radio for silence, and opens it again with the tuning last in force. */
export class SourceRunner {
  info: SourceInfo | null = null;
  restarts = 0;
  private open = false;
  private lastBytesMs = -Infinity;

  constructor(
    readonly source: Source,
    private tuning: Tuning,
    private readonly policy: SourcePolicy,
    private readonly listener: SourceListener,
  ) {}

  /** Whether samples are arriving. */
  get up(): boolean {
    return this.open && performance.now() - this.lastBytesMs < SILENCE_LIMIT_MS;
  }

  /** Resolves at the end of the samples or when stopped. Rejects for a fault that is not tried again. */
  async run(stop: AbortSignal): Promise<void> {
    const persist = this.policy.persist && this.source.kind === 'radio';
    let delayMs = FIRST_RETRY_MS;
    while (!stop.aborted) {
      const startMs = performance.now();
      try {
        await this.runOnce(stop);
        if (!this.policy.loop || this.source.kind !== 'recording' || this.lastBytesMs < startMs) return;
      } catch (error) {
        if (stop.aborted) return;
        if (!persist || (error instanceof UsageError && !this.info)) throw error;
        this.listener.disconnected(messageOf(error));
        delayMs = this.lastBytesMs > startMs ? FIRST_RETRY_MS : Math.min(2 * delayMs, LONGEST_RETRY_MS);
        await sleep(delayMs, undefined, { signal: stop }).catch(() => undefined);
      }
    }
  }

  /** A radio that is away gets the tuning when it is back. */
  async retune(tuning: Tuning): Promise<void> {
    if (this.open && this.source.retune) this.info = await this.source.retune(tuning);
    this.tuning = tuning;
  }

  private async runOnce(stop: AbortSignal): Promise<void> {
    try {
      const info = await this.source.open(this.tuning);
      if (this.info && this.source.kind === 'radio') this.restarts++;
      await this.listener.opened(info);
      this.info = info;
      this.open = true;
      await this.stream(stop);
    } finally {
      this.open = false;
      await this.source.close();
    }
  }

  private async stream(stop: AbortSignal): Promise<void> {
    const { listener, source } = this;
    const halt = new AbortController();
    const abort = (): void => halt.abort();
    const watchdog = source.kind === 'radio' ? setTimeout(abort, SILENCE_LIMIT_MS) : undefined;
    const write = (bytes: Uint8Array): Promise<void> => {
      this.lastBytesMs = performance.now();
      watchdog?.refresh();
      return listener.write(bytes);
    };
    stop.addEventListener('abort', abort);
    try {
      if (!stop.aborted) await source.stream({ write, overrun: (count) => listener.overrun(count) }, halt.signal);
    } finally {
      clearTimeout(watchdog);
      stop.removeEventListener('abort', abort);
    }
    if (halt.signal.aborted && !stop.aborted)
      throw new Error('The radio has stopped sending samples. Check its cable and its power.');
  }
}
