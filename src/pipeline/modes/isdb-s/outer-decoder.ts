import { ReedSolomon } from '../../fec/reed-solomon.js';
import { addressOf, type Workspace } from '../../kernels/workspace.js';
import {
  CODED_PACKET_BYTES,
  dispersal,
  dispersalOf,
  FRAMES,
  HEADER_BYTES,
  OUTER_CODE,
  SLOT_BYTES,
  SLOTS,
  SYNC_BYTE,
  TMCC_BYTES,
  TMCC_BYTES_A_FRAME,
} from './format.js';
import { InnerDecoder, type PayloadKernels } from './inner-decoder.js';
import type { Superframe } from './superframe.js';
import { sentSlots, type Layer } from './tmcc.js';

/** As in the kernel: packet f·48 + s is that of slot s in frame f. */
export const PACKET_STRIDE = 224;
const PACKETS = FRAMES * SLOTS;
const FRAME_STRIDE = SLOTS * SLOT_BYTES + 64;
export const FAILED = -1;

/** What came of one layer in one superframe. */
export interface LayerResult {
  slots: number[];
  packets: number;
  corrected: number;
  failed: number;
  correctedBits: number;
}

/** A superframe's packets, as read under one layout. */
export class Reading {
  readonly bytes: Uint8Array;
  readonly packets: Uint8Array[];
  /** For each packet, how many bytes were corrected, or FAILED. */
  readonly errors = new Int8Array(PACKETS);
  layers: LayerResult[] = [];

  constructor(workspace: Workspace) {
    this.bytes = workspace.allocate(Uint8Array, PACKETS * PACKET_STRIDE);
    this.packets = Array.from({ length: PACKETS }, (_, n) =>
      this.bytes.subarray(n * PACKET_STRIDE, n * PACKET_STRIDE + CODED_PACKET_BYTES),
    );
  }

  get passed(): number {
    return this.layers.reduce((sum, { packets, failed }) => sum + packets - failed, 0);
  }

  get flawless(): boolean {
    return this.layers.every(({ failed }) => failed === 0);
  }
}

/**
 * The most corrections to believe, where this many of a layer's packets have failed outright. Of words beyond repair,
 * one in 300,000 decodes wrongly with 8 corrections, and one in two billion with 7.
 */
function mostTrusted(failed: number, packets: number): number {
  return failed > packets / 2 ? 6 : failed > 1 + packets / 50 ? 7 : 8;
}

/** From a superframe's symbols to its TMCC word and its packets. */
export class OuterDecoder {
  private readonly kernels: PayloadKernels;
  private readonly inner: InnerDecoder;
  private readonly code: ReedSolomon;
  private readonly frames: Uint8Array;
  private readonly scratch: Uint8Array;
  private readonly scrambler: Uint8Array;

  constructor(workspace: Workspace) {
    this.kernels = workspace.kernels('isdb-s-payload');
    this.inner = new InnerDecoder(workspace);
    this.code = new ReedSolomon(workspace, OUTER_CODE);
    this.frames = workspace.allocate(Uint8Array, FRAMES * FRAME_STRIDE);
    this.scratch = workspace.allocate(Uint8Array, FRAMES * PACKET_STRIDE);
    this.scrambler = workspace.allocate(Uint8Array, PACKETS * PACKET_STRIDE);
    for (let n = 0; n < PACKETS; n++)
      this.scrambler.set(dispersalOf(Math.floor(n / SLOTS), n % SLOTS), n * PACKET_STRIDE + 1);
  }

  /** The 48 bytes, or null if they cannot be corrected. */
  readTmcc(superframe: Superframe): Uint8Array | null {
    const word = new Uint8Array(FRAMES * TMCC_BYTES_A_FRAME);
    for (let frame = 0; frame < FRAMES; frame++) {
      this.inner
        .tmccBytes(superframe, frame)
        .forEach((byte, n) => (word[frame * TMCC_BYTES_A_FRAME + n] = byte ^ dispersal()[frame * HEADER_BYTES + n]));
    }
    return this.code.correct(word) === FAILED ? null : word.subarray(0, TMCC_BYTES);
  }

  readPackets(superframe: Superframe, layers: Layer[], inverted: boolean, reading: Reading): void {
    for (let frame = 0; frame < FRAMES; frame++)
      this.inner.frameBytes(superframe, frame, layers, inverted, this.frames.subarray(frame * FRAME_STRIDE));
    const slotsOfLayers = sentSlots(layers);
    slotsOfLayers.flat().forEach((slot, order) => {
      const at = slot * PACKET_STRIDE;
      this.kernels.deinterleave(
        addressOf(this.frames, order * SLOT_BYTES),
        FRAME_STRIDE,
        addressOf(this.scratch),
        addressOf(this.scrambler, at),
        addressOf(reading.bytes, at),
      );
    });
    reading.layers = slotsOfLayers.map((slots) => this.correctLayer(slots, reading));
  }

  private correctLayer(slots: number[], { packets, errors }: Reading): LayerResult {
    const result = { slots, packets: FRAMES * slots.length, corrected: 0, failed: 0, correctedBits: 0 };
    for (const slot of slots) {
      for (let n = slot; n < PACKETS; n += SLOTS) {
        packets[n][0] = SYNC_BYTE;
        const count = this.code.correct(packets[n]);
        // The sync byte was never sent, so a correction there is a wrong one.
        errors[n] = packets[n][0] === SYNC_BYTE ? count : FAILED;
        result.failed += Number(errors[n] === FAILED);
        result.correctedBits += this.code.correctedBits;
      }
    }
    const most = mostTrusted(result.failed, result.packets);
    for (const slot of slots) {
      for (let n = slot; n < PACKETS; n += SLOTS) {
        if (errors[n] > most) [errors[n], result.failed] = [FAILED, result.failed + 1];
        else if (errors[n] > 0) result.corrected++;
      }
    }
    return result;
  }
}
