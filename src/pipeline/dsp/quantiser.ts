import type { IqFormat } from '../../common/samples.js';
import type { Address, Workspace } from '../kernels/workspace.js';
import { placed, type Planar } from './planar.js';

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
  interleave(format: IqFormat, samples: Planar, count: number, gain: number, output: Address): void {
    this.kernels[PACKERS[format]](placed(samples).iAt(0), placed(samples).qAt(0), count, gain, output);
  }

  round(input: Planar, count: number, gain: number, output: Planar<Int16Array>, at: number): void {
    this.kernels.toIntegers(placed(input).iAt(0), count, gain, placed(output).iAt(at));
    this.kernels.toIntegers(placed(input).qAt(0), count, gain, placed(output).qAt(at));
  }
}
