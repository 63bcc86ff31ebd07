import { clamp } from '../../common/units.js';
import { addressOf, type Address, type Workspace } from '../kernels/workspace.js';

type Recursion = (
  soft: Address,
  nibbles: number,
  likelihoods: Address,
  pins: Address,
  masks: Address,
  alphas: Address,
  columns: Address,
) => void;

interface BcjrKernels {
  runForward: Recursion;
  runBackward: Recursion;
  decide(
    posteriors: Address,
    nibbles: number,
    differential: boolean,
    sums: Address,
    bytes: Address,
    errorProbabilities: Address,
  ): void;
}

export const UNPINNED = -1;

const STATES = 64;
/** Four steps of larger ones would leave the range of a float. */
const LARGEST_LLR = 8;

/**
 * Decodes a block of the K=7 code (171, 133) to the likeliest bytes, given those that are known, and says how likely
 * each is to be wrong (Bahl, Cocke, Jelinek and Raviv, 1974). The encoder's state is unknown at both ends.
 */
export class BcjrDecoder {
  /** X and Y of each step in turn, positive for a zero. */
  readonly soft: Int8Array;
  /** For each byte of data, its value or UNPINNED. */
  readonly pins: Int16Array;
  readonly bytes: Uint8Array;
  readonly errorProbabilities: Float32Array;
  private readonly kernels: BcjrKernels;
  private readonly likelihoods: Float32Array;
  private readonly masks: Record<'plain' | 'differential', Float32Array>;
  private readonly alphas: Float32Array;
  private readonly columns: Float32Array;

  constructor(workspace: Workspace, byteCount: number) {
    const masksOf = (nibbleOf: (state: number) => number): Float32Array => {
      const masks = workspace.allocate(Float32Array, 17 * STATES).fill(1, 16 * STATES);
      for (let state = 0; state < STATES; state++) masks[STATES * (nibbleOf(state) & 15) + state] = 1;
      return masks;
    };
    this.kernels = workspace.kernels('bcjr');
    this.soft = workspace.allocate(Int8Array, 16 * byteCount);
    this.pins = workspace.allocate(Int16Array, byteCount).fill(UNPINNED);
    this.bytes = workspace.allocate(Uint8Array, byteCount);
    this.errorProbabilities = workspace.allocate(Float32Array, byteCount);
    this.likelihoods = workspace.allocate(Float32Array, 2 * 256);
    this.masks = { plain: masksOf((state) => state), differential: masksOf((state) => state ^ (state >> 1)) };
    this.alphas = workspace.allocate(Float32Array, (2 * byteCount + 1) * STATES).fill(1, 0, STATES);
    this.columns = workspace.allocate(Float32Array, 2 * STATES);
  }

  /** The log-likelihood ratio of a soft value of 1. */
  setLlrScale(scale: number): void {
    for (let value = -128; value < 128; value++) {
      const root = Math.exp(clamp(scale * value, -LARGEST_LLR, LARGEST_LLR) / 2);
      this.likelihoods[2 * (value & 255)] = root;
      this.likelihoods[2 * (value & 255) + 1] = 1 / root;
    }
  }

  /** With `differential`, the data went through NRZ-M before the code, and the pins and the bytes are the data. */
  decode(differential: boolean): void {
    const { kernels, alphas, columns, bytes } = this;
    const nibbles = 2 * bytes.length;
    const masks = this.masks[differential ? 'differential' : 'plain'];
    for (const run of [kernels.runForward, kernels.runBackward]) {
      run(
        addressOf(this.soft),
        nibbles,
        addressOf(this.likelihoods),
        addressOf(this.pins),
        addressOf(masks),
        addressOf(alphas),
        addressOf(columns.fill(1)),
      );
    }
    const probabilities = addressOf(this.errorProbabilities);
    kernels.decide(
      addressOf(alphas, STATES),
      nibbles,
      differential,
      addressOf(columns),
      addressOf(bytes),
      probabilities,
    );
  }
}
