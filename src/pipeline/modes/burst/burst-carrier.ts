import type { Carrier } from './header-fit.js';

/**
 * Follows a burst's carrier and level. The gains are those of a least-squares line through all the symbols so far, so
 * the loop starts as wide as its first estimate is poor, and narrows until it averages `memory` symbols.
 */
export class BurstCarrier implements Carrier {
  /** At the present symbol. */
  phaseRadians = 0.5;
  radiansPerSymbol = 0.5;
  /** A sample times this is derotated and of unit power. */
  real = 0.5;
  imaginary = 0.5;
  private stepReal = 0.5;
  private stepImaginary = 0.5;
  private averaged = 0;
  private memory = 0;

  /** `averaged` is the number of symbols that the estimate came from. */
  start({ phaseRadians, radiansPerSymbol }: Carrier, amplitude: number, averaged: number, memory: number): void {
    this.phaseRadians = phaseRadians;
    this.radiansPerSymbol = radiansPerSymbol;
    this.real = Math.cos(phaseRadians) / amplitude;
    this.imaginary = -Math.sin(phaseRadians) / amplitude;
    this.stepReal = Math.cos(radiansPerSymbol);
    this.stepImaginary = -Math.sin(radiansPerSymbol);
    this.averaged = Math.min(averaged, memory);
    this.memory = memory;
  }

  /** On to the next symbol. */
  advance(): void {
    this.phaseRadians += this.radiansPerSymbol;
    this.multiply(this.stepReal, this.stepImaginary);
  }

  turn(radians: number): void {
    this.phaseRadians += radians;
    this.multiply(Math.cos(radians), -Math.sin(radians));
  }

  /** The present symbol led its point by `radians`, and was too weak by the share `shortfall`. */
  correct(radians: number, shortfall: number): void {
    const n = this.averaged < this.memory ? ++this.averaged : this.averaged;
    const share = 1 / (n * (n + 1));
    const turn = (4 * n - 2) * share * radians;
    this.phaseRadians += turn;
    this.multiply(1 + (n + 1) * share * shortfall - 0.5 * turn * turn, -turn);
    this.retune(6 * share * radians);
  }

  /** For differential detection, which needs no phase: the last step was too long by `radians`. */
  correctStep(radians: number, shortfall: number): void {
    this.multiply(1 + shortfall / this.memory, 0);
    this.retune(radians / this.memory);
  }

  private retune(radians: number): void {
    const { stepReal, stepImaginary } = this;
    const cos = 1 - 0.5 * radians * radians;
    this.radiansPerSymbol += radians;
    this.stepReal = stepReal * cos + stepImaginary * radians;
    this.stepImaginary = stepImaginary * cos - stepReal * radians;
  }

  private multiply(x: number, y: number): void {
    const { real, imaginary } = this;
    this.real = real * x - imaginary * y;
    this.imaginary = real * y + imaginary * x;
  }
}
