import type { SignalStatus } from '../../../common/status.js';
import type { SoftConsumer } from '../../dsp/narrowband/demodulator.js';
import type { SampleBlock } from '../../mode.js';

/** Above this rate a window's drift is too small to matter, and the tracking loops cost far less than windows. */
export const HIGHEST_NARROWBAND_RATE = 50e3;

export interface PathConsumer extends SoftConsumer<Int8Array> {
  /** Whether frames are being found in the symbols. */
  locked(): boolean;
  /** How many frames in a row have been due, and have not come out. */
  missedFrames(): number;
}

/** A way from samples to soft values on the Viterbi decoder's scale. */
export interface SymbolPath {
  readonly laneCount: number;
  process(block: SampleBlock): void;
  /** Hands over all that it holds, and ends the signal. */
  drain(): void;
  restart(offsetHz: number | null): void;
  seen(): { clock: boolean; carrier: boolean };
  signal(): SignalStatus['signal'];
  recentPoints(): number[];
}
