/** Reads bits, most significant first. Past the end it gives zeros, and `overrun` says so. */
export class BitReader {
  position = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get bitsLeft(): number {
    return 8 * this.bytes.length - this.position;
  }

  get overrun(): boolean {
    return this.bitsLeft < 0;
  }

  /** The next 25 bits or more, at the top of a word. */
  peek(): number {
    const { bytes, position } = this;
    const at = position >> 3;
    let word = 0;
    if (at + 3 < bytes.length) word = (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
    else for (let n = at; n < bytes.length; n++) word |= bytes[n] << (24 - 8 * (n - at));
    return word << (position & 7);
  }

  /** From 1 to 25 bits. */
  read(count: number): number {
    const value = this.peek() >>> (32 - count);
    this.position += count;
    return value;
  }

  /** Counts the zeros before the next one, and passes that too. */
  readUnary(): number {
    const start = this.position;
    let zeros = Math.clz32(this.peek());
    while (zeros > 24 && !this.overrun) {
      this.position += 24;
      zeros = Math.clz32(this.peek());
    }
    this.position += zeros + 1;
    return this.position - start - 1;
  }

  /** `readUnary` for each place from `from` to before `to`, with one look at the bytes for several. */
  readUnaryInto(values: Int32Array, from: number, to: number): void {
    for (let n = from; n < to;) {
      let word = this.peek() & ~0x7f;
      if (word === 0) values[n++] = this.readUnary();
      let used = 0;
      while (word !== 0 && n < to) {
        const zeros = Math.clz32(word);
        values[n++] = zeros;
        word <<= zeros + 1;
        used += zeros + 1;
      }
      this.position += used;
    }
  }

  /** Shifts `count` more bits into each place from `from` to before `to`. */
  appendInto(values: Int32Array, from: number, to: number, count: number): void {
    for (let n = from; n < to;) {
      let word = this.peek();
      let used = 0;
      for (; used + count <= 25 && n < to; used += count, n++) {
        values[n] = (values[n] << count) | (word >>> (32 - count));
        word <<= count;
      }
      this.position += used;
    }
  }
}

/** Writes bits, most significant first, into room that the caller knows to be enough. */
export class BitWriter {
  private readonly bytes: Uint8Array;
  private position = 0;

  constructor(mostBytes: number) {
    this.bytes = new Uint8Array(mostBytes + 3);
  }

  /** The low bits of `value`, up to 16. */
  write(value: number, count: number): void {
    const { bytes, position } = this;
    const at = position >> 3;
    const word = (value & ((1 << count) - 1)) << (24 - count - (position & 7));
    bytes[at] |= word >> 16;
    bytes[at + 1] = word >> 8;
    bytes[at + 2] = word;
    this.position += count;
  }

  writeUnary(zeros: number): void {
    this.position += zeros;
    this.write(1, 1);
  }

  /** Padded with zeros to a whole byte. */
  finish(): Uint8Array {
    return this.bytes.subarray(0, (this.position + 7) >> 3);
  }
}
