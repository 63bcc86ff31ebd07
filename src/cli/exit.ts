export const EXIT = { done: 0, failed: 1, usage: 2, noSignal: 3 } as const;

/** Resolves at the first SIGINT or SIGTERM. Later ones are ignored, so that the files still get finished. */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => resolve());
  });
}
