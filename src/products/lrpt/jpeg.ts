// The strip in one packet: 14 blocks of baseline JPEG, without markers or byte stuffing.
import { BitReader, BitWriter } from '../bit-stream.js';
import { BLOCKS_PER_PACKET, ROW_LINES, STRIP_PIXELS } from './format.js';
import {
  AC_TABLE,
  DC_TABLE,
  END_OF_BLOCK,
  quantiserStep,
  SIXTEEN_ZEROS,
  ZIGZAG,
  type HuffmanTable,
} from './jpeg-tables.js';

const LEVEL_SHIFT = 128;
/** A coefficient takes at most a 16-bit code and 11 bits. */
const MOST_STRIP_BYTES = BLOCKS_PER_PACKET * 64 * 4;

/** The orthonormal DCT-II, by frequency and then by place; and its transpose, which is its inverse. */
const FORWARD = Float64Array.from({ length: 64 }, (_, n) =>
  n < 8 ? Math.sqrt(1 / 8) : Math.cos(((2 * (n & 7) + 1) * (n >> 3) * Math.PI) / 16) / 2,
);
const INVERSE = FORWARD.map((_, n) => FORWARD[8 * (n & 7) + (n >> 3)]);

const block = new Float64Array(64);
const halfway = new Float64Array(64);

/** Transforms each line, and writes it as a column. Twice makes the transform in two dimensions. */
function transformLines(matrix: Float64Array, from: Float64Array, to: Float64Array): void {
  for (let line = 0; line < 8; line++) {
    for (let output = 0; output < 8; output++) {
      let sum = 0;
      for (let n = 0; n < 8; n++) sum += matrix[8 * output + n] * from[8 * line + n];
      to[8 * output + line] = sum;
    }
  }
}

function transformBlock(matrix: Float64Array): void {
  transformLines(matrix, block, halfway);
  transformLines(matrix, halfway, block);
}

const placeInStrip = (blockIndex: number, n: number): number => (n >> 3) * STRIP_PIXELS + 8 * blockIndex + (n & 7);

function readSymbol(bits: BitReader, table: HuffmanTable): number {
  const symbol = table.symbols[bits.peek() >>> 16];
  if (symbol >= 0) bits.position += table.lengths[symbol];
  return symbol;
}

function readAmplitude(bits: BitReader, size: number): number {
  if (size === 0) return 0;
  const value = bits.read(size);
  return value >> (size - 1) ? value : value - (1 << size) + 1;
}

/** Gives 8 lines of 112 pixels, or null if the bytes are not 14 whole blocks. */
export function decodeStrip(bytes: Uint8Array, quality: number): Uint8Array | null {
  const strip = new Uint8ClampedArray(ROW_LINES * STRIP_PIXELS);
  const bits = new BitReader(bytes);
  let dc = 0;
  for (let index = 0; index < BLOCKS_PER_PACKET; index++) {
    const size = readSymbol(bits, DC_TABLE);
    if (size < 0) return null;
    dc += readAmplitude(bits, size);
    block.fill(0);
    block[0] = dc * quantiserStep(0, quality);
    for (let n = 1; n < 64; n++) {
      const symbol = readSymbol(bits, AC_TABLE);
      if (symbol === END_OF_BLOCK) break;
      n += symbol >> 4;
      if (symbol < 0 || n > 63) return null;
      block[ZIGZAG[n]] = readAmplitude(bits, symbol & 15) * quantiserStep(ZIGZAG[n], quality);
    }
    if (bits.overrun) return null;
    transformBlock(INVERSE);
    for (let n = 0; n < 64; n++) strip[placeInStrip(index, n)] = block[n] + LEVEL_SHIFT;
  }
  return new Uint8Array(strip.buffer);
}

/** A strip's coefficients in the order of sending, which can then be coded at one quality after another. */
export function transformStrip(strip: Uint8Array): Float32Array {
  const coefficients = new Float32Array(strip.length);
  for (let index = 0; index < BLOCKS_PER_PACKET; index++) {
    for (let n = 0; n < 64; n++) block[n] = strip[placeInStrip(index, n)] - LEVEL_SHIFT;
    transformBlock(FORWARD);
    for (let n = 0; n < 64; n++) coefficients[64 * index + n] = block[ZIGZAG[n]];
  }
  return coefficients;
}

export function encodeStrip(coefficients: Float32Array, quality: number): Uint8Array {
  const bits = new BitWriter(MOST_STRIP_BYTES);
  const steps = Array.from(ZIGZAG, (place) => quantiserStep(place, quality));
  const write = (table: HuffmanTable, symbol: number, amplitude = 0): void => {
    const size = 32 - Math.clz32(Math.abs(amplitude));
    bits.write(table.codes[symbol | size], table.lengths[symbol | size]);
    bits.write(amplitude < 0 ? amplitude - 1 : amplitude, size);
  };
  let previousDc = 0;
  for (let start = 0; start < coefficients.length; start += 64) {
    const dc = Math.round(coefficients[start] / steps[0]);
    write(DC_TABLE, 0, dc - previousDc);
    previousDc = dc;
    let zeros = 0;
    for (let n = 1; n < 64; n++) {
      const amplitude = Math.round(coefficients[start + n] / steps[n]);
      if (amplitude === 0) {
        zeros++;
        continue;
      }
      for (; zeros > 15; zeros -= 16) write(AC_TABLE, SIXTEEN_ZEROS);
      write(AC_TABLE, zeros << 4, amplitude);
      zeros = 0;
    }
    if (zeros > 0) write(AC_TABLE, END_OF_BLOCK);
  }
  return bits.finish();
}
