import { addressOf, Workspace, type Address } from '../kernels/workspace.js';
import type { Planar } from './planar.js';

interface FourierKernels {
  transform(work: Address, size: number, twiddles: Address): Address;
  fromPairs(pairs: Address, size: number, work: Address): void;
  toPairs(buffer: Address, size: number, pairs: Address): void;
  applyWindow(work: Address, size: number, window: Address): void;
  powersOf(buffer: Address, size: number, powers: Address): void;
}

/** As in the kernel. */
const RAIL_GAP = 48;
const LEAST_SIZE = 16;

let sharedWorkspace: Workspace | undefined;
const plans = new Map<number, FourierPlan>();

/** The FFT of one size, in single precision. All of a thread's users share it, so its arrays are lent for one use. */
export class FourierPlan {
  /** To be filled before each transform, which spoils it. */
  readonly input: Planar;
  private readonly kernels: FourierKernels;
  private readonly other: Planar;
  private readonly work: Address;
  private readonly twiddles: Address;
  private readonly pairs: Float64Array;
  private readonly pairsAddress: Address;
  private window: Address | null = null;

  static of(size: number): FourierPlan {
    const plan = plans.get(size) ?? new FourierPlan((sharedWorkspace ??= new Workspace()), size);
    plans.set(size, plan);
    return plan;
  }

  private constructor(
    private readonly workspace: Workspace,
    readonly size: number,
  ) {
    if (size < LEAST_SIZE || !Number.isInteger(Math.log2(size)))
      throw new RangeError(`An FFT takes a power of two from ${LEAST_SIZE}, not ${size}.`);
    const work = workspace.allocate(Float32Array, 4 * (size + RAIL_GAP));
    const rail = (index: number): Float32Array => work.subarray(index * (size + RAIL_GAP)).subarray(0, size);
    const twiddles = workspace.allocate(Float32Array, 1.5 * size);
    for (let k = 1, quarter = size / 4; k <= 3; k++) {
      for (let n = 0; n < quarter; n++) {
        twiddles[(2 * k - 2) * quarter + n] = Math.cos((2 * Math.PI * k * n) / size);
        twiddles[(2 * k - 1) * quarter + n] = -Math.sin((2 * Math.PI * k * n) / size);
      }
    }
    this.kernels = workspace.kernels('fourier');
    this.input = { i: rail(0), q: rail(1) };
    this.other = { i: rail(2), q: rail(3) };
    this.pairs = workspace.allocate(Float64Array, 2 * size);
    [this.work, this.twiddles, this.pairsAddress] = [addressOf(work), addressOf(twiddles), addressOf(this.pairs)];
  }

  transform(): Planar {
    return this.run() === this.work ? this.input : this.other;
  }

  /** The power in each bin of the input's transform. */
  powers(): Float32Array {
    this.kernels.powersOf(this.run(), this.size, this.work);
    return this.input.i;
  }

  /** Hann's window, scaled so that a tone of amplitude 1 in the middle of a bin gives 1. */
  applyWindow(): void {
    const { size } = this;
    if (this.window === null) {
      const window = this.workspace.allocate(Float32Array, size);
      for (let n = 0; n < size; n++) window[n] = (1 - Math.cos((2 * Math.PI * n) / size)) / size;
      this.window = addressOf(window);
    }
    this.kernels.applyWindow(this.work, size, this.window);
  }

  /** For series that hold real and imaginary parts in turn. */
  transformPairs(input: Float64Array, output: Float64Array): void {
    this.pairs.set(input);
    this.kernels.fromPairs(this.pairsAddress, this.size, this.work);
    this.kernels.toPairs(this.run(), this.size, this.pairsAddress);
    output.set(this.pairs);
  }

  private run(): Address {
    return this.kernels.transform(this.work, this.size, this.twiddles);
  }
}
