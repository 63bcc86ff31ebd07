/** The logarithm given to zero: any sum that includes it falls among the zeros at the end of the table of powers. */
const LOG_OF_ZERO = 512;

/** GF(256), by logarithms. */
export class GaloisField {
  /** α to the power of the index, for any sum of two logarithms. */
  readonly powers = new Uint8Array(2 * LOG_OF_ZERO + 1);
  readonly logs = new Uint16Array(256).fill(LOG_OF_ZERO);

  constructor(polynomial: number) {
    for (let log = 0, value = 1; log < 255; log++) {
      this.powers[log] = this.powers[log + 255] = value;
      this.logs[value] = log;
      value = (value << 1) ^ (value & 0x80 ? polynomial : 0);
    }
  }

  multiply(a: number, b: number): number {
    return this.powers[this.logs[a] + this.logs[b]];
  }

  /** `b` is not zero. */
  divide(a: number, b: number): number {
    return this.powers[this.logs[a] + 255 - this.logs[b]];
  }

  /** The polynomial with these coefficients, the constant first, at α to the power `log` (0 to 254). */
  evaluate(coefficients: Uint8Array, degree: number, log: number): number {
    let sum = 0;
    for (let n = degree; n >= 0; n--) sum = this.powers[this.logs[sum] + log] ^ coefficients[n];
    return sum;
  }
}
