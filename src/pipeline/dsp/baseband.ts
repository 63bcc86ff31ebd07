import type { SampleFormat } from '../../common/samples.js';
import { addressOf, type Address, type Workspace } from '../kernels/workspace.js';
import { placed, type Planar } from './planar.js';

type Converter = (input: Address, count: number, i: Address, q: Address) => void;

interface BasebandKernels extends Record<'fromCu8' | 'fromCs8' | 'fromCs16' | 'fromCf32' | 'fromRf32', Converter> {
  sumMoments(i: Address, q: Address, count: number, fullScale: number, sums: Address): void;
  correct(i: Address, q: Address, count: number, dcI: number, dcQ: number, qGain: number, iLeak: number): void;
  rotate(i: Address, q: Address, count: number, startTurns: number, stepTurns: number): void;
  filter(input: Address, taps: Address, tapCount: number, stride: number, output: Address, count: number): void;
}

const CONVERTERS = { cu8: 'fromCu8', cs8: 'fromCs8', cs16: 'fromCs16', cf32: 'fromCf32', rf32: 'fromRf32' } as const;

/** Undoes a radio's faults: the DC is taken off, and then Q becomes qGain·Q + iLeak·I. */
export interface Correction {
  dcI: number;
  dcQ: number;
  qGain: number;
  iLeak: number;
}

/** Means over a run of samples. */
export interface Moments {
  i: number;
  q: number;
  ii: number;
  qq: number;
  iq: number;
  /** The share of values at full scale. */
  clipped: number;
  /** The largest magnitude on either rail. */
  peak: number;
}

/**
 * Vector operations on floating-point signals that lie in a workspace. They work on four samples at a time, so those
 * that write may also change up to three past the count.
 */
export class Baseband {
  private readonly kernels: BasebandKernels;
  private readonly sums: Float32Array;
  private readonly sumsAddress: Address;

  constructor(workspace: Workspace) {
    this.kernels = workspace.kernels('baseband');
    this.sums = workspace.allocate(Float32Array, 7);
    this.sumsAddress = addressOf(this.sums);
  }

  /** Full scale becomes 1. NaN, infinite and absurdly large values become 0. */
  convert(format: SampleFormat, input: Address, count: number, output: Planar, at = 0): void {
    this.kernels[CONVERTERS[format]](input, count, placed(output).iAt(at), placed(output).qAt(at));
  }

  /** `count` is at least 4. */
  moments(samples: Planar, count: number, fullScale = Infinity): Moments {
    const { sums } = this;
    const whole = count & ~3;
    this.kernels.sumMoments(placed(samples).iAt(0), placed(samples).qAt(0), whole, fullScale, this.sumsAddress);
    return {
      i: sums[0] / whole,
      q: sums[1] / whole,
      ii: sums[2] / whole,
      qq: sums[3] / whole,
      iq: sums[4] / whole,
      clipped: sums[5] / whole / 2,
      peak: sums[6],
    };
  }

  correct(samples: Planar, at: number, count: number, { dcI, dcQ, qGain, iLeak }: Correction): void {
    this.kernels.correct(placed(samples).iAt(at), placed(samples).qAt(at), count, dcI, dcQ, qGain, iLeak);
  }

  /** Turns sample `at` + n by startTurns + n·stepTurns. */
  rotate(samples: Planar, at: number, count: number, startTurns: number, stepTurns: number): void {
    this.kernels.rotate(placed(samples).iAt(at), placed(samples).qAt(at), count, startTurns, stepTurns);
  }

  /** output[outputAt + n] = Σ taps[k]·input[inputAt + n·stride + k]. The taps' length is a multiple of 4. */
  filter(
    input: Planar,
    inputAt: number,
    taps: Float32Array,
    stride: number,
    output: Planar,
    outputAt: number,
    count: number,
  ): void {
    const tapsAddress = addressOf(taps);
    this.kernels.filter(
      placed(input).iAt(inputAt),
      tapsAddress,
      taps.length,
      stride,
      placed(output).iAt(outputAt),
      count,
    );
    this.kernels.filter(
      placed(input).qAt(inputAt),
      tapsAddress,
      taps.length,
      stride,
      placed(output).qAt(outputAt),
      count,
    );
  }
}
