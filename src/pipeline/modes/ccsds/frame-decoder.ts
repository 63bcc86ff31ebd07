import { RUN_STEPS, Trellis } from '../../fec/viterbi.js';
import type { Workspace } from '../../kernels/workspace.js';
import { BASES, Codeblock, PARITY_BYTES, type Basis } from './codeblock.js';
import { IterativeDecoder } from './iterative-decoder.js';
import { MARKER } from './line-code.js';
import { choicesOf, type CcsdsOptions } from './options.js';
import type { MarkerHypothesis } from './marker-hypotheses.js';
import { isShiftedFrame, markerErrorsAt } from './shifted-frame.js';

/** The Viterbi decoder starts this many values before the marker, and runs on this many past the frame. */
export const LEAD_VALUES = 64;
export const TAIL_VALUES = 96;
/** Among the bytes that it gives. */
const MARKER_START = LEAD_VALUES / 16;
const CODEBLOCK_START = MARKER_START + MARKER.length;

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
  private readonly blockValues: number;
  private readonly trellis: Trellis;
  private readonly codeblock: Codeblock;
  private readonly iterative: IterativeDecoder;
  /** The one that worked last comes first. */
  private bases: readonly Basis[];

  constructor(workspace: Workspace, options: CcsdsOptions) {
    this.codeblock = new Codeblock(workspace, options.frameBytes, options.interleave);
    this.frameValues = frameValuesOf(options);
    this.blockValues = LEAD_VALUES + this.frameValues + TAIL_VALUES;
    this.trellis = new Trellis(workspace, this.blockValues / 2);
    this.iterative = new IterativeDecoder(workspace, this.codeblock, this.blockValues / 16, CODEBLOCK_START);
    this.bases = choicesOf(options.basis, BASES);
  }

  /** With `iterate`, a frame that fails goes on to the iterative decoder. */
  decode(
    soft: Int8Array,
    position: number,
    hypothesis: MarkerHypothesis,
    iterate: boolean,
  ): { markerErrors: number; frame: CheckedFrame | null } {
    const { codeblock, iterative } = this;
    const differential = hypothesis.variant.precoding === 'nrz-m';
    const bytes = this.runViterbi(soft, position - LEAD_VALUES, hypothesis);
    if (differential) for (let n = bytes.length - 1; n > 0; n--) bytes[n] ^= (bytes[n] >> 1) | (bytes[n - 1] << 7);
    const markerErrors = markerErrorsAt(bytes, MARKER_START);
    const received = bytes.subarray(CODEBLOCK_START);
    for (const basis of this.bases) {
      const frame = codeblock.decode(received, basis);
      if (frame) return { markerErrors, frame: this.accept(frame, basis, received) };
    }
    if (!iterate) return { markerErrors, frame: null };
    derotate(soft, position - LEAD_VALUES, this.blockValues, hypothesis, iterative.soft);
    const basis = iterative.decode(received, this.bases, differential);
    const frame = basis && codeblock.frameFrom(received);
    return { markerErrors, frame: basis && frame && this.accept(frame, basis, received) };
  }

  private accept(bytes: Uint8Array, basis: Basis, received: Uint8Array): CheckedFrame | null {
    if (isShiftedFrame(this.codeblock, received)) return null;
    if (basis !== this.bases[0]) this.bases = this.bases.toReversed();
    return { bytes, basis, correctedBits: this.codeblock.correctedBits };
  }

  private runViterbi(soft: Int8Array, from: number, hypothesis: MarkerHypothesis): Uint8Array {
    const { trellis, blockValues } = this;
    trellis.start(null);
    for (let done = 0; done < blockValues; done += 2 * RUN_STEPS) {
      const count = Math.min(blockValues - done, 2 * RUN_STEPS);
      derotate(soft, from + done, count, hypothesis, trellis.soft);
      trellis.advanceSoft(count / 2);
    }
    return trellis.traceBack(null);
  }
}

/** Writes the outputs of 171 and 133 in turn, with the signs that they were sent with. */
function derotate(soft: Int8Array, from: number, count: number, hypothesis: MarkerHypothesis, pairs: Int8Array): void {
  const { place171, sign171, sign133 } = hypothesis;
  for (let n = 0; n < count; n += 2) {
    pairs[n] = sign171 * soft[from + n + place171];
    pairs[n + 1] = sign133 * soft[from + n + 1 - place171];
  }
}
