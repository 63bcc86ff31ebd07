import { Fourier, parabolaPeak, phaseOfLine, PowerSpectrum } from '../../dsp/fourier.js';
import type { Planar, PlanarQueue } from '../../dsp/planar.js';
import { raisedCosineSpectrum } from '../../dsp/pulses.js';

export interface CarrierEstimate {
  /** Of the first symbol. */
  phaseTurns: number;
  turnsPerSymbol: number;
}

/** Finds the carrier in symbols whose clock is right, or returns null. */
export interface CarrierSearch {
  find(symbols: Planar, count: number): CarrierEstimate | null;
}

const SPECTRUM_BINS = 256;
const MOST_SEGMENTS = 128;

/** A spur must not pull an estimate, so no bin counts for much more than those a little way off. */
export function powerWithoutSpurs(spectrum: PowerSpectrum, bin: number): number {
  return Math.min(spectrum.powerAt(bin), spectrum.powerAt(bin - 3) + spectrum.powerAt(bin + 3));
}

/** Finds a signal to within a percent or so of its symbol rate, by sliding its spectrum's shape over the input's. */
export class SpectrumSearch {
  private readonly spectrum = new PowerSpectrum(SPECTRUM_BINS);
  private readonly powers = new Float64Array(SPECTRUM_BINS);
  private readonly shape: Float64Array;

  constructor(samplesPerSymbol: number, rollOff: number) {
    this.shape = Float64Array.from({ length: SPECTRUM_BINS }, (_, n) =>
      raisedCosineSpectrum((n / SPECTRUM_BINS - 0.5) * samplesPerSymbol, rollOff),
    );
  }

  /**
   * The signal's centre in turns a sample, within ±`reachTurns`; and by what share of their sum its upper half is
   * stronger than its lower. An early echo tilts the spectrum, which draws the estimate to the stronger side.
   */
  find(samples: PlanarQueue<Int16Array>, reachTurns: number): { centreTurns: number; tilt: number } {
    const { spectrum, powers } = this;
    spectrum.clear();
    for (let at = 0; at + SPECTRUM_BINS <= samples.tail && spectrum.segments < MOST_SEGMENTS; at += SPECTRUM_BINS)
      spectrum.add(samples, at);
    for (let bin = 0; bin < SPECTRUM_BINS; bin++) powers[bin] = powerWithoutSpurs(spectrum, bin);
    // Nor may a strong neighbour's skirt.
    const ceiling = (2 * this.fitAt(0)) / this.shape.reduce((sum, value) => sum + value);
    for (let bin = 0; bin < SPECTRUM_BINS; bin++) powers[bin] = Math.min(powers[bin], ceiling);
    const reach = Math.min(SPECTRUM_BINS / 2, Math.ceil(reachTurns * SPECTRUM_BINS));
    let [best, bestFit] = [0, 0];
    for (let bin = -reach; bin <= reach; bin++) {
      const fit = this.fitAt(bin);
      if (fit > bestFit) [best, bestFit] = [bin, fit];
    }
    return {
      centreTurns: (best + parabolaPeak(this.fitAt(best - 1), bestFit, this.fitAt(best + 1))) / SPECTRUM_BINS,
      tilt: (this.fitAt(best, SPECTRUM_BINS / 2 + 1) - this.fitAt(best, 0, SPECTRUM_BINS / 2)) / bestFit,
    };
  }

  private fitAt(bin: number, first = 0, end = SPECTRUM_BINS): number {
    let sum = 0;
    for (let n = first; n < end; n++)
      sum += this.shape[n] * this.powers[(bin + n + SPECTRUM_BINS / 2) & (SPECTRUM_BINS - 1)];
    return sum;
  }
}

/** The line's power over the mean. Noise alone reaches this about once in a hundred thousand tries. */
const DETECTION_RATIO = 21;

/**
 * Raising BPSK to the second power, or QPSK to the fourth, strips the data and leaves a line. That line turns
 * `order` times as fast as the carrier, so offsets past 1 / (2·order) of the symbol rate alias.
 */
export class PowerLawSearch implements CarrierSearch {
  private readonly fourier: Fourier;

  /** It looks at no more than `symbols`, a power of two. */
  constructor(
    private readonly order: 2 | 4,
    private readonly symbols: number,
  ) {
    this.fourier = new Fourier(2 * symbols);
  }

  find({ i, q }: Planar, available: number): CarrierEstimate | null {
    const { fourier, order } = this;
    const count = Math.min(available, this.symbols);
    let noisePower = 0;
    fourier.input.fill(0);
    for (let n = 0; n < count; n++) {
      const power = i[n] * i[n] + q[n] * q[n];
      const [real, imaginary] = [i[n] * i[n] - q[n] * q[n], 2 * i[n] * q[n]];
      // The fourth power keeps only the square of the length, which is better in noise (Viterbi and Viterbi).
      // QPSK lies on the diagonals, whose fourth power is −1.
      fourier.input[2 * n] = order === 2 ? real : (imaginary * imaginary - real * real) / (power + 1e-12);
      fourier.input[2 * n + 1] = order === 2 ? imaginary : (-2 * real * imaginary) / (power + 1e-12);
      noisePower += power * power;
    }
    fourier.transform();
    const line = fourier.peak();
    if (!(line.power > DETECTION_RATIO * noisePower)) return null;
    return { phaseTurns: phaseOfLine(fourier.input, count, line.turns) / order, turnsPerSymbol: line.turns / order };
  }
}
