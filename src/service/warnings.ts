import type { SourceStatus } from '../common/status.js';

/** A loss stays a warning for this long, and a warning that comes back sooner than this is not logged again. */
const HOLD_MS = 10_000;

const LOSSES = {
  droppedSamples:
    'Samples are being dropped, because this machine cannot keep up. Lower the sample rate, or stop other work.',
  overruns:
    'The radio is losing samples, because USB cannot keep up. Give it a port of its own, or lower the sample rate.',
} as const;

/** Turns rising loss counters into warnings, and tells which warnings are new. */
export class Warnings {
  private readonly counts = { droppedSamples: 0, overruns: 0 };
  private readonly lossMs = { droppedSamples: -Infinity, overruns: -Infinity };
  private readonly seenMs = new Map<string, number>();

  ofLosses(source: SourceStatus): string[] {
    const now = performance.now();
    return (['droppedSamples', 'overruns'] as const).flatMap((counter) => {
      if (source[counter] > this.counts[counter]) [this.counts[counter], this.lossMs[counter]] = [source[counter], now];
      return now - this.lossMs[counter] < HOLD_MS ? [LOSSES[counter]] : [];
    });
  }

  newAmong(warnings: string[]): string[] {
    const now = performance.now();
    for (const [warning, seenMs] of this.seenMs) if (now - seenMs > HOLD_MS) this.seenMs.delete(warning);
    const fresh = warnings.filter((warning) => !this.seenMs.has(warning));
    for (const warning of warnings) this.seenMs.set(warning, now);
    return fresh;
  }
}
