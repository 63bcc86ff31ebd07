import { blankSignalStatus, type SignalStatus } from '../../../common/status.js';
import { clamp } from '../../../common/units.js';
import { SOFT_UNIT } from '../../fec/viterbi.js';
import type { StoredContext, StoredReader } from '../../mode.js';
import { symbolRatesFor, type LrptOptions } from './format.js';
import { LrptSoftDecoder } from './soft-decoder.js';

/** Each run is brought to the Viterbi decoder's scale by itself, since programs differ in theirs. */
const RUN_VALUES = 4096;

/**
 * Reads signed bytes, I then Q, at any phase. The file does not tell its symbol rate, nor which rail of OQPSK its
 * demodulator delayed, so until one of them locks, both rates and both orders of the rails are tried.
 */
export class SoftFileReader implements StoredReader {
  private readonly run = new Int8Array(RUN_VALUES);
  private readonly swapped = new Int8Array(RUN_VALUES);
  private readonly decoders: LrptSoftDecoder[];
  private chosen = 0;
  private filled = 0;
  private values = 0;

  constructor(
    private readonly context: StoredContext,
    options: LrptOptions,
  ) {
    this.decoders = [0, 1].map(() => new LrptSoftDecoder(context, options));
  }

  push(bytes: Uint8Array): void {
    for (let taken = 0; taken < bytes.length;) {
      const length = Math.min(bytes.length - taken, RUN_VALUES - this.filled);
      this.run.set(bytes.subarray(taken, taken + length), this.filled);
      taken += length;
      this.filled += length;
      if (this.filled === RUN_VALUES) this.readRun();
    }
  }

  finish(): void {
    this.readRun();
    this.decoders[this.chosen].end(this.seconds, null);
  }

  status(): SignalStatus {
    const decoder = this.decoders[this.chosen];
    const { locked } = decoder;
    return { ...blankSignalStatus(), lock: { clock: locked, carrier: locked, frame: locked }, ...decoder.status(null) };
  }

  private get seconds(): number {
    return this.values / this.context.bytesPerSecond;
  }

  private readRun(): void {
    const { run, swapped, filled, seconds, decoders } = this;
    const rates = symbolRatesFor(this.context.symbolRate);
    let energy = 1;
    for (let n = 0; n < filled; n++) energy += run[n] ** 2;
    const gain = SOFT_UNIT * Math.sqrt(filled / energy);
    for (let n = 0; n < filled; n++) swapped[n ^ 1] = run[n] = clamp(Math.round(gain * run[n]), -63, 63);
    for (const [order, decoder] of decoders.entries()) {
      const { sync, fec } = decoders[this.chosen].status(null);
      if (order !== this.chosen && (sync.acquisitions > 0 || fec.blocks > 0)) continue;
      const soft = order === 0 ? run : swapped;
      if (!decoder.plain.framer.sync.locked) decoder.push(soft, filled, this.values / (2 * rates.interleaved), true);
      if (!decoder.interleaved.sync.locked) decoder.push(soft, filled, seconds, false);
      if (decoder.locked) this.chosen = order;
    }
    this.values += filled;
    this.filled = 0;
  }
}
