import { clamp } from '../../../common/units.js';
import { Baseband } from '../../dsp/baseband.js';
import { parabolaPeak, PowerSpectrum } from '../../dsp/fourier.js';
import { allocateFloats, PlanarQueue } from '../../dsp/planar.js';
import { raisedCosineSpectrum } from '../../dsp/pulses.js';
import type { ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { powerWithoutSpurs } from './carrier-search.js';

const LEAST_BINS_A_SYMBOL_RATE = 12;
/** One survey lasts this long. A signal at −2 dB then stands seven standard deviations over the noise. */
const SURVEY_SYMBOLS = 2048;
/** In standard deviations. Noise gives a candidate about once in a thousand surveys. */
const DETECTION_SCORE = 4.2;
/** Under a Hann window, neighbouring bins share so much noise that a sum over many varies this much more. */
const HANN_VARIANCE_FACTOR = 1.94;

/**
 * Finds all that may be a signal of one width, anywhere in the input, at a small share of the cost of trying one. It
 * slides the signal's shape, less its mean, over the logarithm of the spectrum: so neither the level of the noise nor
 * its slope counts, and a strong neighbour hides little.
 */
export class BandSurvey {
  private readonly baseband: Baseband;
  private readonly samples: PlanarQueue;
  private readonly spectrum: PowerSpectrum;
  private readonly segments: number;
  private readonly binsASymbolRate: number;
  /** Scaled so that its fit to noise has unit variance. */
  private readonly template: Float64Array;
  private readonly levels: Float64Array;
  private readonly scores: Float64Array;

  constructor(
    private readonly context: ReceiverContext,
    symbolRate: number,
    rollOff: number,
  ) {
    const { workspace, sampleRate, blockSamples } = context;
    const size = clamp(2 ** Math.ceil(Math.log2((LEAST_BINS_A_SYMBOL_RATE * sampleRate) / symbolRate)), 64, 2 ** 16);
    const bins = (this.binsASymbolRate = (size * symbolRate) / sampleRate);
    this.baseband = new Baseband(workspace);
    this.samples = new PlanarQueue(allocateFloats(workspace, size + blockSamples));
    this.spectrum = new PowerSpectrum(size);
    this.segments = Math.min(256, Math.ceil(SURVEY_SYMBOLS / bins));
    this.levels = new Float64Array(size);
    this.scores = new Float64Array(size);

    const half = Math.min(size / 2 - 1, Math.ceil(bins * Math.max(0.75, 0.55 + rollOff / 2)));
    const shape = Float64Array.from({ length: 2 * half + 1 }, (_, n) =>
      raisedCosineSpectrum((n - half) / bins, rollOff),
    );
    const mean = shape.reduce((sum, value) => sum + value) / shape.length;
    const energy = shape.reduce((sum, value) => sum + (value - mean) ** 2, 0);
    this.template = shape.map((value) => (value - mean) / Math.sqrt((energy * HANN_VARIANCE_FACTOR) / this.segments));
  }

  /** Once it has seen enough, it returns the candidates in hertz from the centre, and starts afresh. */
  push(block: SampleBlock): number[] | null {
    const { samples, spectrum, baseband } = this;
    const count = Math.min(block.count, (this.segments - spectrum.segments) * spectrum.size - samples.length);
    samples.compact();
    baseband.convert(this.context.format, block.address, count, samples, samples.tail);
    baseband.correct(samples, samples.tail, count, this.context.meter.correction);
    samples.tail += count;
    for (; samples.length >= spectrum.size; samples.head += spectrum.size) spectrum.add(samples, samples.head);
    if (spectrum.segments < this.segments) return null;
    this.score();
    this.clear();
    return this.peaks();
  }

  clear(): void {
    this.samples.clear();
    this.spectrum.clear();
  }

  private score(): void {
    const { levels, scores, template } = this;
    const [mask, half] = [levels.length - 1, template.length >> 1];
    for (let bin = 0; bin <= mask; bin++) levels[bin] = Math.log(powerWithoutSpurs(this.spectrum, bin) + 1e-30);
    for (let bin = 0; bin <= mask; bin++) {
      let sum = 0;
      for (let n = 0; n < template.length; n++) sum += template[n] * levels[(bin + n - half) & mask];
      scores[bin] = sum;
    }
  }

  private peaks(): number[] {
    const { scores } = this;
    const { format, sampleRate } = this.context;
    const size = scores.length;
    const at = (bin: number): number => scores[bin & (size - 1)];
    const peaks: number[] = [];
    for (let bin = format === 'rf32' ? 0 : -size / 2; bin < size / 2; bin++) {
      let highest = at(bin) > DETECTION_SCORE;
      for (let away = 1; highest && away < this.binsASymbolRate / 2; away++)
        highest = at(bin) >= at(bin - away) && at(bin) > at(bin + away);
      if (highest) peaks.push(((bin + parabolaPeak(at(bin - 1), at(bin), at(bin + 1))) * sampleRate) / size);
    }
    return peaks;
  }
}
