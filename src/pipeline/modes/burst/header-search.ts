import { clamp } from '../../../common/units.js';
import type { OversampledStream } from '../../demod/burst/oversampled-stream.js';
import { OVERSAMPLING } from '../../demod/burst/symbol-sampler.js';
import { addressOf, type Address, type Workspace } from '../../kernels/workspace.js';
import type { Header, HeaderFit } from './header-fit.js';

interface ScoreKernel {
  scoreSteps(
    i: Address,
    q: Address,
    pattern: Address,
    steps: number,
    scratch: Address,
    scores: Address,
    count: number,
  ): void;
}

/** Scored at a time. What lies past a header is wasted, so it is less than a burst. */
const RUN_SAMPLES = 256;
/** A peak must be the highest for this long, since the preamble gives lesser ones before the true one. */
const PEAK_SAMPLES = 16 * OVERSAMPLING;
/** The longest header, the wait for a higher peak, and room to interpolate. */
export const SEARCH_AHEAD_SYMBOLS = 96;

/** Scores every position of a stream cheaply, and has the peaks fitted. */
export class HeaderSearch {
  /** Where the search has come to. It counts from the restart, like the stream's origin. */
  private cursor = 0;
  private readonly kernel: ScoreKernel;
  private readonly addresses: Address[];
  private readonly scores: Float32Array;
  private readonly leastScore: number;
  private scoredFrom = 0;
  private scoredTo = 0;

  constructor(
    workspace: Workspace,
    private readonly stream: OversampledStream,
    private readonly fit: HeaderFit,
  ) {
    this.kernel = workspace.kernels('bursts');
    const pattern = workspace.allocate(Float32Array, fit.steps.length);
    pattern.set(fit.steps);
    const scratch = workspace.allocate(Float32Array, 3 * (RUN_SAMPLES + OVERSAMPLING * fit.length));
    this.scores = workspace.allocate(Float32Array, RUN_SAMPLES);
    this.addresses = [pattern, scratch, this.scores].map((array) => addressOf(array));
    // A header that holds a share x of the power scores about x². Under 0.2, noise would keep the fit busy.
    this.leastScore = clamp(fit.leastShare ** 2, 0.2, 0.4);
  }

  /** The cursor as an index of the stream. */
  get index(): number {
    return this.cursor - this.stream.origin;
  }

  restart(): void {
    // The decimating filters swallow the first few symbols, so a header may begin before the stream does.
    this.cursor = -8 * OVERSAMPLING;
  }

  skipTo(index: number): void {
    this.cursor = this.stream.origin + Math.ceil(index);
  }

  /** The next header, at which the cursor then stays, or null if the stream holds no more yet. */
  next(): Header | null {
    const end = this.stream.length - OVERSAMPLING * (this.fit.length + 2);
    this.scoredTo = 0;
    let [peak, peakScore] = [-1, this.leastScore];
    let index = this.index;
    for (; index < end; index++) {
      if (index >= this.scoredTo) this.score(index, Math.min(RUN_SAMPLES, end - index));
      const score = this.scores[index - this.scoredFrom];
      if (score > peakScore) {
        peak = index;
        peakScore = score;
      } else if (peak >= 0 && index === peak + PEAK_SAMPLES) {
        const header = this.fit.fit(peak);
        if (header) {
          this.skipTo(peak);
          return header;
        }
        peak = -1;
        peakScore = this.leastScore;
      }
    }
    this.skipTo(peak >= 0 ? peak : index);
    return null;
  }

  private score(from: number, count: number): void {
    const { output } = this.stream;
    const [pattern, scratch, scores] = this.addresses;
    this.kernel.scoreSteps(
      output.iAt(from),
      output.qAt(from),
      pattern,
      this.fit.steps.length / 2,
      scratch,
      scores,
      count,
    );
    this.scoredFrom = from;
    this.scoredTo = from + count;
  }
}
