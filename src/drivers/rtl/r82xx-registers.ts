// The registers of the R820T and the R828D, by the names of their fields.
import type { Rtl2832u } from './rtl2832u.js';

/** Each field's register and bits. */
const FIELDS = {
  lnaStep: [0x05, 0x0f],
  lnaManual: [0x05, 0x10],
  airInputOff: [0x05, 0x20],
  cable1Input: [0x05, 0x40],
  cable2Input: [0x06, 0x08],
  mixerStep: [0x07, 0x0f],
  mixerAutomatic: [0x07, 0x10],
  filterTrim: [0x0a, 0x0f],
  filterHighQ: [0x0a, 0x10],
  filterLowerEdge: [0x0b, 0x0f],
  calibrationTrigger: [0x0b, 0x10],
  filterUpperEdge: [0x0b, 0xe0],
  vgaStep: [0x0c, 0x0f],
  calibrationClock: [0x0f, 0x04],
  dividerCode: [0x10, 0xe0],
  fractionOff: [0x12, 0x08],
  multipleFours: [0x14, 0x3f],
  multipleOnes: [0x14, 0xc0],
  fractionLow: [0x15, 0xff],
  fractionHigh: [0x16, 0xff],
  openDrain: [0x17, 0x08],
  rfBand: [0x1a, 0x03],
  vcoSearchSlow: [0x1a, 0x08],
  trackingBypass: [0x1a, 0x40],
  trackingCorners: [0x1b, 0xff],
} as const;

export type Fields = Partial<Record<keyof typeof FIELDS, number | boolean>>;
type Image = Record<number, number>;

/**
 * Every register that can be written, before the fields are set. The rest of their bits (bias currents, the AGC's
 * thresholds) are as rtl_sdr has them, but for 0x12: the most VCO current, which holds the lock above 1.5 GHz.
 */
// prettier-ignore
const RUNNING: Image = {
  0x05: 0x03, 0x06: 0x12, 0x07: 0x75, 0x08: 0xc0, 0x09: 0x40, 0x0a: 0xd0, 0x0b: 0x6b, 0x0c: 0x60, 0x0d: 0x53,
  0x0e: 0x75, 0x0f: 0x68, 0x10: 0x04, 0x11: 0xbb, 0x12: 0x06, 0x13: 0x31, 0x14: 0x0f, 0x15: 0x00, 0x16: 0xc0,
  0x17: 0x30, 0x18: 0x48, 0x19: 0xec, 0x1a: 0x60, 0x1b: 0x00, 0x1c: 0x24, 0x1d: 0xdd, 0x1e: 0x6e, 0x1f: 0x40,
};

/** The amplifiers, the mixer, the filters and the PLL's regulators without power. */
// prettier-ignore
const STANDBY: Image = {
  0x05: 0xa0, 0x06: 0xb1, 0x07: 0x3a, 0x08: 0x40, 0x09: 0xc0, 0x0a: 0x36, 0x0c: 0x35, 0x11: 0x03, 0x17: 0xf4, 0x19: 0x0c,
};

function reverseBits(byte: number): number {
  let reversed = 0;
  for (let bit = 0; bit < 8; bit++) reversed |= ((byte >> bit) & 1) << (7 - bit);
  return reversed;
}

/** The registers cannot be read back, so a copy is kept, and only those that change are written. */
export class R82xxRegisters {
  private readonly wanted = { ...RUNNING };
  private readonly written: Image = {};

  constructor(
    private readonly chip: Rtl2832u,
    private readonly i2cAddress: number,
  ) {}

  /** The first call writes every register. */
  set(fields: Fields): Promise<void> {
    for (const [name, value] of Object.entries(fields)) {
      const [register, bits] = FIELDS[name as keyof Fields];
      const lowestBit = bits & -bits;
      this.wanted[register] = (this.wanted[register] & ~bits) | ((Number(value) * lowestBit) & bits);
    }
    return this.write(this.wanted);
  }

  standBy(): Promise<void> {
    return this.write(STANDBY);
  }

  /** A read always starts at register 0, and each byte comes lowest bit first. */
  async status(): Promise<{ locked: boolean; filterTrim: number }> {
    const bytes = (await this.chip.readI2c(this.i2cAddress, 0, 5)).map(reverseBits);
    return { locked: (bytes[2] & 0x40) !== 0, filterTrim: bytes[4] & 0x0f };
  }

  private async write(image: Image): Promise<void> {
    for (const [key, value] of Object.entries(image)) {
      const register = Number(key);
      if (this.written[register] === value) continue;
      delete this.written[register];
      await this.chip.writeI2c(this.i2cAddress, register, value);
      this.written[register] = value;
    }
  }
}
