// Reed-Solomon parity, four bytes of data a step. The register is 32 bytes, the first parity byte lowest.
// The tables are 4 × 256 registers: what each value of each of the four bytes leaves behind.

function shiftOutFour(low: v128, high: v128): v128 {
  return v128.shuffle<i32>(low, high, 1, 2, 3, 4);
}

function sumOfRows(a: usize, b: usize, c: usize, d: usize): v128 {
  return v128.xor(v128.xor(v128.load(a), v128.load(b, 8192)), v128.xor(v128.load(c, 16384), v128.load(d, 24576)));
}

/** `length` is a multiple of 4; zeros in front of the data change nothing. */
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
