import type { IqFormat } from '../../common/samples.js';
import { addressOf, type Address, type Workspace } from '../kernels/workspace.js';
import type { Planar } from './planar.js';

type Packer = (i: Address, q: Address, count: number, gain: number, output: Address) => void;

interface QuantiseKernels extends Record<'toCu8' | 'toCs8' | 'toCs16' | 'toCf32', Packer> {
  toIntegers(input: Address, count: number, gain: number, output: Address): void;
}

const PACKERS = { cu8: 'toCu8', cs8: 'toCs8', cs16: 'toCs16', cf32: 'toCf32' } as const;

/** Rounds floating-point signals to integers, with saturation. It may write up to seven samples past the count. */
export class Quantiser {
  private readonly kernels: QuantiseKernels;

  constructor(workspace: Workspace) {
    this.kernels = workspace.kernels('quantise');
  }

  /** After the gain, 1 is full scale. */
  interleave(format: IqFormat, { i, q }: Planar, count: number, gain: number, output: Address): void {
    this.kernels[PACKERS[format]](addressOf(i), addressOf(q), count, gain, output);
  }

  round(input: Planar, count: number, gain: number, output: Planar<Int16Array>, at: number): void {
    this.kernels.toIntegers(addressOf(input.i), count, gain, addressOf(output.i, at));
    this.kernels.toIntegers(addressOf(input.q), count, gain, addressOf(output.q, at));
  }
}
