// The long loops of Reed-Solomon: the parity, and a polynomial's values at many points.

function shiftOutFour(low: v128, high: v128): v128 {
  return v128.shuffle<i32>(low, high, 1, 2, 3, 4);
}

function sumOfRows(a: usize, b: usize, c: usize, d: usize): v128 {
  return v128.xor(v128.xor(v128.load(a), v128.load(b, 8192)), v128.xor(v128.load(c, 16384), v128.load(d, 24576)));
}

/**
 * Divides four bytes a step, so `length` is a multiple of 4; zeros in front of the data change nothing. The register is
 * 32 bytes, the first parity byte lowest. The tables are 4 × 256 registers: what each value of each byte leaves behind.
 */
export function computeParity(data: usize, length: i32, tables: usize, register: usize): void {
  const zero = i32x4.splat(0);
  let low = zero,
    high = zero;
  for (let at = 0; at < length; at += 4) {
    const feedback = load<u32>(data + at) ^ i32x4.extract_lane(low, 0);
    const a = tables + ((feedback & 0xff) << 5),
      b = tables + ((feedback >> 3) & 0x1fe0);
    const c = tables + ((feedback >> 11) & 0x1fe0),
      d = tables + ((feedback >> 19) & 0x1fe0);
    low = v128.xor(shiftOutFour(low, high), sumOfRows(a, b, c, d));
    high = v128.xor(shiftOutFour(high, zero), sumOfRows(a + 16, b + 16, c + 16, d + 16));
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
