import type { SignalStatus } from '../../../common/status.js';
import type { SoftConsumer } from '../../demod/windowed/demodulator.js';
import type { Demodulator } from '../../demod/demodulator.js';
import type { CcsdsOptions } from './options.js';

/** Above this rate a window's drift is too small to matter, and the tracking loops cost far less than windows. */
const HIGHEST_WINDOWED_RATE = 50e3;

export function usesWindows({ modulation }: CcsdsOptions, symbolRate: number): boolean {
  return symbolRate <= HIGHEST_WINDOWED_RATE && modulation !== 'oqpsk';
}

export interface PathConsumer extends SoftConsumer<Int8Array> {
  /** Whether frames are being found in the symbols. */
  locked(): boolean;
  /** How many frames in a row have been due, and have not come out. */
  missedFrames(): number;
}

/** A way from samples to soft values on the Viterbi decoder's scale. Draining it ends the signal. */
export interface SymbolPath extends Demodulator {
  readonly laneCount: number;
  seen(): { clock: boolean; carrier: boolean };
  signal(): SignalStatus['signal'];
  recentPoints(): number[];
}
