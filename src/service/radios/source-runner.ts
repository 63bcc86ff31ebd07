import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UsageError } from '../../common/errors.js';
import type { SampleSink, Source, SourceInfo, Tuning } from '../../drivers/source.js';

/** rtl_tcp sends half a second at a time at its lowest rate, so this is two such pieces and a little. */
const SILENCE_LIMIT_MS = 1250;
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
  /** One read of a slow recording takes seconds to play. */
  private writing = false;
  private retuning: Promise<unknown> = Promise.resolve();
  /** Ends the present stream, and so has the source opened again. */
  private interrupt: (reason: string) => void = () => undefined;

  constructor(
    readonly source: Source,
    private tuning: Tuning,
    private readonly policy: SourcePolicy,
    private readonly listener: SourceListener,
  ) {}

  /** Whether samples are arriving. */
  get up(): boolean {
    return this.open && (this.writing || performance.now() - this.lastBytesMs < SILENCE_LIMIT_MS);
  }

  /** Resolves at the end of the samples or when stopped. Rejects for a fault that is not tried again. */
  async run(stop: AbortSignal): Promise<void> {
    const persist = this.policy.persist && this.source.kind === 'radio';
    const firstTuning = this.tuning;
    let delayMs = FIRST_RETRY_MS;
    for (let attempt = 0; !stop.aborted; attempt++) {
      const startMs = performance.now();
      try {
        await this.runOnce(stop);
        if (!this.policy.loop || this.source.kind !== 'recording' || this.lastBytesMs < startMs) return;
      } catch (error) {
        if (stop.aborted) return;
        // Settings that are wrong from the start end the program. Later on, the API can put them right.
        if (!persist || (error instanceof UsageError && attempt === 0 && !this.info && this.tuning === firstTuning))
          throw error;
        this.listener.disconnected(messageOf(error));
        delayMs = this.lastBytesMs > startMs ? FIRST_RETRY_MS : Math.min(2 * delayMs, LONGEST_RETRY_MS);
        await this.close();
        await sleep(delayMs, undefined, { signal: stop }).catch(() => undefined);
      } finally {
        await this.close();
      }
    }
  }

  /** A radio that is away gets the tuning when it is back. If this rejects, the tuning before stays in force. */
  async retune(tuning: Tuning): Promise<void> {
    if (this.open) {
      const change = this.applyOrUndo(tuning);
      this.retuning = change.catch(() => undefined);
      await change;
    }
    this.tuning = tuning;
  }

  private async applyOrUndo(tuning: Tuning): Promise<void> {
    const { source } = this;
    if (!source.retune) return;
    try {
      this.info = await source.retune(tuning);
    } catch (error) {
      // A refusal comes before anything is set. Any other fault may have left the radio half way.
      if (!(error instanceof UsageError))
        await source.retune(this.tuning).catch(() => this.interrupt(messageOf(error)));
      throw error;
    }
  }

  private async runOnce(stop: AbortSignal): Promise<void> {
    const { source } = this;
    const again = this.info !== null;
    let { tuning } = this;
    let info = await source.open(tuning);
    while (source.retune && tuning !== this.tuning) info = await source.retune((tuning = this.tuning));
    if (stop.aborted) return;
    if (again && source.kind === 'radio') this.restarts++;
    [this.info, this.open] = [info, true];
    await this.listener.opened(info);
    await this.stream(stop);
  }

  private async close(): Promise<void> {
    this.open = false;
    await this.retuning;
    await this.source.close();
  }

  private async stream(stop: AbortSignal): Promise<void> {
    const { listener, source } = this;
    const halt = new AbortController();
    const abort = (): void => halt.abort();
    const interrupt = (this.interrupt = (reason) => halt.abort(new Error(reason)));
    const checkSilence = (): void => {
      if (performance.now() - this.lastBytesMs > SILENCE_LIMIT_MS / 2)
        interrupt('The radio has stopped sending samples. Check its connection and its power.');
    };
    // After a pause of this process, timers run before waiting input does, so the input gets a turn first.
    const watchdog =
      source.kind === 'radio' ? setTimeout(() => setImmediate(checkSilence), SILENCE_LIMIT_MS) : undefined;
    const write = (bytes: Uint8Array): Promise<void> => {
      if (bytes.length === 0) return Promise.resolve();
      this.lastBytesMs = performance.now();
      watchdog?.refresh();
      this.writing = true;
      return listener.write(bytes).finally(() => ([this.writing, this.lastBytesMs] = [false, performance.now()]));
    };
    stop.addEventListener('abort', abort);
    try {
      if (!stop.aborted)
        await source.stream(
          { write, overrun: (count) => listener.overrun(count), warn: (message) => listener.warn(message) },
          halt.signal,
        );
    } finally {
      clearTimeout(watchdog);
      stop.removeEventListener('abort', abort);
    }
    if (!stop.aborted) halt.signal.throwIfAborted();
  }
}
