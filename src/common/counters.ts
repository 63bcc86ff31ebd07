import type { SignalStatus } from './status.js';

type Counted = Pick<SignalStatus, 'sync' | 'fec' | 'absolutePhase'>;

function sum<Key extends string, T extends Record<Key, number>>(now: T, other: T, keys: Key[]): T {
  return { ...now, ...Object.fromEntries(keys.map((key) => [key, now[key] + other[key]])) };
}

/** A status, with the counts of an earlier or a parallel receiver added to its own. */
export function sumCounters<T extends Counted>(status: T, { sync, fec, absolutePhase }: Counted): T {
  return {
    ...status,
    sync: {
      ...sum(status.sync, sync, ['hits', 'misses', 'acquisitions', 'losses']),
      firstLockSeconds: sync.firstLockSeconds ?? status.sync.firstLockSeconds,
    },
    fec: sum(status.fec, fec, ['blocks', 'corrected', 'failed']),
    absolutePhase:
      status.absolutePhase && absolutePhase
        ? sum(status.absolutePhase, absolutePhase, ['corrections', 'overruled', 'losses'])
        : status.absolutePhase,
  };
}
