import { blankSiteFindings } from '../common/site.js';
import { blankSignalStatus, type SignalStatus } from '../common/status.js';
import type { WorkerMessage } from './protocol.js';

export type WorkerReport = NonNullable<WorkerMessage['report']>;

function addCounters<Key extends string, T extends Record<Key, number>>(now: T, before: T, keys: Key[]): T {
  return { ...now, ...Object.fromEntries(keys.map((key) => [key, now[key] + before[key]])) };
}

/** The last report of a receiver's worker, with the counts of the workers that died before it added in. */
export class SignalState {
  private report: WorkerReport = {
    ...blankSignalStatus(),
    levelDbfs: null,
    clippedRatio: null,
    warnings: [],
    site: blankSiteFindings(),
    load: null,
  };
  private carried: SignalStatus = blankSignalStatus();

  update(report: WorkerReport): void {
    const { sync, fec, absolutePhase } = this.carried;
    this.report = {
      ...report,
      sync: {
        ...addCounters(report.sync, sync, ['hits', 'misses', 'acquisitions', 'losses']),
        firstLockSeconds: sync.firstLockSeconds ?? report.sync.firstLockSeconds,
      },
      fec: addCounters(report.fec, fec, ['blocks', 'corrected', 'failed']),
      absolutePhase:
        report.absolutePhase && absolutePhase
          ? addCounters(report.absolutePhase, absolutePhase, ['corrections', 'overruled', 'losses'])
          : report.absolutePhase,
    };
  }

  workerDied(): void {
    this.carried = this.report;
  }

  /** While nothing is being received, nothing is locked or measured, whatever the last report said. */
  current(receiving: boolean): WorkerReport {
    if (receiving) return this.report;
    const { lock, signal } = blankSignalStatus();
    const { sync, fec, absolutePhase } = this.report;
    return {
      ...this.report,
      lock,
      signal,
      absolutePhase: absolutePhase && { ...absolutePhase, state: 'unknown', degrees: null },
      sync: { ...sync, state: 'search', protection: 0 },
      fec: { ...fec, bitErrorRatio: null },
      levelDbfs: null,
      clippedRatio: null,
      warnings: [],
      site: blankSiteFindings(),
    };
  }
}
