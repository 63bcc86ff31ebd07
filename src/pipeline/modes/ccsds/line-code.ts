import { ConvolutionalEncoder } from '../../fec/convolutional.js';
import { choicesOf, type CcsdsOptions } from './options.js';

export const MARKER = Uint8Array.of(0x1a, 0xcf, 0xfc, 0x1d);

/** The ways in which senders differ between the marker and the modulator. */
export interface Variant {
  precoding: 'nrz-m' | 'none';
  codeOrder: '171-133' | '133-171';
  codeInversion: 'none' | 'inverted';
}

/** Those that the options leave open. The first is the one to transmit. */
export function variantsOf(options: CcsdsOptions): Variant[] {
  return choicesOf(options.codeOrder, ['171-133', '133-171']).flatMap((codeOrder) =>
    choicesOf(options.codeInversion, ['none', 'inverted']).flatMap((codeInversion) =>
      choicesOf(options.precoding, ['nrz-m', 'none']).map((precoding) => ({ precoding, codeOrder, codeInversion })),
    ),
  );
}

/** From bytes to the values on the line: NRZ-M or not, and then the convolutional code. */
export class LineEncoder {
  private readonly encoder = new ConvolutionalEncoder();
  private level = 0;

  constructor(private readonly variant: Variant) {}

  /** Sixteen values a byte, +1 for a coded zero and −1 for a one. */
  encode(bytes: Uint8Array): Float32Array {
    const { precoding, codeOrder, codeInversion } = this.variant;
    const [place171, inversion] = [Number(codeOrder === '133-171'), Number(codeInversion === 'inverted')];
    const values = new Float32Array(16 * bytes.length);
    for (let n = 0; n < 8 * bytes.length; n++) {
      const bit = (bytes[n >> 3] >> (7 - (n & 7))) & 1;
      this.level = precoding === 'nrz-m' ? this.level ^ bit : bit;
      const pair = this.encoder.push(this.level) ^ inversion;
      values[2 * n + place171] = 1 - (pair & 2);
      values[2 * n + 1 - place171] = 1 - 2 * (pair & 1);
    }
    return values;
  }
}
