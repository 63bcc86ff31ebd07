import { Average } from '../../dsp/average.js';

const MEMORY_CHUNKS = 128;
/** In nats. A loop that holds its carrier gets there about once in ten thousand chunks. */
const ALARM_LLR = 8;
/** On a strong signal, a chunk's noise counts as no less than this share of its mean. */
const LEAST_DEVIATION = 1 / 4;
/** What the stripped signal becomes, against its mean: spinning, or held well to either side. */
const FAULTS = [
  [0, 0],
  [Math.SQRT1_2, Math.SQRT1_2],
  [Math.SQRT1_2, -Math.SQRT1_2],
];

/** Notices that a loop has lost its carrier, and since when, by Page's CUSUM test (1954) on its stripped output. */
export class StepAlarm {
  /** How many chunks ago the trouble began. Null while there is none. */
  chunksSinceOnset: number | null = null;
  private readonly level = new Average(MEMORY_CHUNKS);
  private readonly variance = new Average(MEMORY_CHUNKS);
  private readonly tests = FAULTS.map(([real, imaginary]) => ({ real, imaginary, llr: 0, chunks: 0 }));
  private lastReal = 0;

  /** The sum over a chunk while the carrier is held. */
  get mean(): number {
    return this.level.value;
  }

  /** Turns a difference between two sums along the carrier into a log-likelihood ratio. */
  get llrScale(): number {
    const { mean } = this;
    return mean > 0 ? mean / Math.max(this.variance.value, (LEAST_DEVIATION * mean) ** 2) : 0;
  }

  /** Takes the sum over the next chunk. */
  observe(real: number, imaginary: number): void {
    if (this.chunksSinceOnset !== null) {
      this.chunksSinceOnset++;
    } else {
      const { mean, llrScale } = this;
      for (const test of this.tests) {
        const along = (test.real - 1) * (real - (mean * (test.real + 1)) / 2);
        const across = test.imaginary * (imaginary - (mean * test.imaginary) / 2);
        test.llr = Math.max(0, test.llr + llrScale * (along + across));
        test.chunks = test.llr > 0 ? test.chunks + 1 : 0;
        if (test.llr > ALARM_LLR) this.chunksSinceOnset = test.chunks;
      }
    }
    // Differences leave out a slow fade.
    if (this.level.known) this.variance.add((real - this.lastReal) ** 2 / 2);
    this.level.add(real);
    this.lastReal = real;
  }

  rearm(): void {
    this.chunksSinceOnset = null;
    for (const test of this.tests) test.llr = test.chunks = 0;
  }

  /** For another signal. */
  clear(): void {
    this.rearm();
    this.level.clear();
    this.variance.clear();
  }
}
