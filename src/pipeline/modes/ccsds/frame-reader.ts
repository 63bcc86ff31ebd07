import type { CheckedFrame, FrameDecoder } from './frame-decoder.js';
import { correlation, type MarkerHypothesis } from './marker-hypotheses.js';

/** What was made of one place in the soft values. */
export interface Attempt {
  hypothesis: MarkerHypothesis;
  correlation: number;
  /** After the Viterbi decoder. */
  markerErrors: number;
  frame: CheckedFrame | null;
}

/** A marker at Es/N0 −1.5 dB reads 0.77 ± 0.05. Random data reaches this about once in 100,000 places. */
export const SEARCH_THRESHOLD = 0.62;
/**
 * Enough where a marker is expected. Some evidence is needed even there: Reed-Solomon is a cyclic code, and would
 * "repair" a frame that has slipped by a few whole bytes into a wrong one.
 */
const LOCK_THRESHOLD = 0.45;

/** Tries one lane after another on a frame. */
export class FrameReader {
  constructor(
    private readonly decoder: FrameDecoder,
    private readonly lanes: readonly Int8Array[],
  ) {}

  /**
   * The first attempt that gives a frame, or else the one with the best marker; null if no lane shows a marker.
   * `decided` is the hypothesis in the sector that the phase detectors have decided on.
   */
  read(
    position: number,
    hypotheses: readonly MarkerHypothesis[],
    iterate: boolean,
    decided?: MarkerHypothesis,
  ): Attempt | null {
    const { decoder } = this;
    let best: Attempt | null = null;
    for (const soft of this.lanes) {
      for (const hypothesis of this.candidates(soft, position, hypotheses, decided)) {
        const decoded = decoder.decode(soft, position, hypothesis, iterate);
        const attempt = { hypothesis, correlation: fitOf(soft, position, hypothesis), ...decoded };
        // A frame's complement checks too, so one in which the carrier slipped by half a turn may be either.
        if (fitOf(soft, position + decoder.frameValues, hypothesis) < -SEARCH_THRESHOLD) attempt.frame = null;
        if (attempt.frame) return attempt;
        if (!best || attempt.markerErrors < best.markerErrors) best = attempt;
      }
    }
    return best;
  }

  /** The decided sector comes first, if either marker beside the frame bears it out. The fallback is the marker's own. */
  private candidates(
    soft: Int8Array,
    position: number,
    hypotheses: readonly MarkerHypothesis[],
    decided?: MarkerHypothesis,
  ): MarkerHypothesis[] {
    const candidates = [];
    let most = LOCK_THRESHOLD;
    if (decided) {
      const fit = fitOf(soft, position, decided);
      const nextFit = fitOf(soft, position + this.decoder.frameValues, decided);
      if (fit >= LOCK_THRESHOLD || (fit > -LOCK_THRESHOLD && nextFit >= SEARCH_THRESHOLD)) candidates.push(decided);
      most = Math.max(most, fit);
    }
    const fallback = candidates.length;
    for (const hypothesis of hypotheses) {
      const fit = correlation(soft, position, hypothesis);
      if (fit > most) [candidates[fallback], most] = [hypothesis, fit];
    }
    return candidates;
  }
}

/** After NRZ-M a marker comes either way up. */
function fitOf(soft: Int8Array, position: number, hypothesis: MarkerHypothesis): number {
  const fit = correlation(soft, position, hypothesis);
  return hypothesis.variant.precoding === 'nrz-m' ? Math.abs(fit) : fit;
}
