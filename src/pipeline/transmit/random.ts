/** A seeded generator: a counter stepped by the golden ratio, through an integer hash. Its period is 2³². */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = seed | 0;
    this.state = this.word() | 0;
  }

  word(): number {
    let mixed = (this.state = (this.state + 0x9e3779b9) | 0);
    mixed = Math.imul(mixed ^ (mixed >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (mixed ^ (mixed >>> 15)) >>> 0;
  }

  /** Above `lowest` and below `highest`. */
  uniform(lowest = 0, highest = 1): number {
    return lowest + ((highest - lowest) * (this.word() + 0.5)) / 2 ** 32;
  }

  /** From 0 to `count` − 1. */
  below(count: number): number {
    return Math.floor(this.uniform(0, count));
  }

  gaussian(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  bytes(length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (let n = 0; n < length; n++) bytes[n] = this.word();
    return bytes;
  }
}
