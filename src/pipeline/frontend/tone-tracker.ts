import { clamp } from '../../common/units.js';
import { Average } from '../dsp/average.js';
import type { Placed } from '../dsp/planar.js';
import { addressOf, type Address, type Workspace } from '../kernels/workspace.js';
import type { Line } from './line-survey.js';

type CancelTone = (
  i: Address,
  q: Address,
  count: number,
  startTurns: number,
  stepTurns: number,
  gainI: number,
  gainQ: number,
  sums: Address,
) => void;

/** Correlates samples with an oscillator, and takes that oscillator off them. */
export class ToneKernel {
  /** The last correlation, real and imaginary. */
  readonly sums: Float32Array;
  private readonly cancelTone: CancelTone;
  private readonly address: Address;

  constructor(
    workspace: Workspace,
    private readonly real: boolean,
  ) {
    this.cancelTone = workspace.kernels<{ cancelTone: CancelTone }>('interference').cancelTone;
    this.sums = workspace.allocate(Float32Array, 2);
    this.address = addressOf(this.sums);
  }

  /** In real samples, a tone's mirror image goes with it. */
  run(samples: Placed, at: number, count: number, startTurns: number, stepTurns: number, amplitude: number): void {
    const [gainI, gainQ] = this.real ? [2 * amplitude, 0] : [amplitude, amplitude];
    this.cancelTone(samples.iAt(at), samples.qAt(at), count, startTurns, stepTurns, gainI, gainQ, this.address);
  }
}

/** A tracker corrects itself after each segment. */
export interface TrackerSettings {
  segmentSamples: number;
  memorySegments: number;
  probationSegments: number;
}

/** A tone keeps to its course within this share of its power, noise apart. A modulated signal does not. */
const STEADY_SHARE = 0.1;
const LOST_SHARE = 0.5;
const NOISE_MARGIN = 3;
/** A tone has gone once it is under this share of the power that it was found with. */
const FADED_SHARE = 1 / 8;
/** The first few segments, in which the loop pulls in, are not held against it. */
const SETTLING_SEGMENTS = 4;
/** The loop lags if the mean of its last few errors is this share of their size. In noise it is about a quarter. */
const LAGGING_SHARE = 0.7;
const MEMORY_SEGMENTS = { least: 4, leastLagging: 12, mostAtStart: 24 };

/**
 * Follows one line's phase, frequency, drift and amplitude, and subtracts it once it has proved steady. The loop is an
 * α-β-γ filter with the gains of a growing least-squares parabola (Morrison, 1969), held once its memory is full,
 * and widened again while its errors keep one sign.
 */
export class ToneTracker {
  state: 'probation' | 'cancelling' | 'gone' = 'probation';
  turnsPerSample: number;
  private readonly amplitude: Average;
  private readonly misfit = new Average(16);
  private readonly error = { mean: 0, square: 0 };
  private missing = 0;
  /** Of the noise and signal in one segment's correlation. */
  private readonly variance: number;
  private memory: number;
  /** At the next sample. */
  private phaseTurns = 0;
  /** The change of `turnsPerSample` in a segment. */
  private drift = 0;
  private phaseKnown = false;
  private segments = 0;
  private filled = 0;
  private real = 0;
  private imaginary = 0;

  constructor(
    private readonly kernel: ToneKernel,
    readonly settings: TrackerSettings,
    private readonly line: Line,
  ) {
    const { segmentSamples, memorySegments } = settings;
    this.turnsPerSample = line.turnsPerSample;
    this.variance = line.floorDensity / segmentSamples;
    this.amplitude = new Average(memorySegments / 3);
    // A weak line would throw a wide loop, which therefore starts narrower.
    this.memory = clamp(40 * Math.sqrt(this.variance / line.power), MEMORY_SEGMENTS.least, MEMORY_SEGMENTS.mostAtStart);
  }

  get power(): number {
    return this.amplitude.value ** 2;
  }

  /** Samples were lost, and the phase with them. */
  interrupt(): void {
    this.phaseKnown = false;
    this.filled = this.real = this.imaginary = 0;
  }

  process(samples: Placed, count: number): void {
    const { kernel, settings } = this;
    for (let at = 0; at < count && this.state !== 'gone';) {
      const length = Math.min(count - at, settings.segmentSamples - this.filled);
      const gain = this.state === 'cancelling' && this.phaseKnown ? this.amplitude.value : 0;
      const { phaseTurns, turnsPerSample } = this;
      kernel.run(samples, at, length, phaseTurns, turnsPerSample, gain);
      this.real += kernel.sums[0];
      this.imaginary += kernel.sums[1];
      this.phaseTurns = (phaseTurns + length * turnsPerSample) % 1;
      // The kernel works in whole vectors, and only the block before a break can end within one.
      this.filled += 4 * Math.ceil(length / 4);
      at += length;
      if (this.filled === settings.segmentSamples) this.endSegment();
    }
  }

  private endSegment(): void {
    const [real, imaginary] = [this.real / this.filled, this.imaginary / this.filled];
    this.filled = this.real = this.imaginary = 0;
    if (!this.phaseKnown) {
      this.phaseTurns += Math.atan2(imaginary, real) / (2 * Math.PI);
      this.phaseKnown = true;
      if (!this.amplitude.known) this.amplitude.add(Math.sqrt(this.line.power));
      return;
    }
    const expected = this.amplitude.value;
    const settled = ++this.segments > SETTLING_SEGMENTS;
    const misfit = (real - expected) ** 2 + imaginary ** 2;
    // Subtracting a tone that has stopped would put it back.
    this.missing = real < expected / 2 && misfit > 4 * this.variance ? this.missing + 1 : 0;
    this.steer(Math.atan2(imaginary, Math.max(real, expected)) / (2 * Math.PI));
    this.amplitude.add(settled ? real : Math.hypot(real, imaginary));
    if (!settled) return;
    this.misfit.add(misfit);
    if (this.missing > 1 || this.strays(LOST_SHARE) || !(this.power > FADED_SHARE * this.line.power))
      this.state = 'gone';
    else if (this.state === 'probation' && this.segments >= this.settings.probationSegments)
      this.state = this.strays(STEADY_SHARE) ? 'gone' : 'cancelling';
  }

  private strays(share: number): boolean {
    return this.misfit.value > share * this.power + NOISE_MARGIN * this.variance;
  }

  /** The error is that of the segment's middle. */
  private steer(errorTurns: number): void {
    const { segmentSamples, memorySegments } = this.settings;
    const { error } = this;
    error.mean += (errorTurns - error.mean) / 8;
    error.square += (errorTurns ** 2 - error.square) / 16;
    const lagging = error.mean ** 2 > LAGGING_SHARE ** 2 * error.square && this.memory > MEMORY_SEGMENTS.leastLagging;
    const n = (this.memory = lagging ? 0.9 * this.memory : Math.min(this.memory + 1, memorySegments));
    const share = errorTurns / ((n + 1) * (n + 2) * (n + 3));
    const turnsPerSegment = 18 * (2 * n + 1) * share;
    this.drift += (60 * share) / segmentSamples;
    this.turnsPerSample += turnsPerSegment / segmentSamples + this.drift;
    this.phaseTurns += 3 * (3 * n * n + 3 * n + 2) * share + turnsPerSegment / 2;
  }
}
