import { setTimeout as sleep } from 'node:timers/promises';

export const EXIT = { done: 0, failed: 1, usage: 2, noSignal: 3 } as const;

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const STUCK_MS = 300;

let signalled = false;

/** Resolves at the first SIGINT or SIGTERM. Later ones are ignored, so that the files still get finished. */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    const request = (): void => {
      signalled = true;
      resolve();
    };
    for (const signal of SIGNALS) process.on(signal, request);
  });
}

/** The same, for code that takes a signal. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  void stopRequested().then(() => stop.abort());
  return stop.signal;
}

function threadPoolIsBusy(): boolean {
  return process.getActiveResourcesInfo().some((name) => /^(GetAddrInfoReq|FSReq)/.test(name));
}

/**
 * Ends the process, whatever still holds the event loop. Node waits for its thread pool even then, where a name lookup
 * or a dead network drive can hang for minutes. After a request to stop, the signal's default action ends that.
 */
export async function exit(): Promise<void> {
  for (let waitedMs = 0; threadPoolIsBusy() && waitedMs < STUCK_MS; waitedMs += 10) await sleep(10);
  if (threadPoolIsBusy()) {
    for (const signal of SIGNALS) process.removeAllListeners(signal);
    if (signalled || !process.exitCode) process.kill(process.pid, 'SIGTERM');
  }
  process.exit();
}
