import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { dispersal, PILOT_BITS } from '../../../../src/pipeline/modes/isdb-s/format.js';
import { writeNullPacket } from '../../../../src/pipeline/modes/isdb-s/packet-feeds.js';
import { SuperframeEncoder } from '../../../../src/pipeline/modes/isdb-s/superframe-encoder.js';
import { buildTmcc, describeTmcc, parseTmcc } from '../../../../src/pipeline/modes/isdb-s/tmcc.js';
import { parseLayers } from '../../../../src/pipeline/modes/isdb-s/transmitter.js';

// Both words were received off air.
const BS = Buffer.from(
  '5BE1E0781E0000000000000124924924924A4924924924920082008A0097FFFFFFFFFFFFFFFFFFF89FFFFFFFFFFFFFFF',
  'hex',
);
const CS = Buffer.from(
  '0261E0781E000000000000000000000000000000000000030107FFFFFFFFFFFFFFFFFFFFFFFFFFF91FFFFFFFFFFFFFFF',
  'hex',
);

it('has the known dispersal and pilot sequences', () => {
  expect(Buffer.from(dispersal().subarray(0, 4)).toString('hex')).toBe('03f60834');
  expect(PILOT_BITS.subarray(0, 24).join('')).toBe('010000111001100001001000');
});

describe('TMCC', () => {
  it.each([
    [
      BS,
      {
        change: 11,
        layers: [{ scheme: 'tc8psk-2/3', slots: 48 }],
        streams: ['4010', '4011', '4012'].map((id) => ({ id, slots: 16 })),
        uplink: 2,
        emergency: false,
      },
    ],
    [
      CS,
      {
        change: 0,
        layers: [{ scheme: 'qpsk-3/4', slots: 48 }],
        streams: [{ id: '6020', slots: 48 }],
        uplink: 4,
        emergency: false,
      },
    ],
  ])('reads and writes off-air word %#', (bytes, meaning) => {
    expect(describeTmcc(parseTmcc(bytes))).toMatchObject(meaning);
    expect(Buffer.from(buildTmcc(parseTmcc(bytes)))).toEqual(bytes);
  });

  it('gives a whole layout or a reason, whatever the bits', () => {
    const property = fc.property(fc.array(fc.nat(8 * 48 - 1), { maxLength: 6 }), (flips) => {
      const bytes = Uint8Array.from(BS);
      for (const bit of flips) bytes[bit >> 3] ^= 1 << (bit & 7);
      const word = parseTmcc(bytes);
      if ('fault' in word) return void expect(word.fault).toMatch(/unknown scheme|add up|units|order/);
      expect(word.layers.reduce((sum, { slots }) => sum + slots, 0)).toBe(48);
      expect(parseTmcc(buildTmcc(word))).toEqual(word);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it.each([
    ['qpsk-1/2:44', /add up to 44/],
    ['tc8psk-2/3:45,bpsk-1/2:3', /units of 4/],
    ['bpsk-1/2:4,tc8psk-2/3:44', /not in order/],
    ['qpsk-9/10:48', /unknown scheme/],
  ])('refuses to send %s', (layers, reason) => expect(() => parseLayers(layers)).toThrow(reason));
});

describe('the transmitter', () => {
  it("gives the BS word's headers", () => {
    expect(new SuperframeEncoder().headers(BS).map((header) => header.toString('hex'))).toEqual([
      '1b955817e84c2eb8a393a340',
      '1b95b329aaf4daae4dac5cbf',
      '1b954d8e89be11162f505cbf',
      '1b956a797e9104cde6235cbf',
      '1b95e047be6e7a9ae0a65cbf',
      '1b95acb15458062feb1f5cbf',
      '1b95e36f374750a130705cbf',
      '1b95d89a880a97aaa9875cbf',
    ]);
  });

  it.each([
    [BS, '02732545665777644517370041546414', '8090077b3730e5c1d3b1bbb5b0e23bfcb3c42d03c20d48d8d5d4b1431c9e7b83'],
    [CS, '11553773775173573351771517135713', '5fea29f0297dfe11e94b7c7612c05a0fe81f2eba3d33c8f728e2780814e67977'],
  ])('gives the known superframe of null packets %#', (word, opening, digest) => {
    const symbols = new SuperframeEncoder().encode(word, parseTmcc(word).layers, (_, packet) =>
      writeNullPacket(packet),
    );
    expect(symbols.subarray(192, 224).join('')).toBe(opening);
    expect(createHash('sha256').update(symbols).digest('hex')).toBe(digest);
  });
});
