/** Work that is done again when its key has changed or it has grown old, one run at a time, and only for a visible tab. */
export class Refresher {
  private key: string | null = null;
  private doneAtMs = -Infinity;
  private busy = false;

  constructor(
    private readonly work: () => Promise<void>,
    private readonly ages: { leastMs: number; mostMs: number } = { leastMs: 1000, mostMs: 60_000 },
  ) {}

  /** For each status. Work that fails is tried again; if the daemon has gone, the poll says so. */
  check(key: string): void {
    const ageMs = performance.now() - this.doneAtMs;
    if (this.busy || document.hidden || ageMs < (key === this.key ? this.ages.mostMs : this.ages.leastMs)) return;
    [this.busy, this.key] = [true, key];
    void this.work()
      .catch(() => (this.key = null))
      .then(() => ([this.busy, this.doneAtMs] = [false, performance.now()]));
  }
}
