import { sumCounters } from '../common/counters.js';
import { blankSiteFindings } from '../common/site.js';
import { blankSignalStatus, type SignalStatus } from '../common/status.js';
import type { WorkerMessage } from './protocol.js';

export type WorkerReport = NonNullable<WorkerMessage['report']>;

/** The last report of a receiver's worker, with the counts of the workers that died before it added in. */
export class SignalState {
  private report: WorkerReport = {
    ...blankSignalStatus(),
    levelDbfs: null,
    clippedRatio: null,
    warnings: [],
    site: blankSiteFindings(),
    load: null,
    placementIndex: 0,
  };
  private carried: SignalStatus = blankSignalStatus();

  update(report: WorkerReport): void {
    this.report = sumCounters(report, this.carried);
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
