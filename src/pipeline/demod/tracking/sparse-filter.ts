import type { Placed } from '../../dsp/planar.js';
import { addressOf, type Address, type Workspace } from '../../kernels/workspace.js';

export interface EqualiserKernels {
  filterSparse(
    i: Address,
    q: Address,
    count: number,
    taps: Address,
    tapCount: number,
    toI: Address,
    toQ: Address,
  ): void;
  sumMoments(i: Address, q: Address, count: number, qWeight: number, sums: Address): void;
  modulusErrors(
    i: Address,
    q: Address,
    count: number,
    qWeight: number,
    modulus: number,
    toI: Address,
    toQ: Address,
  ): number;
  correlate(
    errorI: Address,
    errorQ: Address,
    i: Address,
    q: Address,
    count: number,
    reach: number,
    sums: Address,
  ): void;
}

/** One beside the main tap, which is 1. A positive lag takes an earlier value. */
export interface Tap {
  lag: number;
  real: number;
  imaginary: number;
}

/** No lag is larger, either way. */
export const REACH = 64;

export const powerOf = ({ real, imaginary }: Tap): number => real * real + imaginary * imaginary;

/** The same tap for a signal that turns by this much more at each step. */
export function twisted({ lag, real, imaginary }: Tap, turnsPerStep: number): Tap {
  const [cos, sin] = [Math.cos(2 * Math.PI * turnsPerStep * lag), Math.sin(2 * Math.PI * turnsPerStep * lag)];
  return { lag, real: real * cos - imaginary * sin, imaginary: real * sin + imaginary * cos };
}

/** A complex filter whose taps are listed, so that those of zero cost nothing. */
export class SparseFilter {
  private readonly kernels: EqualiserKernels;
  private readonly values: Float32Array;
  private readonly lags: Int32Array;

  constructor(workspace: Workspace) {
    this.kernels = workspace.kernels('equaliser');
    this.values = workspace.allocate(Float32Array, 3 * 2 * REACH);
    this.lags = new Int32Array(this.values.buffer, this.values.byteOffset, this.values.length);
  }

  /** It reads REACH values either side of its run, and may write up to seven past the count. */
  run(taps: readonly Tap[], input: Placed, from: number, count: number, output: Placed, to: number): void {
    const { values, lags } = this;
    taps.forEach(({ lag, real, imaginary }, n) => {
      lags[3 * n] = lag;
      values[3 * n + 1] = real;
      values[3 * n + 2] = imaginary;
    });
    const [i, q] = [input.iAt(from), input.qAt(from)];
    this.kernels.filterSparse(i, q, count, addressOf(values), taps.length, output.iAt(to), output.qAt(to));
  }
}
