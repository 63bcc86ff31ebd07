import { parityOf } from './bits.js';

/** The generators 171 and 133 (octal), written with the newest input lowest. */
const X_TAPS = 0b1001111;
const Y_TAPS = 0b1101101;
const OUTPUTS = Uint8Array.from(
  { length: 128 },
  (_, register) => 2 * parityOf(register & X_TAPS) + parityOf(register & Y_TAPS),
);

/** The K=7 code of rate ½ that ISDB-S and CCSDS share. */
export class ConvolutionalEncoder {
  private register = 0;

  /** Returns 2X + Y, where X is the output of 171 and Y that of 133. */
  push(bit: number): number {
    this.register = ((this.register << 1) | bit) & 127;
    return OUTPUTS[this.register];
  }
}
