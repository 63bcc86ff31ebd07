import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { UsageError } from '../../../../src/common/errors.js';
import { burst } from '../../../../src/pipeline/modes/burst/index.js';
import { whiteningBytes } from '../../../../src/pipeline/modes/burst/link-codes.js';
import { LinkFormat } from '../../../../src/pipeline/modes/burst/link-format.js';
import { modulate, MODULATION_NAMES } from '../../../../src/pipeline/modes/burst/modulations.js';
import { Random } from '../../../../src/pipeline/transmit/random.js';
import { bitsOf, receive, render, symbolsOf, SYNC_BITS, withCrc } from '../../../support/burst-modulator.js';
import { createGenerator, createLink, decode, optionsOf } from '../../../support/link.js';

const RATES = { mode: 'burst', sampleRate: 250e3, symbolRate: 50e3 };
const TEXT = Buffer.from('123456789');

function send(payload, options) {
  const format = new LinkFormat(optionsOf('burst', { payloadBytes: payload.length, ...options }));
  return modulate(format.modulation, 16, format.encode(payload));
}

describe('the burst transmitter', () => {
  it.each([
    ['bpsk', '0004404044004444444444000004440404004000044040040440040044400404'],
    ['qpsk', '13775155555113533171377337315733'],
    ['8psk', '0754666406344151211734'],
    ['sdpsk', '6020606064606420642064602464202020242460206060202060202420602020'],
    ['sdqpsk', '54727052741232765612147650705076'],
  ])('sends "Hi" as the known %s symbols', (modulation, known) => {
    const { i, q } = send(Buffer.from('Hi'), { modulation });
    const eighths = Array.from(i, (x, n) => Math.round((4 * Math.atan2(q[n], x)) / Math.PI) & 7).join('');
    expect(eighths).toBe('04'.repeat(8) + known);
  });

  it('puts 16-QAM on its grid', () => {
    const { i, q } = send(Buffer.from([0x1e, 0xb4]), { modulation: '16qam' });
    const levels = [24, 25, 26, 27].flatMap((n) => [i[n], q[n]]).map((level) => Math.round(level * Math.sqrt(10)));
    expect(levels).toEqual([3, 1, -1, -3, -3, -1, 1, 3]);
  });

  it.each([
    [{}, 22],
    [{ length: { bytes: 1 } }, 0],
  ])('cuts a file into payloads with %j', (options, padding) => {
    const bytes = Buffer.from(new Random(1).bytes(74));
    let at = 0;
    const read = (target) => -at + (at += bytes.copy(target, 0, at));
    const context = { symbolRate: 50e3, random: new Random(1), audio: [], files: [{ name: 'file', read }] };
    const transmitter = burst.createTransmitter(context, optionsOf('burst', options));
    const { output } = decode(createGenerator({ ...RATES, transmitter }).record(1), { ...RATES, options });
    expect(output.frames.map(({ hex }) => hex).join('')).toBe(bytes.toString('hex') + '00'.repeat(padding));
  });

  it('makes up numbered text, with the gap that it is given', () => {
    const link = createLink({ ...RATES, options: { gapSymbols: 332 }, channel: { esn0Db: 15 } });
    link.run(0.1);
    const [first, second] = link.output.frames;
    expect(Buffer.from(second.hex, 'hex').toString()).toMatch(/^000002 sensor \d: /);
    expect(second.seconds - first.seconds).toBeCloseTo((168 + 332) / 50e3, 5);
  });
});

describe("other people's links", () => {
  const lsbFirst = (bytes) => bitsOf(bytes).replace(/.{8}/g, (byte) => [...byte].reverse().join(''));
  const added = (bytes, hex) => bytes.map((byte, n) => byte ^ Buffer.from(hex, 'hex')[n]);
  const littleCrc32 = (bytes) => Buffer.from(Uint32Array.of(crc32(bytes)).buffer);
  const crc24 = { width: 24, polynomial: '864CFB', initial: 'B704CE' };

  it.each([
    [{ payloadBytes: 9 }, SYNC_BITS + bitsOf([...TEXT, 0x29, 0xb1])],
    [{ payloadBytes: 9, crc: { kind: 'none' } }, SYNC_BITS + bitsOf(TEXT)],
    [{ payloadBytes: 9, crc: { kind: 'x25' }, bitOrder: 'lsb' }, SYNC_BITS + lsbFirst([...TEXT, 0x6e, 0x90])],
    [{ payloadBytes: 9, crc: { kind: 'xmodem', byteOrder: 'little' } }, SYNC_BITS + bitsOf([...TEXT, 0xc3, 0x31])],
    [{ payloadBytes: 9, crc: { kind: 'modbus' } }, SYNC_BITS + bitsOf([...TEXT, 0x37, 0x4b])],
    [{ payloadBytes: 9, crc: crc24, modulation: '8psk' }, SYNC_BITS + bitsOf([...TEXT, 0x21, 0xcf, 0x02])],
    [{ payloadBytes: 9, crc: { from: 'sync' } }, bitsOf(withCrc([0x1a, 0xcf, 0xfc, 0x1d, ...TEXT]))],
    [{ payloadBytes: 9, syncWord: 'E25', modulation: 'sdqpsk' }, '111000100101' + bitsOf(withCrc(TEXT))],
    [{ length: { bytes: 1 }, syncWord: '0x2DD4', preambleSymbols: 65 }, bitsOf([0x2d, 0xd4, ...withCrc([9, ...TEXT])])],
    [
      { length: { bytes: 1 }, crc: { kind: 'crc8', from: 'payload' }, modulation: 'sdpsk', rollOff: 0.2 },
      SYNC_BITS + bitsOf([9, ...TEXT, 0xf4]),
    ],
    [
      { length: { bytes: 2, byteOrder: 'little', extraBytes: 4 }, crc: { kind: 'crc32' }, modulation: '16qam' },
      SYNC_BITS + bitsOf([13, 0, ...TEXT, ...littleCrc32(Buffer.from([13, 0, ...TEXT]))]),
    ],
    [
      { length: { bytes: 1 }, whitening: { kind: 'pn9' } },
      SYNC_BITS + bitsOf(added(withCrc([9, ...TEXT]), 'ffe11d9aed853324ea7ad239')),
    ],
    [
      { length: { bytes: 1 }, crc: { from: 'payload' }, whitening: { kind: 'ccsds', from: 'payload' } },
      SYNC_BITS + bitsOf([9, ...added(withCrc(TEXT), 'ff480ec09a0d70bc8e2c93')]),
    ],
    [{ payloadBytes: 9, preambleSymbols: 4, modulation: '8psk' }, SYNC_BITS + bitsOf(withCrc(TEXT))],
    [{ payloadBytes: 9, preambleSymbols: 0, clock: { acquisition: 'correlation' } }, SYNC_BITS + bitsOf(withCrc(TEXT))],
  ])('reads one with %j', (options, bits) => {
    const complete = optionsOf('burst', options);
    const symbols = symbolsOf(complete.modulation, bits, complete.preambleSymbols);
    const bursts = [0, 1, 2, 3].map((n) => ({ symbols, start: 20 + 300.27 * n, turns: n / 5, turnsPerSymbol: 0.008 }));
    burst.checkOptions(complete, 50e3);
    const { hexes, status } = receive(render(bursts, { esn0Db: 24, rollOff: complete.rollOff }), { options });
    expect(hexes).toEqual(Array(4).fill(TEXT.toString('hex')));
    expect(status.payload.bursts).toEqual({ seen: 4, synced: 4, failed: 0 });
  });

  it('makes a custom whitening sequence from taps and a seed', () => {
    // The scrambler of IEEE 802.11, after its state of all ones.
    const options = optionsOf('burst', { whitening: { kind: 'custom', taps: '4,7', seed: '0000111' } });
    expect(bitsOf(whiteningBytes(options, 3))).toBe('000011101111001011001001');
  });

  it('reads back any payload, and refuses it with one wrong bit', () => {
    const links = fc.record({
      modulation: fc.constantFrom(...MODULATION_NAMES),
      syncWord: fc.stringMatching(/^[0-9A-F]{2,12}$/),
      bitOrder: fc.constantFrom('msb', 'lsb'),
      length: fc.record({ bytes: fc.constantFrom(1, 2), extraBytes: fc.nat(4) }),
      crc: fc.record({ kind: fc.constantFrom('ccitt-false', 'x25', 'crc8', 'crc32') }),
      whitening: fc.record({ kind: fc.constantFrom('none', 'pn9', 'ccsds') }),
    });
    const property = fc.property(
      links,
      fc.uint8Array({ minLength: 1, maxLength: 60 }),
      fc.nat(),
      (link, payload, at) => {
        const format = new LinkFormat(optionsOf('burst', link));
        const size = format.modulation.bits;
        const bits = format.encode(payload);
        const groups = () => bits.join('').match(new RegExp(`.{1,${size}}`, 'g'));
        const values = () => Uint8Array.of(0, ...groups().map((group) => parseInt(group.padEnd(size, '0'), 2)));
        expect([format.syncErrors(values()), format.payloadBytes(values())]).toEqual([0, payload.length]);
        expect(format.decode(values(), payload.length)).toEqual(payload);
        bits[bits.length - 1 - (at % (8 * payload.length))] ^= 1;
        expect(format.decode(values(), payload.length)).toBeNull();
      },
    );
    fc.assert(property, { seed: 1 });
  });

  it.each([
    [{ preambleSymbols: 3 }, /needs 4 symbols of preamble.*correlation/],
    [{ preambleSymbols: 0, modulation: 'sdpsk', clock: { acquisition: 'correlation' } }, /reference/],
    [{ clock: { vernierSamples: 16 } }, /do not fit.*15 or fewer/],
    [{ preambleSymbols: 4, syncWord: 'A7' }, /8 symbols together/],
    [{ modulation: 'bpsk', syncWord: '5555' }, /only more preamble/],
    [{ syncErrors: 11 }, /10 or fewer/],
    [{ syncWord: 'E25', crc: { from: 'sync' } }, /whole bytes/],
    [{ absolutePhase: { sure: { hits: 5 } } }, /sure.hits to 4/],
    [{ detector: 'four-chip' }, /qpsk is detected coherently/],
    [{ length: { extraBytes: 2 } }, /no length field/],
    [{ length: { bytes: 1 }, payloadBytes: 300 }, /1 to 255 bytes/],
    [{ length: { bytes: 1, extraBytes: 255 } }, /length field/],
    [{ crc: { kind: 'none', width: 16 } }, /crc.kind is none/],
    [{ crc: { width: 32 } }, /Give crc.polynomial/],
    [{ crc: { polynomial: '11021' } }, /does not fit 16 bits/],
    [{ crc: { polynomial: '8408' } }, /unreflected/],
    [{ whitening: { kind: 'custom' } }, /needs whitening.taps/],
    [{ whitening: { taps: '4,7' } }, /kind custom/],
    [{ whitening: { kind: 'custom', taps: '4,7', seed: '101' } }, /7 bits/],
    [{ syncWord: 'XYZ' }, /hex digits/],
    [{ modulation: 'sdqpsk', clock: { tracking: 'split' } }, /both I and Q/],
  ])('refuses %j', (options, reason) => {
    const check = () => burst.checkOptions(optionsOf('burst', options), 50e3);
    expect(check).toThrow(UsageError);
    expect(check).toThrow(reason);
  });
});
