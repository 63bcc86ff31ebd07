import type { Source, SourceInfo, Tuning } from '../../drivers/source.js';
import { SourceRunner } from '../radios/source-runner.js';
import { ExcerptBuffer } from './excerpt-buffer.js';

/** Meteor's interleaved form gives its first frame only after about 20 s. */
const RECORDING_SECONDS = 30;
/** A radio is listened to for this long, and so is a pipe that is fed by one. */
const LIVE_SECONDS = 5;
const MOST_BYTES = 128 * 2 ** 20;

export interface ExcerptRequest {
  /** Else as much as suits the source. */
  seconds?: number;
  /** Only for a recording that can seek. */
  firstSample: number;
  stop: AbortSignal;
  warn(message: string): void;
  progress(seconds: number): void;
}

/** Opens a source, takes an excerpt, and closes it again. Null if it is stopped first, or cannot seek. */
export async function readExcerpt(
  source: Source,
  tuning: Tuning,
  request: ExcerptRequest,
): Promise<{ buffer: ExcerptBuffer; info: SourceInfo } | null> {
  const enough = new AbortController();
  const end = (): void => enough.abort();
  let taken: { buffer: ExcerptBuffer; info: SourceInfo } | null = null;
  let timer: NodeJS.Timeout | undefined;
  const runner = new SourceRunner(
    source,
    tuning,
    { persist: false, loop: false },
    {
      opened: async (info) => {
        if (request.firstSample > 0 && !(await source.seek?.(request.firstSample))) return end();
        const seconds = request.seconds ?? (source.kind === 'radio' ? LIVE_SECONDS : RECORDING_SECONDS);
        taken = { buffer: new ExcerptBuffer(info, { seconds, bytes: MOST_BYTES }), info };
      },
      write: (bytes) => {
        if (source.kind === 'pipe' && request.seconds === undefined) timer ??= setTimeout(end, 1000 * LIVE_SECONDS);
        taken?.buffer.add(bytes);
        request.progress(taken?.buffer.seconds ?? 0);
        if (taken?.buffer.full) end();
        return Promise.resolve();
      },
      overrun: () => request.warn('The radio lost samples. Lower the sample rate.'),
      warn: (message) => request.warn(message),
      disconnected: () => undefined,
    },
  );
  request.stop.addEventListener('abort', end);
  try {
    await runner.run(enough.signal);
  } finally {
    clearTimeout(timer);
    request.stop.removeEventListener('abort', end);
  }
  return taken;
}
