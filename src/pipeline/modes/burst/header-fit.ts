import { parabolaPeak } from '../../dsp/fourier.js';
import type { Planar } from '../../dsp/planar.js';
import { OVERSAMPLING, SymbolSampler } from '../../demod/burst/symbol-sampler.js';
import type { LinkFormat } from './link-format.js';
import { modulate } from './modulations.js';

/** How far a burst's carrier may be from the centre, in symbol rates. */
export const CARRIER_REACH = 0.2;
export const LEAST_HEADER_SYMBOLS = 10;
/** A preamble matches itself when shifted, so more of it would blur the place of the sync word. */
const MOST_PREAMBLE_SYMBOLS = 16;
const MOST_SYNC_SYMBOLS = 48;
/** Frequencies tried on each side of the rough one, half a turn over the header apart. */
const SIDE_TRIALS = 2;

/** A carrier at symbol 0, the last of the preamble, after any mirroring is undone. */
export interface Carrier {
  phaseRadians: number;
  radiansPerSymbol: number;
}

/** What the known symbols at the start of a burst tell about it. */
export interface Header extends Carrier {
  /** Of symbol 0. */
  position: number;
  amplitude: number;
  mirrored: boolean;
}

/** Fits level, frequency, phase and timing to the end of the preamble and the sync word. */
export class HeaderFit {
  /** The known symbols. */
  readonly pattern: Planar;
  /** The phase steps between them, as cosine and sine in turn. */
  readonly steps: number[] = [];
  readonly length: number;
  /** The number of the first of them, 0 being the last of the preamble. */
  readonly firstSymbol: number;
  /** False if the pattern is its own mirror image. */
  readonly showsMirroring: boolean;
  /**
   * The share of the power that the pattern must explain; the rest is the noise. Of n samples of noise, of any level, it
   * explains more than x with the chance (1 − x)ⁿ⁻¹.
   */
  readonly leastShare: number;

  private readonly sampler: SymbolSampler;
  private readonly energy: number;
  private readonly alternation: Planar;
  /** The samples with the pattern taken off, real and imaginary parts in turn. */
  private readonly bare: Float64Array;
  private readonly line = { real: 0.5, imaginary: 0.5 };

  constructor(signal: Planar, format: LinkFormat, preambleSymbols: number, falseAlarmRatio: number) {
    const { i, q } = modulate(format.modulation, preambleSymbols, format.syncBits);
    const from = Math.max(0, preambleSymbols - MOST_PREAMBLE_SYMBOLS);
    const to = preambleSymbols + Math.min(format.syncSymbols, MOST_SYNC_SYMBOLS);
    this.pattern = { i: i.slice(from, to), q: q.slice(from, to) };
    this.length = to - from;
    this.firstSymbol = from + 1 - preambleSymbols;
    for (let n = from + 1; n < to; n++) {
      const angle = Math.atan2(q[n], i[n]) - Math.atan2(q[n - 1], i[n - 1]);
      this.steps.push(Math.cos(angle), Math.sin(angle));
    }
    this.showsMirroring = this.steps.some((value, n) => n % 2 === 1 && Math.abs(value) > 0.01);
    this.leastShare = 1 - falseAlarmRatio ** (1 / (this.length - 1));
    this.energy = this.pattern.i.reduce((sum, value, n) => sum + value ** 2 + this.pattern.q[n] ** 2, 0);
    this.alternation = modulate(format.modulation, this.length, new Uint8Array(0));
    this.sampler = new SymbolSampler(signal);
    this.bare = new Float64Array(2 * this.length);
  }

  /** The header whose first known symbol is within a sample of this index, or null if there is none. */
  fit(index: number): Header | null {
    const unmirrored = this.tryAt(index, false);
    const mirrored = this.showsMirroring ? this.tryAt(index, true) : null;
    return mirrored && mirrored.amplitude > (unmirrored?.amplitude ?? 0) ? mirrored : unmirrored;
  }

  private tryAt(index: number, mirrored: boolean): Header | null {
    const roughPower = this.strip(index, mirrored);
    let frequency = this.meanStep();
    if (!(Math.abs(frequency) <= 2 * Math.PI * CARRIER_REACH)) return null;
    const spacing = Math.PI / this.length;
    let [best, bestStrength] = [frequency, 0];
    for (let trial = -SIDE_TRIALS; trial <= SIDE_TRIALS; trial++) {
      const strength = this.strengthAt(frequency + trial * spacing);
      if (strength > bestStrength) [best, bestStrength] = [frequency + trial * spacing, strength];
    }
    // Being off in both time and frequency costs less than half.
    if (bestStrength ** 2 <= 0.5 * this.leastShare * this.energy * roughPower) return null;

    const [before, after] = [index - 1, index + 1].map((beside) => {
      this.strip(beside, mirrored);
      return this.strengthAt(best);
    });
    const position = index + parabolaPeak(before, bestStrength, after);
    const power = this.strip(position, mirrored);
    frequency = this.refine(this.refine(best, spacing / 2), spacing / 8);
    const strength = this.strengthAt(frequency);
    if (strength ** 2 <= this.leastShare * this.energy * power) return null;
    const phaseRadians = Math.atan2(this.line.imaginary, this.line.real) - frequency * this.firstSymbol;
    // The middle of a long preamble matches much of a header, but more preamble explains it better.
    this.strip(position, mirrored, this.alternation);
    if (this.strengthAt(this.meanStep()) ** 2 / this.length > strength ** 2 / this.energy) return null;
    return {
      position: position - OVERSAMPLING * this.firstSymbol,
      amplitude: strength / this.energy,
      phaseRadians,
      radiansPerSymbol: frequency,
      mirrored,
    };
  }

  /** Reads the symbols from a position on into `bare`, and returns their energy. */
  private strip(position: number, mirrored: boolean, pattern = this.pattern): number {
    const { sampler, bare } = this;
    let energy = 0;
    sampler.moveTo(position);
    for (let n = 0; n < this.length; n++) {
      sampler.read(n);
      const q = mirrored ? -sampler.q : sampler.q;
      bare[2 * n] = sampler.i * pattern.i[n] + q * pattern.q[n];
      bare[2 * n + 1] = q * pattern.i[n] - sampler.i * pattern.q[n];
      energy += sampler.power;
    }
    return energy;
  }

  private meanStep(): number {
    const { bare } = this;
    let [real, imaginary] = [0, 0];
    for (let at = 2; at < bare.length; at += 2) {
      real += bare[at] * bare[at - 2] + bare[at + 1] * bare[at - 1];
      imaginary += bare[at + 1] * bare[at - 2] - bare[at] * bare[at - 1];
    }
    return Math.atan2(imaginary, real);
  }

  private refine(frequency: number, spacing: number): number {
    const [below, above] = [this.strengthAt(frequency - spacing), this.strengthAt(frequency + spacing)];
    return frequency + spacing * parabolaPeak(below, this.strengthAt(frequency), above);
  }

  /** Sums `bare` along a frequency, by Horner's rule, into `line`, and returns the sum's magnitude. */
  private strengthAt(radiansPerSymbol: number): number {
    const { bare } = this;
    const cos = Math.cos(radiansPerSymbol);
    const sin = Math.sin(radiansPerSymbol);
    let real = 0;
    let imaginary = 0;
    for (let at = bare.length - 2; at >= 0; at -= 2) {
      const turned = real * cos + imaginary * sin;
      imaginary = imaginary * cos - real * sin + bare[at + 1];
      real = turned + bare[at];
    }
    this.line.real = real;
    this.line.imaginary = imaginary;
    return Math.sqrt(real * real + imaginary * imaginary);
  }
}
