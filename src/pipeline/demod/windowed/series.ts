import type { Planar } from '../../dsp/planar.js';

export type Series = Planar<Float64Array>;

export const createSeries = (length: number): Series => ({ i: new Float64Array(length), q: new Float64Array(length) });

export const powerOfTwoFrom = (least: number): number => 2 ** Math.max(0, Math.ceil(Math.log2(least)));

/** A mean that looks as far ahead as back, so that it lags by nothing: two sliding means, which make a triangle. */
export class Smoother {
  private readonly sums: Float64Array;

  constructor(mostValues: number) {
    this.sums = new Float64Array(mostValues + 1);
  }

  /** Each sliding mean takes `reach` values either side, with zeros past the ends. `output` may be `input`. */
  run(input: Float64Array, count: number, reach: number, output: Float64Array): void {
    this.slide(input, count, reach, output);
    this.slide(output, count, reach, output);
  }

  runBoth(input: Series, count: number, reach: number, output: Series): void {
    this.run(input.i, count, reach, output.i);
    this.run(input.q, count, reach, output.q);
  }

  private slide(input: Float64Array, count: number, reach: number, output: Float64Array): void {
    const { sums } = this;
    const scale = 1 / (2 * reach + 1);
    for (let n = 0, sum = 0; n < count; n++) sums[n + 1] = sum += input[n];
    for (let n = 0; n < count; n++)
      output[n] = scale * (sums[n + reach < count ? n + reach + 1 : count] - sums[n > reach ? n - reach : 0]);
  }
}

/** A phase of cycles·u + chirpRate·u²/2 turns, where u runs from −½ to ½ across a window. */
export interface Chirp {
  cycles: number;
  chirpRate: number;
}

/** Turns a whole window back by a chirp. `output` may be `input`. */
export function removeChirp(input: Series, { cycles, chirpRate }: Chirp, output: Series): void {
  const { length } = input.i;
  const angleAt = (n: number): number => {
    const u = (n + 0.5) / length - 0.5;
    return -2 * Math.PI * u * (cycles + (chirpRate * u) / 2);
  };
  const [step, chirpAngle] = [angleAt(1) - angleAt(0), (-2 * Math.PI * chirpRate) / length ** 2];
  const [chirpCos, chirpSin] = [Math.cos(chirpAngle), Math.sin(chirpAngle)];
  let cos = Math.cos(angleAt(0));
  let sin = Math.sin(angleAt(0));
  let stepCos = Math.cos(step);
  let stepSin = Math.sin(step);
  for (let n = 0; n < length; n++) {
    const x = input.i[n];
    const y = input.q[n];
    output.i[n] = x * cos - y * sin;
    output.q[n] = x * sin + y * cos;
    const nextCos = cos * stepCos - sin * stepSin;
    sin = cos * stepSin + sin * stepCos;
    cos = nextCos;
    const nextStepCos = stepCos * chirpCos - stepSin * chirpSin;
    stepSin = stepCos * chirpSin + stepSin * chirpCos;
    stepCos = nextStepCos;
  }
}

/**
 * Strips the data from PSK by raising it to the power `order`, and sums each `group` values into one. The fourth power
 * keeps only the square of the length, and is negated since QPSK lies on the diagonals.
 */
export function stripData({ i, q }: Series, count: number, order: 2 | 4, group: number, output: Series): void {
  for (let sum = 0, n = 0; n < count; sum++) {
    let real = 0;
    let imaginary = 0;
    for (const end = Math.min(count, n + group); n < end; n++) {
      const x = i[n] * i[n] - q[n] * q[n];
      const y = 2 * i[n] * q[n];
      if (order === 2) {
        real += x;
        imaginary += y;
      } else {
        const scale = 1 / (i[n] * i[n] + q[n] * q[n] + TINY);
        real += (y * y - x * x) * scale;
        imaginary -= 2 * x * y * scale;
      }
    }
    output.i[sum] = real;
    output.q[sum] = imaginary;
  }
}

/** Keeps a division finite in digital silence. */
export const TINY = 1e-60;

/** The angle of a value in turns, on the branch nearest to `near`. */
export function turnsNear(real: number, imaginary: number, near: number): number {
  const turns = Math.atan2(imaginary, real) / (2 * Math.PI);
  return turns + Math.round(near - turns);
}
