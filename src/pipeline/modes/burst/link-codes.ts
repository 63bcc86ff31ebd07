import { UsageError } from '../../../common/errors.js';
import { packBits, reverseBits, shiftRegisterSequence } from '../../fec/bits.js';
import type { CrcParameters } from '../../fec/crc.js';
import type { BurstOptions } from './options.js';

const CRCS: Record<Exclude<BurstOptions['crc']['kind'], 'none'>, CrcParameters> = {
  'ccitt-false': { width: 16, polynomial: 0x1021, initial: 0xffff, reflected: false, finalXor: 0 },
  xmodem: { width: 16, polynomial: 0x1021, initial: 0, reflected: false, finalXor: 0 },
  x25: { width: 16, polynomial: 0x1021, initial: 0xffff, reflected: true, finalXor: 0xffff },
  modbus: { width: 16, polynomial: 0x8005, initial: 0xffff, reflected: true, finalXor: 0 },
  crc8: { width: 8, polynomial: 0x07, initial: 0, reflected: false, finalXor: 0 },
  crc32: { width: 32, polynomial: 0x04c11db7, initial: 0xffffffff, reflected: true, finalXor: 0xffffffff },
};

/** The CRC that the options describe, or null for none. */
export function crcParameters(options: BurstOptions['crc']): CrcParameters | null {
  if (options.kind === 'none') {
    const given = Object.keys(options).find((key) => key !== 'kind' && key !== 'from');
    if (given) throw new UsageError(`crc.${given} is set, but crc.kind is none. Remove one of them.`);
    return null;
  }
  const known = CRCS[options.kind];
  const { width = known.width, reflected = known.reflected } = options;
  const word = (key: 'polynomial' | 'initial' | 'finalXor'): number => {
    const text = options[key];
    if (text === undefined && width !== known.width && known[key] !== 0) {
      throw new UsageError(`crc.width is ${width}, but ${options.kind} has ${known.width} bits. Give crc.${key} too.`);
    }
    const value = text === undefined ? known[key] : parseInt(text, 16);
    if (value >= 2 ** width) {
      throw new UsageError(`crc.${key} is ${text}, which does not fit ${width} bits. Shorten it, or set crc.width.`);
    }
    return value;
  };
  const polynomial = word('polynomial');
  if (polynomial % 2 === 0) {
    throw new UsageError(
      `crc.polynomial is ${options.polynomial}, but every CRC's is odd. Give it unreflected, such as 1021 for 8408.`,
    );
  }
  return { width, polynomial, initial: word('initial'), reflected, finalXor: word('finalXor') };
}

/** Bytes with their bits in the opposite order. */
export function mirrorBytes(bytes: Uint8Array): Uint8Array {
  return bytes.map((byte) => reverseBits(byte, 8));
}

/** The bytes that whitening adds. A custom sequence meets the bits in the order that they are sent. */
export function whiteningBytes({ whitening, bitOrder }: BurstOptions, length: number): Uint8Array {
  const { kind, taps, seed } = whitening;
  if (kind !== 'custom' && (taps ?? seed) !== undefined) {
    throw new UsageError(`whitening.taps and whitening.seed are for the kind custom, not ${kind}. Set whitening.kind.`);
  }
  if (kind === 'none') return new Uint8Array(length);
  if (kind === 'custom' && taps === undefined) {
    throw new UsageError('Custom whitening needs whitening.taps, such as 4,7 for 1 + x⁴ + x⁷.');
  }
  const lags = taps?.split(',').map(Number) ?? (kind === 'ccsds' ? [1, 3, 5, 8] : [4, 9]);
  const order = Math.max(...lags);
  const start = [...(seed ?? '1'.repeat(order))].map(Number);
  if (start.length !== order || !start.includes(1)) {
    throw new UsageError(`whitening.seed must have ${order} bits, as many as the longest tap, and not only zeros.`);
  }
  const bytes = packBits(shiftRegisterSequence(start, lags, 8 * length + order)).subarray(0, length);
  return kind === 'pn9' || (kind === 'custom' && bitOrder === 'lsb') ? mirrorBytes(bytes) : bytes;
}
