// The long loops of Reed-Solomon: the parity, and a polynomial's values at many points.

function shiftOutFour(low: v128, high: v128): v128 {
  return v128.shuffle<i32>(low, high, 1, 2, 3, 4);
}

const TABLES_BYTES = 16384;

/** The sum of the rows that the four bytes of `feedback` choose, one from each table. */
function sumOfRows(tables: usize, feedback: u32): v128 {
  return v128.xor(
    v128.xor(v128.load(tables + ((feedback << 4) & 0xff0)), v128.load(tables + ((feedback >> 4) & 0xff0), 4096)),
    v128.xor(
      v128.load(tables + ((feedback >> 12) & 0xff0), 8192),
      v128.load(tables + ((feedback >> 20) & 0xff0), 12288),
    ),
  );
}

/**
 * Divides four bytes a step, so `length` is a multiple of 4; zeros in front of the data change nothing. The register is
 * 32 bytes, the first parity byte lowest, of which a code that is not `wide` needs only the first half. For each half
 * there are 4 tables of 256 rows: what each value of each byte leaves behind.
 */
export function computeParity(data: usize, length: i32, wide: bool, tables: usize, register: usize): void {
  const zero = i32x4.splat(0);
  let low = zero,
    high = zero;
  for (const end = data + length; data < end; data += 4) {
    const feedback = load<u32>(data) ^ i32x4.extract_lane(low, 0);
    low = v128.xor(shiftOutFour(low, high), sumOfRows(tables, feedback));
    if (wide) high = v128.xor(shiftOutFour(high, zero), sumOfRows(tables + TABLES_BYTES, feedback));
  }
  v128.store(register, low);
  v128.store(register, high, 16);
}

function product(products: usize, lowNibbles: v128, highNibbles: v128): v128 {
  return v128.xor(i8x16.swizzle(v128.load(products), lowNibbles), i8x16.swizzle(v128.load(products, 16), highNibbles));
}

/**
 * output = Σ coefficients[k] · row k, in GF(256), over the first `length` bytes (rounded up to 16) of rows that lie 256
 * apart. For each coefficient, `products` holds it times each low nibble and times each high nibble: 32 bytes.
 */
export function combineRows(
  coefficients: usize,
  count: i32,
  rows: usize,
  length: i32,
  products: usize,
  output: usize,
): void {
  const nibble = i8x16.splat(15);
  for (let at = 0; at < length; at += 16) {
    let sum = i8x16.splat(0);
    for (let k = 0; k < count; k++) {
      const row = v128.load(rows + 256 * k + at);
      sum = v128.xor(
        sum,
        product(
          products + 32 * load<u8>(coefficients + k),
          v128.and(row, nibble),
          v128.and(i16x8.shr_u(row, 4), nibble),
        ),
      );
    }
    v128.store(output + at, sum);
  }
}

/** Lists the places of the zeros among `length` bytes, and returns how many there are. */
export function findZeros(bytes: usize, length: i32, places: usize): i32 {
  let found = 0;
  for (let at = 0; at < length; at += 16) {
    for (let zeros = i8x16.bitmask(i8x16.eq(v128.load(bytes + at), i8x16.splat(0))); zeros; zeros &= zeros - 1) {
      const place = at + ctz(zeros);
      if (place < length) store<u8>(places + found++, place);
    }
  }
  return found;
}
