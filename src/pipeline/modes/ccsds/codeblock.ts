import { countOnes, packBits, shiftRegisterSequence } from '../../fec/bits.js';
import { ReedSolomon } from '../../fec/reed-solomon.js';
import type { Workspace } from '../../kernels/workspace.js';

export const BASES = ['dual', 'conventional'] as const;
export type Basis = (typeof BASES)[number];

export const PARITY_BYTES = 32;
export const MOST_DATA_BYTES = 223;
const CODE = { fieldPolynomial: 0x187, firstRoot: 112, rootStep: 11, parityBytes: PARITY_BYTES };

/** What bits 0 to 7 of a conventional byte are in the dual basis. */
const DUAL_OF_BITS = [0x7b, 0xaf, 0x99, 0xfa, 0x86, 0xec, 0xef, 0x8d];
const SAME = Uint8Array.from({ length: 256 }, (_, byte) => byte);
const TO_DUAL = SAME.map((byte) => DUAL_OF_BITS.reduce((sum, dual, bit) => ((byte >> bit) & 1 ? sum ^ dual : sum), 0));
const FROM_DUAL = SAME.map((byte) => TO_DUAL.indexOf(byte));
const TABLES = { dual: { toAir: TO_DUAL, fromAir: FROM_DUAL }, conventional: { toAir: SAME, fromAir: SAME } };

export function randomiserBytes(count: number): Uint8Array {
  return packBits(shiftRegisterSequence([1, 1, 1, 1, 1, 1, 1, 1], [1, 3, 5, 8], 8 * count));
}

/** What lies between two markers: a frame and its interleaved Reed-Solomon parity, randomised. */
export class Codeblock {
  readonly length: number;
  /** How many bits the last frame had wrong. */
  correctedBits = 0;
  /** How many of its bytes were wrong before the first that was right. */
  wrongFirstBytes = 0;
  private readonly code: ReedSolomon;
  private readonly randomiser: Uint8Array;
  private readonly word: Uint8Array;
  private readonly block: Uint8Array;

  constructor(
    workspace: Workspace,
    private readonly frameBytes: number,
    readonly interleave: number,
  ) {
    this.length = frameBytes + interleave * PARITY_BYTES;
    this.code = new ReedSolomon(workspace, CODE);
    this.randomiser = randomiserBytes(this.length);
    this.word = new Uint8Array(this.length / interleave);
    this.block = new Uint8Array(this.length);
  }

  /** The result is lent until the next call. */
  encode(frame: Uint8Array, basis: Basis): Uint8Array {
    const { word, block, interleave, randomiser } = this;
    const { toAir, fromAir } = TABLES[basis];
    for (let first = 0; first < interleave; first++) {
      for (let n = 0, at = first; at < frame.length; n++, at += interleave) word[n] = fromAir[frame[at]];
      this.code.encode(word);
      for (let n = 0, at = first; n < word.length; n++, at += interleave) block[at] = toAir[word[n]] ^ randomiser[at];
    }
    return block;
  }

  /** The frame, lent until the next call, or null if a codeword is past repair. */
  decode(received: Uint8Array, basis: Basis): Uint8Array | null {
    for (let first = 0; first < this.interleave; first++) if (!this.correctWord(received, first, basis)) return null;
    return this.frameFrom(received);
  }

  /** Corrects and keeps the codeword that begins at byte `first`. `erasures` are places within that word. */
  correctWord(received: Uint8Array, first: number, basis: Basis, erasures?: Uint8Array): boolean {
    const { word, block, interleave, randomiser } = this;
    const { toAir, fromAir } = TABLES[basis];
    for (let n = 0, at = first; n < word.length; n++, at += interleave)
      word[n] = fromAir[received[at] ^ randomiser[at]];
    if (this.code.correct(word, erasures) < 0) return false;
    for (let n = 0, at = first; n < word.length; n++, at += interleave) block[at] = toAir[word[n]];
    return true;
  }

  /** A byte of a corrected codeword, as it was on the air. */
  sentAt(at: number): number {
    return this.block[at] ^ this.randomiser[at];
  }

  /** The frame, once every codeword is corrected. Its wrong bits are counted in `received`. */
  frameFrom(received: Uint8Array): Uint8Array | null {
    const first = this.sentAt(0);
    let [correctedBits, varies] = [0, 0];
    for (let at = 0; at < this.length; at++) {
      const sent = this.sentAt(at);
      if (sent !== received[at]) correctedBits += countOnes(sent ^ received[at]);
      varies |= sent ^ first;
    }
    this.correctedBits = correctedBits;
    this.wrongFirstBytes = received.findIndex((byte, at) => byte === this.sentAt(at));
    // The randomiser's sequence can itself be a codeword, which would make a frame of silence or a bare carrier.
    return varies === 0 ? null : this.block.subarray(0, this.frameBytes);
  }
}
