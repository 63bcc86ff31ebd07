/** The plain mean of what it has been given, which turns into an exponential one once `memory` is full. */
export class Average {
  value = 0;
  private weight = 0;

  constructor(private readonly memory: number) {}

  get known(): boolean {
    return this.weight > 0;
  }

  add(value: number, weight = 1): void {
    if (weight <= 0) return;
    this.weight = Math.min(this.weight + weight, Math.max(this.memory, weight));
    this.value += ((value - this.value) * weight) / this.weight;
  }

  clear(): void {
    this.value = this.weight = 0;
  }
}

/**
 * The mean of the last `span` to twice `span` values. An error ratio falls by many powers of ten after a fade, and an
 * exponential average would go on showing the fade for many times its memory.
 */
export class RecentMean {
  private sums = [0, 0];
  private counts = [0, 0];

  constructor(private readonly span: number) {}

  get value(): number | null {
    return this.counts[1] === 0 ? null : (this.sums[0] + this.sums[1]) / (this.counts[0] + this.counts[1]);
  }

  /** `count` is how many values this one stands for. */
  add(value: number, count = 1): void {
    if (this.counts[1] >= this.span)
      [this.sums, this.counts] = [
        [this.sums[1], 0],
        [this.counts[1], 0],
      ];
    this.sums[1] += value * count;
    this.counts[1] += count;
  }

  clear(): void {
    [this.sums, this.counts] = [
      [0, 0],
      [0, 0],
    ];
  }
}
