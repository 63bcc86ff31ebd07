import type { Planar } from '../../dsp/planar.js';
import type { ByteInput, Transmitter, TransmitterContext } from '../../transmit/transmitter.js';
import { LinkFormat } from './link-format.js';
import { modulate } from './modulations.js';
import type { BurstOptions } from './options.js';

/** Silence before the first burst, in which a receiver's filters fill. */
const LEAD_IN_SYMBOLS = 32;

/** Sends files a payload at a time, or else readings of made-up sensors. Each burst has a carrier phase of its own. */
export class BurstTransmitter implements Transmitter {
  private readonly format: LinkFormat;
  private readonly files: ByteInput[];
  private sent = 0;

  constructor(
    private readonly context: TransmitterContext,
    private readonly options: BurstOptions,
  ) {
    this.format = new LinkFormat(options);
    this.files = [...context.files];
  }

  next(): Planar | null {
    const { format, options } = this;
    const payload = this.context.files.length > 0 ? this.readPayload() : this.makePayload();
    if (!payload) return null;
    const burst = modulate(format.modulation, options.preambleSymbols, format.encode(payload));
    const start = this.sent++ === 0 ? LEAD_IN_SYMBOLS : 0;
    const length = start + burst.i.length + options.gapSymbols;
    const [i, q] = [new Float32Array(length), new Float32Array(length)];
    const angle = this.context.random.uniform(0, 2 * Math.PI);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    for (let n = 0; n < burst.i.length; n++) {
      i[start + n] = burst.i[n] * cos - burst.q[n] * sin;
      q[start + n] = burst.i[n] * sin + burst.q[n] * cos;
    }
    return { i, q };
  }

  /** The end of a file is a short payload where a length field can say so, and is else filled up with zeros. */
  private readPayload(): Uint8Array | null {
    const { payloadBytes, length } = this.options;
    const payload = new Uint8Array(payloadBytes);
    for (; this.files.length > 0; this.files.shift()) {
      const count = this.files[0].read(payload);
      if (count > 0) return length.bytes === 0 ? payload : payload.subarray(0, Math.max(count, -length.extraBytes));
    }
    return null;
  }

  private makePayload(): Uint8Array {
    const { random } = this.context;
    const serial = String((this.sent + 1) % 1e6).padStart(6, '0');
    const reading = `sensor ${1 + random.below(8)}: ${random.uniform(15, 25).toFixed(1)} C, ${40 + random.below(30)}% RH`;
    return Buffer.alloc(this.options.payloadBytes, `${serial} ${reading} `);
  }
}
