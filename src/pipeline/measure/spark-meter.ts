import type { SiteFindings } from '../../common/site.js';
import { Average } from '../dsp/average.js';

/** Long enough for an electric fence, which ticks about once a second. */
const MEMORY_SECONDS = 5;
/** Fewer are a click, and no fault of the site. */
const LEAST_SPARKS = 2.5;
/** Runs of blanked samples with no more than this between them are one spark. */
const LARGEST_GAP_SAMPLES = 32;

/** How often sparks come, and how much is blanked for them. */
export class SparkMeter {
  private readonly sparksPerSample: Average;
  private readonly blankedRatio: Average;
  private samples = 0;
  private sparks = 0;
  private lastEnd = -Infinity;

  constructor(private readonly sampleRate: number) {
    this.sparksPerSample = new Average(MEMORY_SECONDS * sampleRate);
    this.blankedRatio = new Average(MEMORY_SECONDS * sampleRate);
  }

  /** A spark lies between these samples of the present block. */
  count(from: number, to: number): void {
    if (this.samples + from - this.lastEnd > LARGEST_GAP_SAMPLES) this.sparks++;
    this.lastEnd = this.samples + to;
  }

  /** Ends a block. */
  advance(count: number, blanked: number): void {
    this.sparksPerSample.add(this.sparks / count, count);
    this.blankedRatio.add(blanked / count, count);
    this.samples += count;
    this.sparks = 0;
  }

  findings(): SiteFindings['sparks'] {
    const { sampleRate, samples } = this;
    const perSecond = this.sparksPerSample.value * sampleRate;
    const quietSeconds = (samples - this.lastEnd) / sampleRate;
    if (quietSeconds > MEMORY_SECONDS || perSecond * Math.min(MEMORY_SECONDS, samples / sampleRate) < LEAST_SPARKS)
      return null;
    return {
      perSecond: Number(perSecond.toPrecision(3)),
      blankedRatio: Number(this.blankedRatio.value.toPrecision(3)),
    };
  }
}
