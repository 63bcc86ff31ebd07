import type { Placed } from '../../dsp/planar.js';
import { reverseBits } from '../../fec/bits.js';
import { addressOf, type Address, type Workspace } from '../../kernels/workspace.js';
import { BLOCK_CODE, FRAME_BITS, MONO_CHANNELS, PAIR_BITS, SCRAMBLERS } from './format.js';

interface DsrKernels {
  sliceSteps(i: Address, q: Address, count: number, previous: number, a: Address, b: Address): number;
  barkerErrors(a: Address, b: Address, bit: number): number;
  bestBarkerPlace(a: Address, b: Address, bit: number, frames: number): number;
  unpackFrame(
    a: Address,
    b: Address,
    bit: number,
    tables: Address,
    mostErrors: number,
    samples: Address,
    report: Address,
  ): void;
}

export interface DsrFrame {
  /** One for each mono channel: 14 bits at the top of 16, before the scale factor is undone. */
  samples: Int16Array;
  samplesAddress: Address;
  /** Bit c belongs to stereo channel c + 1. */
  informationBits: number;
  /** Bit k is set if block k, the mono channels 4k to 4k + 3, cannot be trusted. */
  failedBlocks: number;
  correctedBlocks: number;
  correctedBits: number;
  serviceBit: number;
}

// Byte offsets of the kernel's tables, which it describes.
const [SYNDROMES, REVERSED, SCRAMBLER, ERROR_PLACES] = [0, 8192, 12288, 16384];
const MOST_CORRECTIONS = 3;

function buildTables(workspace: Workspace): Address {
  const bytes = workspace.allocate(Uint8Array, ERROR_PLACES + 4 * 2 ** BLOCK_CODE.parityBits);
  const tables = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let entry = 0; entry < 8 * 256; entry++) {
    let syndrome = 0;
    for (let bit = 0; bit < 8; bit++)
      if ((entry >> bit) & 1) syndrome ^= BLOCK_CODE.syndromes[8 * (entry >> 8) + bit] ?? 0;
    tables.setUint32(SYNDROMES + 4 * entry, syndrome, true);
    tables.setUint16(REVERSED + 2 * entry, reverseBits(entry, 16), true);
  }
  for (let pair = 0; pair < 4; pair++) {
    for (let bit = 0; bit < PAIR_BITS; bit++) {
      const at = SCRAMBLER + 24 * pair + 8 * Math.floor(bit / 56) + ((bit % 56) >> 3);
      bytes[at] |= SCRAMBLERS[pair >> 1][(pair & 1) * PAIR_BITS + bit] << (bit & 7);
    }
  }
  BLOCK_CODE.forEachErrorPattern(MOST_CORRECTIONS, (syndrome, places) => {
    const entry = places.reduce((packed, place, n) => packed | ((place + 1) << (8 * n)), places.length << 24);
    tables.setUint32(ERROR_PLACES + 4 * syndrome, entry, true);
  });
  return addressOf(bytes);
}

/** Holds the bits of the two streams, and reads frames from them. A mirrored spectrum swaps the streams. */
export class FrameUnpacker {
  /** How many bits each stream holds. */
  length = 0;
  private readonly kernels: DsrKernels;
  private readonly a: Uint8Array;
  private readonly b: Uint8Array;
  private readonly tables: Address;
  private readonly report: Int32Array;
  private readonly frame: DsrFrame;
  private readonly at: Record<'a' | 'b' | 'report', Address>;
  private previousSigns = 0;

  constructor(workspace: Workspace, mostSymbols: number, framesKept: number) {
    const streamBytes = Math.ceil((mostSymbols + (framesKept + 1) * FRAME_BITS) / 8);
    this.kernels = workspace.kernels('dsr');
    this.a = workspace.allocate(Uint8Array, streamBytes);
    this.b = workspace.allocate(Uint8Array, streamBytes);
    this.tables = buildTables(workspace);
    this.report = workspace.allocate(Int32Array, 5);
    const samples = workspace.allocate(Int16Array, MONO_CHANNELS);
    this.at = {
      a: addressOf(this.a),
      b: addressOf(this.b),
      report: addressOf(this.report),
    };
    this.frame = {
      samples,
      samplesAddress: addressOf(samples),
      informationBits: 0,
      failedBlocks: 0,
      correctedBlocks: 0,
      correctedBits: 0,
      serviceBit: 0,
    };
  }

  /** `count` is a multiple of 64, but for the last time. */
  append(symbols: Placed<Int16Array>, count: number): void {
    const at = this.length >> 3;
    this.previousSigns = this.kernels.sliceSteps(
      symbols.iAt(0),
      symbols.qAt(0),
      count,
      this.previousSigns,
      this.at.a + at,
      this.at.b + at,
    );
    this.length += count;
  }

  /** Forgets the whole bytes before `bit`, and returns where that bit then lies. */
  discardBefore(bit: number): number {
    const bytes = Math.min(bit, this.length) >> 3;
    this.a.copyWithin(0, bytes, this.length >> 3);
    this.b.copyWithin(0, bytes, this.length >> 3);
    this.length -= 8 * bytes;
    return bit - 8 * bytes;
  }

  barkerErrors(bit: number, inverted: boolean): number {
    return this.kernels.barkerErrors(inverted ? this.at.b : this.at.a, inverted ? this.at.a : this.at.b, bit);
  }

  bestBarkerPlace(bit: number, frames: number): number {
    return this.kernels.bestBarkerPlace(this.at.a, this.at.b, bit, frames);
  }

  /** The frame is lent until the next call. */
  unpack(bit: number, inverted: boolean, mostErrors: number): DsrFrame {
    const { frame, report } = this;
    this.kernels.unpackFrame(
      inverted ? this.at.b : this.at.a,
      inverted ? this.at.a : this.at.b,
      bit,
      this.tables,
      mostErrors,
      frame.samplesAddress,
      this.at.report,
    );
    frame.informationBits = report[0];
    frame.failedBlocks = report[1];
    frame.correctedBlocks = report[2];
    frame.correctedBits = report[3];
    frame.serviceBit = report[4];
    return frame;
  }
}
