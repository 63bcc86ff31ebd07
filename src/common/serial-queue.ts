/** Runs asynchronous work one piece at a time, in the order it came. A piece that fails does not stop the next. */
export class SerialQueue {
  /** Resolves when all that has been added so far is over. Never rejects. */
  settled: Promise<unknown> = Promise.resolve();

  run<T>(work: () => Promise<T>): Promise<T> {
    const done = this.settled.then(work);
    this.settled = done.catch(() => undefined);
    return done;
  }
}
