import type { CheckedFrame, FrameDecoder } from './frame-decoder.js';
import { correlation, type Reading } from './readings.js';

/** What was made of one place in the soft values. */
export interface Attempt {
  reading: Reading;
  correlation: number;
  /** After the Viterbi decoder. */
  markerErrors: number;
  frame: CheckedFrame | null;
}

/** A marker at Es/N0 −1.5 dB reads 0.77 ± 0.05. Random data reaches this about once in 100,000 places. */
export const CLEAR_CORRELATION = 0.62;
/**
 * Enough where a marker is expected. Some evidence is needed even there: Reed-Solomon is a cyclic code, and would
 * "repair" a frame that has slipped by a few whole bytes into a wrong one.
 */
export const EXPECTED_CORRELATION = 0.45;

/** Tries one lane after another on a frame, each by the reading that its marker suggests. */
export class FrameReader {
  constructor(
    private readonly decoder: FrameDecoder,
    private readonly lanes: readonly Int8Array[],
  ) {}

  /**
   * The first attempt that gives a frame, or else the one with the best marker; null if no lane shows a marker.
   * `usual` is the reading for a frame whose marker is destroyed, if the next marker bears it out.
   */
  read(position: number, readings: readonly Reading[], leastCorrelation: number, usual?: Reading): Attempt | null {
    let best: Attempt | null = null;
    for (const soft of this.lanes) {
      let [reading, most] = [readings[0], -Infinity];
      for (const candidate of readings) {
        const fit = correlation(soft, position, candidate);
        if (fit > most) [reading, most] = [candidate, fit];
      }
      if (most < leastCorrelation) {
        if (!usual || this.nextCorrelation(soft, position, usual) < CLEAR_CORRELATION) continue;
        reading = usual;
      }
      const attempt = { reading, correlation: most, ...this.decoder.decode(soft, position, reading) };
      // A frame's complement checks too, so one in which the carrier slipped by half a turn may be either.
      if (this.nextCorrelation(soft, position, reading) < -CLEAR_CORRELATION) attempt.frame = null;
      if (attempt.frame) return attempt;
      if (!best || attempt.markerErrors < best.markerErrors) best = attempt;
    }
    return best;
  }

  private nextCorrelation(soft: Int8Array, position: number, reading: Reading): number {
    const fit = correlation(soft, position + this.decoder.frameValues, reading);
    return reading.variant.precoding === 'nrz-m' ? Math.abs(fit) : fit;
  }
}
