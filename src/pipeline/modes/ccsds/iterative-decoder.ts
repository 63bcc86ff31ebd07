import { BcjrDecoder, UNPINNED } from '../../fec/bcjr.js';
import type { Workspace } from '../../kernels/workspace.js';
import type { Basis, Codeblock } from './codeblock.js';

/** Of the inner decoder, for one frame. A pass that adds no codeword is the last in any case. */
export const MOST_PASSES = 4;
/** With this many, a word past repair is taken for another about once in 10⁸. Two more would make that 11 times as often. */
export const MOST_ERASURES = 10;
/** Even with every erasure in the right place, 21 are the most that can be corrected. */
const HOPELESS_EXPECTED_ERRORS = 28;
/** The LLR of a soft value as large as their RMS, at the Es/N0 of −2 dB where this decoder matters: 2√(1 + σ²) / σ². */
const LLR_AT_RMS = 3.4;

/**
 * For a frame that Viterbi and Reed-Solomon could not read in one go. The codewords that check are pinned in the inner
 * decoder, which cuts short the bursts of errors in the others (Paaske, 1990). Those are tried again, with more and more
 * of their least certain bytes erased (Forney's generalised minimum distance decoding, 1966).
 */
export class IterativeDecoder {
  /** For the caller to fill: X and Y of each step in turn. */
  readonly soft: Int8Array;
  private readonly inner: BcjrDecoder;
  /** Places in a codeword, the least certain first. */
  private readonly erasures = new Uint8Array(MOST_ERASURES);

  /** Of the `byteCount` bytes that the soft values hold, the codeblock begins at `start`. */
  constructor(
    workspace: Workspace,
    private readonly codeblock: Codeblock,
    byteCount: number,
    private readonly start: number,
  ) {
    this.inner = new BcjrDecoder(workspace, byteCount);
    this.soft = this.inner.soft;
  }

  /** `received` is the Viterbi decoder's codeblock. Returns the basis in which every codeword is now corrected, or null. */
  decode(received: Uint8Array, bases: readonly Basis[], differential: boolean): Basis | null {
    const { inner, codeblock } = this;
    inner.pins.fill(UNPINNED);
    inner.setLlrScale(LLR_AT_RMS / rmsOf(this.soft));
    let open = Array.from({ length: codeblock.interleave }, (_, word) => word);
    for (let pass = 0; pass <= MOST_PASSES; pass++) {
      if (pass > 0) inner.decode(differential);
      const before = open.length;
      for (const basis of bases) {
        open = open.filter((word) => {
          const checks =
            pass > 0 ? this.correctWithErasures(word, basis) : codeblock.correctWord(received, word, basis);
          if (checks) this.pin(word);
          return !checks;
        });
        if (open.length === 0) return basis;
        if (open.length === before) continue;
        bases = [basis];
        break;
      }
      if (pass > 0 && open.length === before) break;
    }
    return null;
  }

  private pin(word: number): void {
    const { codeblock, inner, start } = this;
    for (let at = word; at < codeblock.length; at += codeblock.interleave)
      inner.pins[start + at] = codeblock.sentAt(at);
  }

  private correctWithErasures(word: number, basis: Basis): boolean {
    const received = this.inner.bytes.subarray(this.start);
    if (this.expectedErrors(word) > HOPELESS_EXPECTED_ERRORS) return false;
    this.rankErasures(word);
    for (let count = 0; count <= MOST_ERASURES; count += 2)
      if (this.codeblock.correctWord(received, word, basis, this.erasures.subarray(0, count))) return true;
    return false;
  }

  private expectedErrors(word: number): number {
    const { codeblock, inner, start } = this;
    let sum = 0;
    for (let at = word; at < codeblock.length; at += codeblock.interleave) sum += inner.errorProbabilities[start + at];
    return sum;
  }

  private rankErasures(word: number): void {
    const { erasures, inner, start } = this;
    const { length, interleave } = this.codeblock;
    const probabilityAt = (place: number): number => inner.errorProbabilities[start + word + place * interleave];
    for (let place = 0; place < length / interleave; place++) {
      let rank = Math.min(place, MOST_ERASURES);
      while (rank > 0 && probabilityAt(erasures[rank - 1]) < probabilityAt(place)) rank--;
      if (rank < MOST_ERASURES) erasures.copyWithin(rank + 1, rank)[rank] = place;
    }
  }
}

function rmsOf(soft: Int8Array): number {
  let energy = 1;
  for (let n = 0; n < soft.length; n++) energy += soft[n] * soft[n];
  return Math.sqrt(energy / soft.length);
}
