import { EarlyLateClock } from '../../demod/burst/early-late-clock.js';
import type { Planar } from '../../dsp/planar.js';
import type { SymbolSampler } from '../../demod/burst/symbol-sampler.js';
import { BurstCarrier } from './burst-carrier.js';
import type { Carrier, Header } from './header-fit.js';
import type { Modulation } from './modulations.js';
import type { BurstOptions } from './options.js';

/** Where the clock and the carrier loop start, for one reading of a burst. */
export interface Start extends Carrier {
  position: number;
  /** How many symbols the carrier was fitted to, and the last of those: up to there the loop has nothing to add. */
  averaged: number;
  fittedTo: number;
  memorySymbols: number;
}

/** A burst has ended early when its level, over about eight symbols, is under this share of what it was. */
const FADED_LEVEL = 0.45;
const LEVEL_GAIN = 1 / 8;

/** Turns a burst's samples into derotated symbols of unit power, following its clock and its carrier. */
export class BurstDemodulator {
  /** Symbol 0 is the last of the preamble. */
  readonly symbols: Planar;
  /** What each symbol, or the step to it, is nearest to. */
  readonly values: Uint8Array;
  readonly clock: EarlyLateClock;
  readonly carrier = new BurstCarrier();
  /** The last symbol that has been read. */
  last = 0;
  /** The sum of the clock's positions at each of them. */
  positionSum = 0.5;

  private mirror = 1;
  private fittedTo = 0;
  private level = 0.5;
  /** The early and the late sample of the symbol before, as I and Q in turn. */
  private readonly sides = new Float64Array(4);

  constructor(
    signal: Planar,
    private readonly modulation: Modulation,
    options: BurstOptions['clock'],
    mostSymbols: number,
  ) {
    this.symbols = { i: new Float32Array(mostSymbols + 1), q: new Float32Array(mostSymbols + 1) };
    this.values = new Uint8Array(mostSymbols + 1);
    this.clock = new EarlyLateClock(signal, options);
  }

  begin({ amplitude, mirrored }: Header, start: Start): void {
    this.clock.begin(start.position);
    this.carrier.start(start, amplitude, start.averaged, start.memorySymbols);
    this.mirror = mirrored ? -1 : 1;
    this.fittedTo = start.fittedTo;
    this.last = this.positionSum = 0;
    this.level = 1;
    this.store(0, this.clock.read(0));
    this.sideError(this.clock.early, 0, 0);
    this.sideError(this.clock.late, 2, 0);
  }

  /** Reads on to this symbol. Returns false if the burst fades away before it. */
  readTo(last: number): boolean {
    const coherent = this.modulation.sectors !== null;
    while (this.last < last) {
      const n = ++this.last;
      this.carrier.advance();
      this.store(n, this.clock.read(n));
      this.positionSum += this.clock.position;
      if (coherent) this.followPoint(n);
      else this.followStep(n);
      if (!(this.level > FADED_LEVEL)) return false;
    }
    return true;
  }

  /** Undoes a rotation, in the symbols so far and from now on. */
  turnBack(radians: number): void {
    const { i, q } = this.symbols;
    const [cos, sin] = [Math.cos(radians), Math.sin(radians)];
    for (let n = 0; n <= this.last; n++) {
      const x = i[n];
      i[n] = x * cos + q[n] * sin;
      q[n] = q[n] * cos - x * sin;
      this.values[n] = this.modulation.slice(i[n], q[n]);
    }
    this.carrier.turn(radians);
  }

  private store(n: number, sample: SymbolSampler): void {
    this.symbols.i[n] = this.derotatedI(sample);
    this.symbols.q[n] = this.derotatedQ(this.clock.split ? this.clock.late : sample);
  }

  private derotatedI({ i, q }: SymbolSampler): number {
    return i * this.carrier.real - this.mirror * q * this.carrier.imaginary;
  }

  private derotatedQ({ i, q }: SymbolSampler): number {
    return i * this.carrier.imaginary + this.mirror * q * this.carrier.real;
  }

  /** A run of one value is a bare carrier, on which the clock would only wander. */
  private showsClock(n: number): boolean {
    const { values } = this;
    return n > 3 && (values[n] !== values[n - 1] || values[n] !== values[n - 2] || values[n] !== values[n - 3]);
  }

  /** After coherent detection, the clock's error is the distance to the point. */
  private followPoint(n: number): void {
    const { clock, modulation } = this;
    const i = this.symbols.i[n];
    const q = this.symbols.q[n];
    const value = modulation.slice(i, q);
    const pointI = modulation.points.i[value];
    const pointQ = modulation.points.q[value];
    this.values[n] = value;
    if (this.showsClock(n)) {
      if (clock.alternating) clock.compareInTurn(n, (i - pointI) ** 2 + (q - pointQ) ** 2);
      else if (clock.split) clock.compare((i - pointI) ** 2, (q - pointQ) ** 2);
      else clock.compare(this.distance(clock.early, pointI, pointQ), this.distance(clock.late, pointI, pointQ));
    }

    const along = i * pointI + q * pointQ;
    const power = pointI * pointI + pointQ * pointQ;
    this.level += LEVEL_GAIN * (along / power - this.level);
    if (n > this.fittedTo) this.carrier.correct(limit(q * pointI - i * pointQ), limit(power - along));
  }

  private distance(sample: SymbolSampler, pointI: number, pointQ: number): number {
    return (this.derotatedI(sample) - pointI) ** 2 + (this.derotatedQ(sample) - pointQ) ** 2;
  }

  /** After differential detection, it is the error of the phase step. */
  private followStep(n: number): void {
    const { clock, modulation, values } = this;
    const { i, q } = this.symbols;
    const real = i[n] * i[n - 1] + q[n] * q[n - 1];
    const imaginary = q[n] * i[n - 1] - i[n] * q[n - 1];
    const value = modulation.slice(real, imaginary);
    values[n] = value;
    if (!clock.alternating) {
      const earlyError = this.sideError(clock.early, 0, value);
      const lateError = this.sideError(clock.late, 2, value);
      if (this.showsClock(n)) clock.compare(earlyError, lateError);
    } else if (this.showsClock(n)) {
      clock.compareInTurn(n, this.doubleStepError(n));
    }

    const amplitude = Math.sqrt(i[n] * i[n] + q[n] * q[n]);
    const across = imaginary * modulation.points.i[value] - real * modulation.points.q[value];
    this.level += LEVEL_GAIN * (amplitude - this.level);
    if (n > this.fittedTo) this.carrier.correctStep(limit(across), limit(1 - amplitude));
  }

  /** The error of the step between two early, or two late, samples. The last of them is kept at `side`. */
  private sideError(sample: SymbolSampler, side: number, value: number): number {
    const { sides } = this;
    const { points } = this.modulation;
    const expectedI = sides[side] * points.i[value] - sides[side + 1] * points.q[value];
    const expectedQ = sides[side] * points.q[value] + sides[side + 1] * points.i[value];
    sides[side] = this.derotatedI(sample);
    sides[side + 1] = this.derotatedQ(sample);
    return phaseError(sides[side], sides[side + 1], expectedI, expectedQ);
  }

  /** One step joins an early sample to a late one, and so favours neither. Two steps join samples of one kind. */
  private doubleStepError(n: number): number {
    const { i, q } = this.symbols;
    const { points } = this.modulation;
    const first = this.values[n - 1];
    const second = this.values[n];
    const cos = points.i[first] * points.i[second] - points.q[first] * points.q[second];
    const sin = points.i[first] * points.q[second] + points.q[first] * points.i[second];
    return phaseError(i[n], q[n], i[n - 2] * cos - q[n - 2] * sin, i[n - 2] * sin + q[n - 2] * cos);
  }
}

/** The squared sine of the angle between two values. */
function phaseError(i: number, q: number, otherI: number, otherQ: number): number {
  return (q * otherI - i * otherQ) ** 2 / ((i * i + q * q) * (otherI * otherI + otherQ * otherQ));
}

/** Keeps one wild sample from throwing a loop. */
function limit(error: number): number {
  return error > 1 ? 1 : error < -1 ? -1 : error;
}
