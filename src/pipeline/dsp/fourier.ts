import { FourierPlan } from './fourier-plan.js';
import type { Planar } from './planar.js';

/** A complex FFT with buffers of its own, real and imaginary parts in turn. The size is a power of two from 16. */
export class Fourier {
  readonly input: Float64Array;
  readonly output: Float64Array;
  private readonly plan: FourierPlan;

  constructor(readonly size: number) {
    this.plan = FourierPlan.of(size);
    this.input = new Float64Array(2 * size);
    this.output = new Float64Array(2 * size);
  }

  transform(): void {
    this.plan.transformPairs(this.input, this.output);
  }

  /** A negative bin is a negative frequency. */
  powerAt(bin: number): number {
    const at = 2 * (bin & (this.size - 1));
    return this.output[at] ** 2 + this.output[at + 1] ** 2;
  }

  /** The strongest line within ±`reachTurns` a sample: its frequency, between bins, and its power. */
  peak(reachTurns = 0.5): { turns: number; power: number } {
    const reach = Math.min(this.size / 2, Math.ceil(reachTurns * this.size));
    let [best, power] = [0, 0];
    for (let bin = -reach; bin <= reach; bin++) {
      const candidate = this.powerAt(bin);
      if (candidate > power) [best, power] = [bin, candidate];
    }
    const fraction = parabolaPeak(
      Math.sqrt(this.powerAt(best - 1)),
      Math.sqrt(power),
      Math.sqrt(this.powerAt(best + 1)),
    );
    return { turns: (best + fraction) / this.size, power };
  }
}

/** Where the parabola through three equally spaced values peaks, from the middle one. */
export function parabolaPeak(before: number, at: number, after: number): number {
  const curvature = before - 2 * at + after;
  return curvature < 0 ? Math.max(-1, Math.min(1, (before - after) / (2 * curvature))) : 0;
}

/** The phase in turns, at index 0, of the line at this frequency in a series of real and imaginary parts. */
export function phaseOfLine(series: Float64Array, count: number, turns: number): number {
  const [stepCos, stepSin] = [Math.cos(2 * Math.PI * turns), Math.sin(2 * Math.PI * turns)];
  let [real, imaginary, cos, sin] = [0, 0, 1, 0];
  for (let n = 0; n < count; n++) {
    real += series[2 * n] * cos + series[2 * n + 1] * sin;
    imaginary += series[2 * n + 1] * cos - series[2 * n] * sin;
    const nextCos = cos * stepCos - sin * stepSin;
    sin = cos * stepSin + sin * stepCos;
    cos = nextCos;
  }
  return Math.atan2(imaginary, real) / (2 * Math.PI);
}

/** Averages the power spectra of Hann-windowed segments. */
export class PowerSpectrum {
  segments = 0;
  private readonly sums: Float64Array;
  private readonly plan: FourierPlan;

  constructor(readonly size: number) {
    this.plan = FourierPlan.of(size);
    this.sums = new Float64Array(size);
  }

  add({ i, q }: Planar<Float32Array | Int16Array>, at: number): void {
    const { plan, sums, size } = this;
    plan.input.i.set(i.subarray(at, at + size));
    plan.input.q.set(q.subarray(at, at + size));
    plan.applyWindow();
    const powers = plan.powers();
    for (let bin = 0; bin < size; bin++) sums[bin] += powers[bin];
    this.segments++;
  }

  /** A tone of amplitude 1 in the middle of a bin reads 1. A negative bin is a negative frequency. */
  powerAt(bin: number): number {
    return this.sums[bin & (this.size - 1)] / this.segments;
  }

  clear(): void {
    this.sums.fill(0);
    this.segments = 0;
  }
}
