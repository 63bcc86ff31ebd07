import { addressOf, type Address, type Workspace } from '../kernels/workspace.js';
import { countOnes } from './bits.js';
import { GaloisField } from './galois-field.js';

interface ReedSolomonKernels {
  computeParity(data: Address, length: number, wide: boolean, tables: Address, register: Address): void;
  combineRows(
    coefficients: Address,
    count: number,
    rows: Address,
    length: number,
    products: Address,
    output: Address,
  ): void;
  findZeros(bytes: Address, length: number, places: Address): number;
}

/** The generator's roots are α^(rootStep·j), for `parityBytes` values of j from `firstRoot` on. */
export interface ReedSolomonCode {
  fieldPolynomial: number;
  firstRoot: number;
  rootStep: number;
  /** At most 32. */
  parityBytes: number;
}

const REGISTER_BYTES = 32;
const HALF_BYTES = REGISTER_BYTES / 2;
const LONGEST_WORD = 256;
const NO_ERASURES = new Uint8Array(0);

/** Encodes and corrects words of up to 255 bytes, data first. A shorter word is of the shortened code. */
export class ReedSolomon {
  /** How many bits the last successful `correct` changed. */
  correctedBits = 0;
  private readonly kernels: ReedSolomonKernels;
  private readonly field: GaloisField;
  private readonly tables: Uint8Array;
  private readonly data: Uint8Array;
  private readonly register: Uint8Array;
  /** Kept, since V8 is slow to give an array's address. */
  private readonly at: Record<'data' | 'tables' | 'register', Address>;
  private readonly products: Uint8Array;
  /** Row n: what a one in parity byte n adds to each syndrome. */
  private readonly syndromeRows: Uint8Array;
  /** Row k: the k-th power of the locator's root for an error in each place. */
  private readonly placeRows: Uint8Array;
  private readonly values: Uint8Array;
  /** Errors' places, counted back from the end of the word. */
  private readonly places: Uint8Array;
  // Polynomials have their constant first.
  private readonly syndromes: Uint8Array;
  private readonly locator: Uint8Array;
  private readonly earlier = new Uint8Array(REGISTER_BYTES + 1);
  private readonly spare = new Uint8Array(REGISTER_BYTES + 1);

  constructor(
    workspace: Workspace,
    private readonly code: ReedSolomonCode,
  ) {
    const { parityBytes, firstRoot, rootStep } = code;
    const field = (this.field = new GaloisField(code.fieldPolynomial));
    const bytes = (length: number): Uint8Array => workspace.allocate(Uint8Array, length);
    const table = (rows: number, width: number, entry: (row: number, column: number) => number): Uint8Array => {
      const entries = bytes(rows * width);
      for (let n = 0; n < entries.length; n++) entries[n] = entry(Math.floor(n / width), n % width);
      return entries;
    };
    this.kernels = workspace.kernels('reed-solomon');
    this.products = table(256, 32, (value, n) => field.multiply(value, n < 16 ? n : (n - 16) << 4));
    this.syndromeRows = table(
      parityBytes,
      256,
      (n, j) => field.powers[(rootStep * (firstRoot + j) * (parityBytes - 1 - n)) % 255],
    );
    this.placeRows = table(parityBytes + 1, 256, (k, place) => field.powers[(254 * rootStep * k * place) % 255]);
    [this.data, this.values, this.places] = [bytes(LONGEST_WORD), bytes(LONGEST_WORD), bytes(LONGEST_WORD)];
    [this.register, this.syndromes, this.locator] = [
      bytes(REGISTER_BYTES),
      bytes(REGISTER_BYTES),
      bytes(REGISTER_BYTES + 1),
    ];
    this.tables = bytes(4 * 256 * REGISTER_BYTES);
    this.at = { data: addressOf(this.data), tables: addressOf(this.tables), register: addressOf(this.register) };
    this.buildParityTables();
  }

  /** Writes the parity into the end of the word. */
  encode(word: Uint8Array): void {
    const dataBytes = this.computeParity(word);
    word.set(this.register.subarray(0, this.code.parityBytes), dataBytes);
  }

  /**
   * Repairs the word in place, and returns how many bytes were wrong; or leaves it alone and returns −1.
   * `erasures` are the indices of bytes in doubt, all different. Each uses up one parity byte, and any other error two.
   */
  correct(word: Uint8Array, erasures: Uint8Array = NO_ERASURES): number {
    const { register, values } = this;
    const { parityBytes } = this.code;
    const dataBytes = this.computeParity(word);
    let differs = 0;
    for (let n = 0; n < parityBytes; n++) differs |= register[n] ^= word[dataBytes + n];
    this.correctedBits = 0;
    if (differs === 0) return 0;

    // The word and its remainder agree at the generator's roots, and the remainder is far shorter.
    this.combine(register, parityBytes, this.syndromeRows, parityBytes, this.syndromes);
    const errors = this.findLocator(erasures, word.length);
    if (2 * errors - erasures.length > parityBytes) return -1;
    // Chien's search: the locator must have all its roots within the word.
    this.combine(this.locator, errors + 1, this.placeRows, word.length, values);
    if (this.kernels.findZeros(addressOf(values), word.length, addressOf(this.places)) !== errors) return -1;
    return this.repair(word, errors);
  }

  /** Returns the length of the data. */
  private computeParity(word: Uint8Array): number {
    const dataBytes = word.length - this.code.parityBytes;
    const padding = -dataBytes & 3;
    this.data[0] = this.data[1] = this.data[2] = 0;
    this.data.set(word.length + padding > LONGEST_WORD ? word.subarray(0, dataBytes) : word, padding);
    const { data, tables, register } = this.at;
    this.kernels.computeParity(data, padding + dataBytes, this.code.parityBytes > HALF_BYTES, tables, register);
    return dataBytes;
  }

  /**
   * Berlekamp and Massey: the shortest shift register that makes the syndromes, grown from the locator of the erasures.
   * Returns its length.
   */
  private findLocator(erasures: Uint8Array, wordBytes: number): number {
    const { locator, earlier, spare, syndromes, field } = this;
    const { parityBytes, rootStep } = this.code;
    const erased = erasures.length;
    locator.fill(0)[0] = 1;
    for (let n = 0; n < erased; n++) {
      const place = field.powers[(rootStep * (wordBytes - 1 - erasures[n])) % 255];
      for (let k = n + 1; k > 0; k--) locator[k] ^= field.multiply(locator[k - 1], place);
    }
    for (let k = 0; k <= erased; k++) earlier[k] = locator[k];
    let length = erased;
    let earlierLength = erased;
    let lag = 1;
    let earlierDiscrepancy = 1;
    for (let n = erased; n < parityBytes; n++, lag++) {
      let discrepancy = syndromes[n];
      for (let k = 1; k <= length; k++) discrepancy ^= field.multiply(locator[k], syndromes[n - k]);
      if (discrepancy === 0) continue;
      const grows = 2 * length <= n + erased;
      if (grows) for (let k = 0; k <= length; k++) spare[k] = locator[k];
      const factor = field.divide(discrepancy, earlierDiscrepancy);
      for (let k = 0; k <= earlierLength; k++) locator[k + lag] ^= field.multiply(factor, earlier[k]);
      if (!grows) continue;
      for (let k = 0; k <= length; k++) earlier[k] = spare[k];
      earlierLength = length;
      length = n + 1 + erased - length;
      lag = 0;
      earlierDiscrepancy = discrepancy;
    }
    return length;
  }

  private combine(coefficients: Uint8Array, count: number, rows: Uint8Array, length: number, output: Uint8Array): void {
    this.kernels.combineRows(
      addressOf(coefficients),
      count,
      addressOf(rows),
      length,
      addressOf(this.products),
      addressOf(output),
    );
  }

  /** Forney's formula: an error at X is X^(1 − firstRoot) · Ω(1/X) / Λ′(1/X). Returns how many are not zero. */
  private repair(word: Uint8Array, errors: number): number {
    const { locator, syndromes, field, spare: evaluator, earlier: derivative } = this;
    for (let n = 0; n < errors; n++) {
      evaluator[n] = 0;
      for (let k = 0; k <= n; k++) evaluator[n] ^= field.multiply(locator[k], syndromes[n - k]);
      derivative[n] = n % 2 === 0 ? locator[n + 1] : 0;
    }
    let wrongBytes = 0;
    for (let n = 0; n < errors; n++) {
      const inverseLog = (255 - ((this.places[n] * this.code.rootStep) % 255)) % 255;
      const quotient = field.divide(
        field.evaluate(evaluator, errors - 1, inverseLog),
        field.evaluate(derivative, errors - 1, inverseLog),
      );
      const error = field.multiply(quotient, field.powers[(inverseLog * (this.code.firstRoot + 254)) % 255]);
      word[word.length - 1 - this.places[n]] ^= error;
      this.correctedBits += countOnes(error);
      wrongBytes += Number(error !== 0);
    }
    return wrongBytes;
  }

  private buildParityTables(): void {
    const { field, tables } = this;
    const { parityBytes, firstRoot, rootStep } = this.code;
    // The highest power first.
    const generator = new Uint8Array(REGISTER_BYTES + 1);
    generator[0] = 1;
    for (let j = 0; j < parityBytes; j++) {
      const root = field.powers[(rootStep * (firstRoot + j)) % 255];
      for (let k = j + 1; k > 0; k--) generator[k] ^= field.multiply(generator[k - 1], root);
    }
    for (let value = 0; value < 256; value++) {
      // The last of the four bytes is divided once; each before it once more.
      const register = new Uint8Array(REGISTER_BYTES + 1);
      register[0] = value;
      for (let byte = 3; byte >= 0; byte--) {
        const feedback = register[0];
        for (let k = 0; k < REGISTER_BYTES; k++)
          register[k] = register[k + 1] ^ field.multiply(feedback, generator[k + 1]);
        const at = (256 * byte + value) * HALF_BYTES;
        tables.set(register.subarray(0, HALF_BYTES), at);
        tables.set(register.subarray(HALF_BYTES, REGISTER_BYTES), tables.length / 2 + at);
      }
    }
  }
}
