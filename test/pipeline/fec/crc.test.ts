import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Crc } from '../../../src/pipeline/fec/crc.js';

const CHECK_TEXT = new TextEncoder().encode('123456789');

describe('Crc', () => {
  it.each([
    ['CRC-8/SMBUS', 8, 0x07, 0, false, 0, 0xf4],
    ['CRC-8/MAXIM', 8, 0x31, 0, true, 0, 0xa1],
    ['CRC-15/CAN', 15, 0x4599, 0, false, 0, 0x059e],
    ['CRC-16/CCITT-FALSE', 16, 0x1021, 0xffff, false, 0, 0x29b1],
    ['CRC-16/X.25', 16, 0x1021, 0xffff, true, 0xffff, 0x906e],
    ['CRC-24/BLE', 24, 0x65b, 0x555555, true, 0, 0xc25a56],
    ['CRC-32', 32, 0x04c11db7, 0xffffffff, true, 0xffffffff, 0xcbf43926],
    ['CRC-32/BZIP2', 32, 0x04c11db7, 0xffffffff, false, 0xffffffff, 0xfc891918],
  ])('gives the check value of %s', (_, width, polynomial, initial, reflected, finalXor, check) => {
    expect(new Crc({ width, polynomial, initial, reflected, finalXor }).of(CHECK_TEXT)).toBe(check);
  });

  it('leaves no remainder on a message that ends in its check', () => {
    const crc = new Crc({ width: 16, polynomial: 0x1021, initial: 0xffff, reflected: false, finalXor: 0 });
    const property = fc.property(fc.uint8Array(), (message) => {
      const check = crc.of(message);
      return crc.of(Uint8Array.of(...message, check >> 8, check & 0xff)) === 0;
    });
    fc.assert(property, { seed: 1 });
  });

  it('refuses a width that it cannot compute', () => {
    expect(() => new Crc({ width: 5, polynomial: 5, initial: 0, reflected: false, finalXor: 0 })).toThrow(/8 to 32/);
  });
});
