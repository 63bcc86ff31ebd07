import * as format from './format.js';

const { BARKER_BITS, BARKER_WORD, BLOCK_CODE, BLOCKS, FRAME_BITS, HEADER_BITS, PAIR_BITS, SCRAMBLERS } = format;

/** Quarter turns, by bit a and bit b as a number. */
const STEPS = [0, 1, 3, 2];
const HIGH_BITS = 11;

/** The parity that each of a block's four fields adds, for each of its values. */
const FIELD_PARITIES = Array.from({ length: 4 }, (_, field) =>
  Uint32Array.from({ length: 2 ** HIGH_BITS }, (_, value) => {
    let parity = 0;
    for (let other = 0; other < 4; other++)
      parity = BLOCK_CODE.extendParity(parity, other === field ? value : 0, HIGH_BITS);
    return parity;
  }),
);

/** Builds frames A and B, and the symbols that carry them. */
export class FrameEncoder {
  readonly a = new Uint8Array(FRAME_BITS);
  readonly b = new Uint8Array(FRAME_BITS);
  private quadrant = 0;

  /** `samples` are the 14-bit ones of the 32 mono channels. Writes the symbols as eighths of a turn, from `at` on. */
  encode(samples: Int16Array, informationBits: number, serviceBit: number, eighths: Uint8Array, at: number): void {
    const { a, b } = this;
    for (let bit = 0; bit < BARKER_BITS; bit++) {
      a[bit] = (BARKER_WORD >> (BARKER_BITS - 1 - bit)) & 1;
      b[bit] = a[bit] ^ 1;
    }
    a[BARKER_BITS] = serviceBit;
    for (let block = 0; block < BLOCKS; block++) this.encodeBlock(block, samples, informationBits >> (2 * block));
    let { quadrant } = this;
    for (let bit = 0; bit < FRAME_BITS; bit++) {
      quadrant = (quadrant + STEPS[2 * a[bit] + b[bit]]) & 3;
      eighths[at + bit] = 2 * quadrant + 1;
    }
    this.quadrant = quadrant;
  }

  private encodeBlock(block: number, samples: Int16Array, informationBits: number): void {
    let place = ((block >> 1) & 1) * PAIR_BITS + (block & 1);
    let [parity, tail] = [0, ((informationBits & 1) << 1) | ((informationBits >> 1) & 1)];
    for (let field = 0; field < 4; field++) {
      const sample = samples[4 * block + field];
      const high = (sample >> 3) & 0x7ff;
      place = this.put(block, place, high, HIGH_BITS);
      parity ^= FIELD_PARITIES[field][high];
      tail = (tail << 3) | (sample & 7);
    }
    this.put(block, this.put(block, place, parity, BLOCK_CODE.parityBits), tail, 14);
  }

  /** Scrambles a field into every other place, and returns the next. */
  private put(block: number, place: number, value: number, width: number): number {
    const frame = block < BLOCKS / 2 ? this.a : this.b;
    const scrambler = SCRAMBLERS[block < BLOCKS / 2 ? 0 : 1];
    for (let bit = width - 1; bit >= 0; bit--, place += 2)
      frame[HEADER_BITS + place] = ((value >> bit) & 1) ^ scrambler[place];
    return place;
  }
}
