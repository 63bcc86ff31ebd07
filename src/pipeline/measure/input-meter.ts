import type { SampleFormat } from '../../common/samples.js';
import { toDecibels } from '../../common/units.js';
import type { Workspace } from '../kernels/workspace.js';
import type { SampleBlock } from '../sample-block.js';
import { Average } from '../dsp/average.js';
import { Baseband, type Correction, type Moments } from '../dsp/baseband.js';
import { allocateFloats, type Placed } from '../dsp/planar.js';

/** The smallest magnitude that counts as clipped. Floats have no limit. */
const FULL_SCALE: Record<SampleFormat, number> = {
  cu8: 0.996,
  cs8: 0.992,
  cs16: 0.9999,
  cf32: Infinity,
  rf32: Infinity,
};
/** One step of the format, or 0 for floats. */
export const STEP: Record<SampleFormat, number> = { cu8: 1 / 128, cs8: 1 / 128, cs16: 1 / 32768, cf32: 0, rf32: 0 };

/** Where blocks have one and the same peak, values this near to it are clipped. Two's complement is lopsided by a step. */
const PEAK_SHARE = 0.99;

/** At high rates only this many samples a second are measured, once the first estimates stand. */
const MEASURED_RATE = 1.2e6;
/** Estimates from this many samples leave the DC and the image about 50 dB down. */
const SETTLED_SAMPLES = 2 ** 17;
/** The notch at DC must be far narrower than the signal. */
const DC_MEMORY_SYMBOLS = 2 ** 14;
const LEVEL_MEMORY_SECONDS = 0.25;
/** A block stronger than this, against the recent ones, counts for less: one wild sample must not linger. */
const OUTLIER_POWER_RATIO = 100;
/** Radios are off by a few percent. Anything past this is the signal's own shape, and is left alone. */
const LARGEST_IMBALANCE = 0.25;

export interface InputFormat {
  format: SampleFormat;
  sampleRate: number;
  symbolRate: number;
  blockSamples: number;
}

/** Measures the samples as they come: level, clipping, DC and I/Q imbalance. */
export class InputMeter {
  /**
   * Whether to learn the I/Q imbalance now. The estimate takes the input to be round in the I/Q plane, which BPSK on
   * the very centre is not, so the mode says when it holds.
   */
  balancing = false;
  readonly correction: Correction = { dcI: 0, dcQ: 0, qGain: 1, iLeak: 0 };
  /** True until two samples have differed. */
  silent = true;

  private readonly baseband: Baseband;
  private readonly scratch: Placed;
  private readonly sparseSamples: number;
  private readonly power: Average;
  private readonly clipped: Average;
  private readonly limited: Average;
  private readonly dcI: Average;
  private readonly dcQ: Average;
  private readonly shareOfI = new Average(SETTLED_SAMPLES);
  private readonly correlation = new Average(SETTLED_SAMPLES);
  private measuredSamples = 0;
  private peak = 0;

  constructor(
    workspace: Workspace,
    private readonly input: InputFormat,
  ) {
    const { sampleRate, symbolRate, blockSamples } = input;
    this.baseband = new Baseband(workspace);
    this.scratch = allocateFloats(workspace, blockSamples);
    this.sparseSamples = Math.min(blockSamples, 256 * Math.ceil((blockSamples * MEASURED_RATE) / sampleRate / 256));
    const measuredRate = (sampleRate * this.sparseSamples) / blockSamples;
    const dcMemory = Math.max(SETTLED_SAMPLES, (DC_MEMORY_SYMBOLS * measuredRate) / symbolRate);
    this.power = new Average(LEVEL_MEMORY_SECONDS * measuredRate);
    this.clipped = new Average(LEVEL_MEMORY_SECONDS * measuredRate);
    this.limited = new Average(LEVEL_MEMORY_SECONDS * measuredRate);
    this.dcI = new Average(dcMemory);
    this.dcQ = new Average(dcMemory);
  }

  get levelDbfs(): number | null {
    return this.power.known ? toDecibels(Math.max(this.power.value, 1e-20)) : null;
  }

  get clippedRatio(): number | null {
    return this.clipped.known ? this.clipped.value : null;
  }

  /** The share of values at whatever limit they have: a 12-bit radio's in `cs16`, or any radio's in floats. */
  get limitedRatio(): number {
    return this.limited.value;
  }

  measure(block: SampleBlock): void {
    const count = this.measuredSamples < SETTLED_SAMPLES ? block.count : Math.min(block.count, this.sparseSamples);
    if (count < 4) return;
    this.baseband.convert(this.input.format, block.address, count, this.scratch);
    const fullScale = FULL_SCALE[this.input.format];
    const limit = Math.min(fullScale, PEAK_SHARE * this.peak || Infinity);
    const moments = this.baseband.moments(this.scratch, count, limit);
    const power = moments.ii + moments.qq;
    const usual = this.power.value > 0 ? this.power.value : power;
    const weight = power > OUTLIER_POWER_RATIO * usual ? (count * OUTLIER_POWER_RATIO * usual) / power : count;
    this.measuredSamples += count;
    this.power.add(Math.min(power, OUTLIER_POWER_RATIO * usual), count);
    const clipped = limit < fullScale && moments.peak >= fullScale ? this.clippedIn(count) : moments.clipped;
    this.clipped.add(moments.peak >= fullScale ? clipped : 0, count);
    this.limited.add(moments.peak >= fullScale || moments.peak === this.peak ? clipped : 0, count);
    this.peak = moments.peak;
    this.dcI.add(moments.i, weight);
    this.dcQ.add(moments.q, weight);
    this.correction.dcI = this.dcI.value;
    this.correction.dcQ = this.dcQ.value;

    const varying = power - moments.i ** 2 - moments.q ** 2;
    if (varying <= 1e-4 * power) return;
    this.silent = false;
    if (this.balancing && this.input.format !== 'rf32') this.balance(moments, varying, weight);
  }

  /** What is wrong with the input's level or format, a sentence each. They hold no figures, so they change rarely. */
  warnings(): string[] {
    const { format } = this.input;
    if (!this.power.known || this.silent) return [];
    const power = this.power.value;
    // Signed bytes read as unsigned, or the reverse, crowd near both ends of the scale without sitting on them.
    if (STEP[format] === STEP.cs8 && (power > 1.9 || (power > 1.05 && this.clipped.value < 0.2))) {
      const [kind, other] = format === 'cu8' ? ['signed', 'cs8'] : ['unsigned', 'cu8'];
      return [`The samples look like ${kind} bytes, but are being read as ${format}. Try --format ${other}.`];
    }
    if (this.clipped.value > 0.01) return ['More than 1% of the samples are clipped. Lower the gain.'];
    const varying = power - this.dcI.value ** 2 - this.dcQ.value ** 2;
    if (varying < 2 * (1.5 * STEP[format]) ** 2 && STEP[format] > 0) {
      return ['The input is so weak that only its lowest bits move. Raise the gain, or check the antenna.'];
    }
    return [];
  }

  private clippedIn(count: number): number {
    return this.baseband.moments(this.scratch, count, FULL_SCALE[this.input.format]).clipped;
  }

  /** Makes Q as strong as I and uncorrelated with it (Gram-Schmidt). */
  private balance(moments: Moments, varying: number, weight: number): void {
    const shareOfI = (moments.ii - moments.i ** 2) / varying;
    const correlation = (moments.iq - moments.i * moments.q) / varying;
    if (Math.hypot(2 * shareOfI - 1, 2 * correlation) > LARGEST_IMBALANCE) return;
    this.shareOfI.add(shareOfI, weight);
    this.correlation.add(correlation, weight);
    const ii = this.shareOfI.value;
    const iq = this.correlation.value;
    this.correction.qGain = Math.sqrt(ii / (1 - ii - (iq * iq) / ii));
    this.correction.iLeak = (-iq / ii) * this.correction.qGain;
  }
}
