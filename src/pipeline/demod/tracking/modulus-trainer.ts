import { toDecibels } from '../../../common/units.js';
import { Baseband } from '../../dsp/baseband.js';
import { allocateFloats, type Placed, type Planar } from '../../dsp/planar.js';
import { addressOf, type Workspace } from '../../kernels/workspace.js';
import { signalShareOf } from '../../measure/esn0.js';
import { REACH, SparseFilter, type EqualiserKernels, type Tap } from './sparse-filter.js';

export interface Gradient {
  /** For each lag, what would bring its tap to its best if the others stayed; and that against its noise, in power. */
  steps: (Tap & { significance: number })[];
  /** Of a step's noise. */
  variance: number;
}

/** Correlated in pieces that stay in the first-level cache. */
const PIECE = 1024;
/** Noise is taken to be at least this share: no mode gains by more than 15 dB of Es/N0. */
const LEAST_NOISE_SHARE = 0.03;

export function usefulSnrDb(signalShare: number): number {
  return toDecibels(signalShare / (1 - signalShare + LEAST_NOISE_SHARE));
}

/**
 * Judges a window of symbols by their kurtosis, which echoes raise as noise does, and finds how taps would lower it:
 * the constant-modulus algorithm (Godard, 1980) in blocks. It needs no decisions, holds for any mix of PSK and for data
 * that repeat, and its best filter is close to the least-squares one even in much noise. Data on one rail are judged on
 * that rail alone, or a copy of them on the other would pass for signal.
 */
export class ModulusTrainer {
  private readonly kernels: EqualiserKernels;
  private readonly baseband: Baseband;
  private readonly filter: SparseFilter;
  private readonly window: Placed;
  private readonly scratch: Placed;
  private readonly sums: Float32Array;
  private count = 0;
  private qWeight = 1;
  private filled = 0;

  constructor(workspace: Workspace, longestWindow: number) {
    this.kernels = workspace.kernels('equaliser');
    this.baseband = new Baseband(workspace);
    this.filter = new SparseFilter(workspace);
    this.window = allocateFloats(workspace, longestWindow + 2 * REACH);
    this.scratch = allocateFloats(workspace, longestWindow);
    this.sums = workspace.allocate(Float32Array, 2 * (2 * REACH + 1));
  }

  /** Empties the window. `count` is a multiple of 1,024. */
  start(count: number, oneRail: boolean): void {
    [this.count, this.qWeight, this.filled] = [count, oneRail ? 0 : 1, 0];
  }

  /** Returns true once the window is full. */
  fill({ i, q }: Planar<Float32Array | Int16Array>, from: number, to: number): boolean {
    const end = Math.min(to, from + this.count + 2 * REACH - this.filled);
    this.window.i.set(i.subarray(from, end), this.filled);
    this.window.q.set(q.subarray(from, end), this.filled);
    this.filled += end - from;
    return this.filled === this.count + 2 * REACH;
  }

  derotate(turnsPerStep: number): void {
    this.baseband.rotate(this.window, 0, this.filled, 0, -turnsPerStep);
  }

  /** The share of the data's power that is signal, after these taps. */
  signalShare(taps: readonly Tap[]): number {
    this.filter.run(taps, this.window, REACH, this.count, this.scratch, 0);
    return this.moments(this.scratch, 0).signalShare;
  }

  gradient(): Gradient {
    const { kernels, window, scratch, sums, count, qWeight } = this;
    const { powerI, powerQ, power, kurtosis, signalShare } = this.moments(window, REACH);
    const [errorI, errorQ] = [scratch.iAt(0), scratch.qAt(0)];
    let energy = 0;
    sums.fill(0);
    for (let at = REACH; at < REACH + count; at += PIECE) {
      const [i, q] = [window.iAt(at), window.qAt(at)];
      energy += kernels.modulusErrors(i, q, PIECE, qWeight, kurtosis * power, errorI, errorQ);
      kernels.correlate(errorI, errorQ, i, q, PIECE, REACH, addressOf(sums));
    }
    // The kurtosis curves by the size of the fourth cumulant, which is twice as large on one rail.
    const curvature = count * (2 - qWeight) * (signalShare * power) ** 2;
    const steps = Array.from({ length: 2 * REACH + 1 }, (_, n) => {
      const [real, imaginary] = [sums[2 * n], sums[2 * n + 1]];
      const significance = (real ** 2 / powerI + imaginary ** 2 / powerQ) / energy / 2;
      return { lag: n - REACH, real: -real / curvature, imaginary: -imaginary / curvature, significance };
    });
    return { steps: steps.filter(({ lag }) => lag !== 0), variance: (energy * (powerI + powerQ)) / curvature ** 2 };
  }

  private moments(
    signal: Placed,
    at: number,
  ): Record<'powerI' | 'powerQ' | 'power' | 'kurtosis' | 'signalShare', number> {
    const { sums, count, qWeight } = this;
    this.kernels.sumMoments(signal.iAt(at), signal.qAt(at), count, qWeight, addressOf(sums));
    const [powerI, powerQ] = [sums[0] / count, sums[1] / count];
    const power = powerI + qWeight * powerQ;
    const kurtosis = sums[2] / count / power ** 2;
    // Real noise has a kurtosis of 3, where complex noise has 2.
    return { powerI, powerQ, power, kurtosis, signalShare: signalShareOf(qWeight ? kurtosis : (kurtosis + 1) / 2) };
  }
}
