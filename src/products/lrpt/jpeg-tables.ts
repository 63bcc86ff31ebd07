// The luminance tables of baseline JPEG (ITU-T T.81, annex K).

/** Table K.1, line by line. */
const QUANTISER = [
  16, 11, 10, 16, 24, 40, 51, 61, 12, 12, 14, 19, 26, 58, 60, 55, 14, 13, 16, 24, 40, 57, 69, 56, 14, 17, 22, 29, 51,
  87, 80, 62, 18, 22, 37, 56, 68, 109, 103, 77, 24, 35, 55, 64, 81, 104, 113, 92, 49, 64, 78, 87, 103, 121, 120, 101,
  72, 92, 95, 98, 112, 100, 103, 99,
];

/** Where in a block each coefficient lies, in the order of sending: to and fro along the diagonals. */
export const ZIGZAG = Uint8Array.from(QUANTISER.keys()).sort((a, b) => {
  const diagonal = (place: number): number => (place >> 3) + (place & 7);
  return diagonal(a) - diagonal(b) || (diagonal(a) % 2 ? a - b : b - a);
});

/** The step of the coefficient at `place` in a block, as Meteor scales it. */
export function quantiserStep(place: number, quality: number): number {
  const percent = quality > 20 && quality < 50 ? 5000 / quality : 200 - 2 * quality;
  return Math.max(1, Math.round((QUANTISER[place] * percent) / 100));
}

export const END_OF_BLOCK = 0x00;
export const SIXTEEN_ZEROS = 0xf0;

export interface HuffmanTable {
  /** By symbol. */
  codes: Uint16Array;
  lengths: Uint8Array;
  /** By the next 16 bits: the symbol, or -1. */
  symbols: Int16Array;
}

/** Assigns codes as annex C does. `counts` says how many there are of each length from 1. */
function huffmanTable(counts: number[], symbols: number[]): HuffmanTable {
  const table = {
    codes: new Uint16Array(256),
    lengths: new Uint8Array(256),
    symbols: new Int16Array(0x10000).fill(-1),
  };
  let code = 0;
  let next = 0;
  counts.forEach((count, index) => {
    const spareBits = 15 - index;
    for (const symbol of symbols.slice(next, (next += count))) {
      table.codes[symbol] = code;
      table.lengths[symbol] = index + 1;
      table.symbols.fill(symbol, code << spareBits, ++code << spareBits);
    }
    code <<= 1;
  });
  return table;
}

/** Table K.3. A symbol is the size of a difference in bits. */
export const DC_TABLE = huffmanTable([0, 1, 5, 1, 1, 1, 1, 1, 1], [...Array(12).keys()]);

const SHORT_AC_SYMBOLS = [
  0x01, 0x02, 0x03, 0x00, 0x04, 0x11, 0x05, 0x12, 0x21, 0x31, 0x41, 0x06, 0x13, 0x51, 0x61, 0x07, 0x22, 0x71, 0x14,
  0x32, 0x81, 0x91, 0xa1, 0x08, 0x23, 0x42, 0xb1, 0xc1, 0x15, 0x52, 0xd1, 0xf0, 0x24, 0x33, 0x62, 0x72, 0x82,
];
const LONG_AC_SYMBOLS = [...Array(256).keys()].filter(
  (symbol) => (symbol & 15) >= 1 && (symbol & 15) <= 10 && !SHORT_AC_SYMBOLS.includes(symbol),
);

/** Table K.5. A symbol is a run of zeros and a size, four bits each. Those with 16-bit codes are in their own order. */
export const AC_TABLE = huffmanTable(
  [0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125],
  [...SHORT_AC_SYMBOLS, ...LONG_AC_SYMBOLS],
);
