import { addressOf, type Address, type Workspace } from '../kernels/workspace.js';
import { countOnes } from './bits.js';
import { GaloisField } from './galois-field.js';

interface ReedSolomonKernels {
  computeParity(data: Address, length: number, tables: Address, register: Address): void;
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
const LONGEST_WORD = 256;

/** Encodes and corrects words of up to 255 bytes, data first. A shorter word is of the shortened code. */
export class ReedSolomon {
  /** How many bits the last successful `correct` changed. */
  correctedBits = 0;
  private readonly kernels: ReedSolomonKernels;
  private readonly field: GaloisField;
  private readonly tables: Uint8Array;
  private readonly data: Uint8Array;
  private readonly register: Uint8Array;
  // Polynomials have their constant first.
  private readonly syndromes = new Uint8Array(REGISTER_BYTES);
  private readonly locator = new Uint8Array(REGISTER_BYTES + 1);
  private readonly earlier = new Uint8Array(REGISTER_BYTES + 1);
  private readonly spare = new Uint8Array(REGISTER_BYTES + 1);
  private readonly termLogs = new Int32Array(REGISTER_BYTES);
  private readonly termSteps = new Int32Array(REGISTER_BYTES);
  /** Errors' places, counted back from the end of the word. */
  private readonly places = new Uint8Array(REGISTER_BYTES);

  constructor(
    workspace: Workspace,
    private readonly code: ReedSolomonCode,
  ) {
    this.kernels = workspace.kernels('reed-solomon');
    this.field = new GaloisField(code.fieldPolynomial);
    this.tables = workspace.allocate(Uint8Array, 4 * 256 * REGISTER_BYTES);
    this.data = workspace.allocate(Uint8Array, LONGEST_WORD);
    this.register = workspace.allocate(Uint8Array, REGISTER_BYTES);
    this.buildTables();
  }

  /** Writes the parity into the end of the word. */
  encode(word: Uint8Array): void {
    const dataBytes = this.computeParity(word);
    word.set(this.register.subarray(0, this.code.parityBytes), dataBytes);
  }

  /** Repairs the word in place, and returns how many bytes were wrong; or leaves it alone and returns −1. */
  correct(word: Uint8Array): number {
    const { register, syndromes, field } = this;
    const { parityBytes, firstRoot, rootStep } = this.code;
    const dataBytes = this.computeParity(word);
    let differs = 0;
    for (let n = 0; n < parityBytes; n++) differs |= register[n] ^= word[dataBytes + n];
    this.correctedBits = 0;
    if (differs === 0) return 0;

    // The word and its remainder agree at the generator's roots, and the remainder is far shorter.
    syndromes.fill(0);
    for (let n = 0; n < parityBytes; n++) {
      if (register[n] === 0) continue;
      const step = (rootStep * (parityBytes - 1 - n)) % 255;
      for (let j = 0, log = (field.logs[register[n]] + firstRoot * step) % 255; j < parityBytes; j++) {
        syndromes[j] ^= field.powers[log];
        log += step - (255 & ((254 - log - step) >> 31));
      }
    }
    const errors = this.findLocator();
    if (2 * errors > parityBytes || this.findPlaces(errors, word.length) !== errors) return -1;
    this.repair(word, errors);
    return errors;
  }

  /** Returns the length of the data. */
  private computeParity(word: Uint8Array): number {
    const dataBytes = word.length - this.code.parityBytes;
    const padding = -dataBytes & 3;
    this.data[0] = this.data[1] = this.data[2] = 0;
    this.data.set(word.length + padding > LONGEST_WORD ? word.subarray(0, dataBytes) : word, padding);
    this.kernels.computeParity(
      addressOf(this.data),
      padding + dataBytes,
      addressOf(this.tables),
      addressOf(this.register),
    );
    return dataBytes;
  }

  /** Berlekamp and Massey: the shortest shift register that makes the syndromes. Returns its length. */
  private findLocator(): number {
    const { locator, earlier, spare, syndromes, field } = this;
    const { parityBytes } = this.code;
    locator.fill(0)[0] = earlier[0] = 1;
    let [length, earlierLength, lag, earlierMiss] = [0, 0, 1, 1];
    for (let n = 0; n < parityBytes; n++, lag++) {
      let miss = syndromes[n];
      for (let k = 1; k <= length; k++) miss ^= field.multiply(locator[k], syndromes[n - k]);
      if (miss === 0) continue;
      const grows = 2 * length <= n;
      if (grows) for (let k = 0; k <= length; k++) spare[k] = locator[k];
      const factor = field.divide(miss, earlierMiss);
      for (let k = 0; k <= earlierLength; k++) locator[k + lag] ^= field.multiply(factor, earlier[k]);
      if (!grows) continue;
      for (let k = 0; k <= length; k++) earlier[k] = spare[k];
      earlierLength = length;
      length = n + 1 - length;
      lag = 0;
      earlierMiss = miss;
    }
    return length;
  }

  /** Chien's search for the locator's roots. Returns how many lie within the word. */
  private findPlaces(degree: number, wordBytes: number): number {
    const { termLogs, termSteps, locator } = this;
    const { powers, logs } = this.field;
    let [terms, found] = [0, 0];
    for (let k = 1; k <= degree; k++) {
      if (locator[k] === 0) continue;
      termLogs[terms] = logs[locator[k]];
      termSteps[terms++] = (k * this.code.rootStep) % 255;
    }
    for (let place = 0; place < wordBytes && found < degree; place++) {
      let sum = 1;
      for (let term = 0; term < terms; term++) {
        sum ^= powers[termLogs[term]];
        const next = termLogs[term] - termSteps[term];
        termLogs[term] = next + (255 & (next >> 31));
      }
      if (sum === 0) this.places[found++] = place;
    }
    return found;
  }

  /** Forney's formula: an error at X is X^(1 − firstRoot) · Ω(1/X) / Λ′(1/X). */
  private repair(word: Uint8Array, errors: number): void {
    const { locator, syndromes, field, spare: evaluator, earlier: derivative } = this;
    for (let n = 0; n < errors; n++) {
      evaluator[n] = 0;
      for (let k = 0; k <= n; k++) evaluator[n] ^= field.multiply(locator[k], syndromes[n - k]);
      derivative[n] = n % 2 === 0 ? locator[n + 1] : 0;
    }
    for (let n = 0; n < errors; n++) {
      const inverseLog = (255 - ((this.places[n] * this.code.rootStep) % 255)) % 255;
      const quotient = field.divide(
        field.evaluate(evaluator, errors - 1, inverseLog),
        field.evaluate(derivative, errors - 1, inverseLog),
      );
      const error = field.multiply(quotient, field.powers[(inverseLog * (this.code.firstRoot + 254)) % 255]);
      word[word.length - 1 - this.places[n]] ^= error;
      this.correctedBits += countOnes(error);
    }
  }

  private buildTables(): void {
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
        tables.set(register.subarray(0, REGISTER_BYTES), (256 * byte + value) * REGISTER_BYTES);
      }
    }
  }
}
