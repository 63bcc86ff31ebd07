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
