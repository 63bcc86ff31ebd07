import { countOnes } from '../../fec/bits.js';
import { RUN_STEPS, Trellis } from '../../fec/viterbi.js';
import type { Workspace } from '../../kernels/workspace.js';
import { BASES, Codeblock, PARITY_BYTES, type Basis } from './codeblock.js';
import { MARKER } from './line-code.js';
import { choicesOf, type CcsdsOptions } from './options.js';
import type { Reading } from './readings.js';

/** The Viterbi decoder starts this many values before the marker, and runs on this many past the frame. */
export const LEAD_VALUES = 64;
export const TAIL_VALUES = 96;

/** Soft values from one marker to the next. */
export function frameValuesOf({ frameBytes, interleave }: CcsdsOptions): number {
  return 16 * (MARKER.length + frameBytes + interleave * PARITY_BYTES);
}

export interface CheckedFrame {
  /** Lent until the next frame is decoded. */
  bytes: Uint8Array;
  basis: Basis;
  correctedBits: number;
}

/** Decodes the one frame whose marker lies at a given place in the soft values. */
export class FrameDecoder {
  readonly frameValues: number;
  private readonly trellis: Trellis;
  private readonly codeblock: Codeblock;
  /** The one that worked last comes first. */
  private bases: readonly Basis[];

  constructor(workspace: Workspace, options: CcsdsOptions) {
    this.codeblock = new Codeblock(workspace, options.frameBytes, options.interleave);
    this.frameValues = frameValuesOf(options);
    this.trellis = new Trellis(workspace, (LEAD_VALUES + this.frameValues + TAIL_VALUES) / 2);
    this.bases = choicesOf(options.basis, BASES);
  }

  decode(soft: Int8Array, position: number, reading: Reading): { markerErrors: number; frame: CheckedFrame | null } {
    const bytes = this.runViterbi(soft, position - LEAD_VALUES, reading);
    if (reading.variant.precoding === 'nrz-m')
      for (let n = bytes.length - 1; n > 0; n--) bytes[n] ^= (bytes[n] >> 1) | (bytes[n - 1] << 7);
    const start = LEAD_VALUES / 16;
    const markerErrors = MARKER.reduce((sum, byte, n) => sum + countOnes(byte ^ bytes[start + n]), 0);
    for (const basis of this.bases) {
      const frame = this.codeblock.decode(bytes.subarray(start + MARKER.length), basis);
      if (!frame) continue;
      if (basis !== this.bases[0]) this.bases = this.bases.toReversed();
      return { markerErrors, frame: { bytes: frame, basis, correctedBits: this.codeblock.correctedBits } };
    }
    return { markerErrors, frame: null };
  }

  private runViterbi(soft: Int8Array, from: number, { place171, sign171, sign133 }: Reading): Uint8Array {
    const { trellis } = this;
    const pairs = trellis.soft;
    trellis.start(null);
    for (let left = LEAD_VALUES + this.frameValues + TAIL_VALUES; left > 0;) {
      const count = Math.min(left, 2 * RUN_STEPS);
      for (let n = 0; n < count; n += 2) {
        pairs[n] = sign171 * soft[from + n + place171];
        pairs[n + 1] = sign133 * soft[from + n + 1 - place171];
      }
      trellis.advanceSoft(count / 2);
      from += count;
      left -= count;
    }
    return trellis.traceBack(null);
  }
}
