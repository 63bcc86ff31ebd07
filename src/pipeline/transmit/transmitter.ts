import type { Raster } from '../../common/pictures.js';
import type { Planar } from '../dsp/planar.js';
import type { Random } from './random.js';

export interface ByteInput {
  /** The file's path. */
  name: string;
  /** Fills `target` as far as it can, and returns how many bytes that is: fewer only at the end. */
  read(target: Uint8Array): number;
}

export interface AudioInput {
  name: string;
  channels: number;
  sampleRate: number;
  /** As for bytes, with the channels in turn and full scale at 1. Returns a count of values. */
  read(target: Float32Array): number;
}

/** With no input, a transmitter makes up a payload, for ever. Only the kind of input that the mode takes is given. */
export interface TransmitterContext {
  symbolRate: number;
  random: Random;
  /** The date of the first symbol, for a mode that sends the time. */
  startMs: number;
  audio: AudioInput[];
  files: ByteInput[];
  pictures: Raster[];
}

export interface Transmitter {
  /** OQPSK: Q is sent half a symbol late. */
  readonly staggered?: boolean;
  /** The next symbols, of unit power while it sends. The arrays are lent until the next call. Null at the end. */
  next(): Planar | null;
}

/** The points of 8PSK, by eighths of a turn. BPSK and QPSK are among them. */
export const EIGHTHS: Planar = {
  i: Float32Array.from({ length: 8 }, (_, n) => Math.cos((n * Math.PI) / 4)),
  q: Float32Array.from({ length: 8 }, (_, n) => Math.sin((n * Math.PI) / 4)),
};

/** Writes the points for angles given in eighths of a turn. */
export function mapEighths(eighths: Uint8Array, { i, q }: Planar): void {
  for (let n = 0; n < eighths.length; n++) {
    i[n] = EIGHTHS.i[eighths[n]];
    q[n] = EIGHTHS.q[eighths[n]];
  }
}
