const WAIT_SECONDS = { first: 0.25, longest: 8 };

/** Puts off the next trial of something that looks like a channel and gave no packet, for longer each time. */
export class RetrySchedule {
  private failures: { offsetHz: number; waitSeconds: number; untilSeconds: number }[] = [];

  /** Places within `reachHz` of each other are the same. */
  constructor(private readonly reachHz: number) {}

  isDue(offsetHz: number, seconds: number): boolean {
    return !this.failures.some((failure) => this.isAt(failure, offsetHz) && seconds < failure.untilSeconds);
  }

  fail(offsetHz: number, seconds: number): void {
    const before = this.failures.find((failure) => this.isAt(failure, offsetHz));
    const waitSeconds = before ? Math.min(2 * before.waitSeconds, WAIT_SECONDS.longest) : WAIT_SECONDS.first;
    this.failures = this.failures.filter(
      (failure) => failure !== before && seconds < failure.untilSeconds + WAIT_SECONDS.longest,
    );
    this.failures.push({ offsetHz, waitSeconds, untilSeconds: seconds + waitSeconds });
  }

  clear(): void {
    this.failures = [];
  }

  private isAt(failure: { offsetHz: number }, offsetHz: number): boolean {
    return Math.abs(failure.offsetHz - offsetHz) < this.reachHz;
  }
}
