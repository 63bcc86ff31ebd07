import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { beaconFrame, hasPlausibleAddresses, readFields } from '../../../../src/pipeline/modes/ax25/fields.js';
import { flagBits, FRAME_CHECK, stuffedBits, Unstuffer } from '../../../../src/pipeline/modes/ax25/hdlc.js';
import { likelyErrors } from '../../../../src/pipeline/modes/ax25/repair.js';

const SEEDED = { seed: 1, numRuns: 200 };
const frames = fc.uint8Array({ minLength: 15, maxLength: 330, size: 'max' });
const onLine = (frame) => Uint8Array.from([...flagBits(1), ...stuffedBits(frame), ...flagBits(1)]);
const find = (bits) => new Unstuffer().find(bits, 0, bits.length);
const address = (text, last) => [...[...text.padEnd(6)].map((letter) => 2 * letter.charCodeAt(0)), last];

describe('HDLC', () => {
  it('checks with CRC-16/X.25', () => {
    expect(FRAME_CHECK.of(Buffer.from('123456789'))).toBe(0x906e);
  });

  it('sends the lowest bit first, and a zero after five ones', () => {
    expect(stuffedBits(Uint8Array.of(0xff, 0x03)).slice(0, 18).join('')).toBe('111110111110000000');
  });

  it('gets any frame back', () => {
    const mostlyOnes = frames.map((frame) => frame.map((byte) => (byte & 3 ? 0xff : byte)));
    fc.assert(
      fc.property(fc.oneof(frames, mostlyOnes), (frame) => void expect(find(onLine(frame)).bytes).toEqual(frame)),
      SEEDED,
    );
  });

  it('refuses a frame with a wrong bit', () => {
    const damaged = fc.property(frames, fc.nat(), (frame, place) => {
      const bits = onLine(frame);
      bits[place % bits.length] ^= 1;
      return find(bits) === null;
    });
    fc.assert(damaged, SEEDED);
  });
});

describe('the fields of a frame', () => {
  it('reads a beacon', () => {
    const frame = Buffer.from('a09286a682a8e0a09286a682a86503f04869', 'hex');
    expect(readFields(frame)).toEqual({
      destination: 'PICSAT',
      source: 'PICSAT-2',
      path: [],
      control: 3,
      pid: 0xf0,
      infoHex: '4869',
      info: 'Hi',
    });
    expect(Buffer.from(beaconFrame('PICSAT', 'PICSAT-2', Buffer.from('Hi')))).toEqual(frame);
  });

  it('reads repeaters, and a supervisory frame, which has no PID', () => {
    const addresses = [address('CQ', 0x60), address('N0CALL', 0x7e), address('RELAY', 0xe0), address('WIDE2', 0x63)];
    expect(readFields(Uint8Array.from([...addresses.flat(), 0x41]))).toMatchObject({
      source: 'N0CALL-15',
      path: ['RELAY*', 'WIDE2-1'],
      control: 0x41,
      pid: null,
      info: '',
    });
  });

  it('finds the information of a sender that never ends its addresses', () => {
    const frame = Uint8Array.from([...address('CQ', 0), ...address('N0CALL', 0), 3, 0xf0, ...Buffer.from('telemetry')]);
    expect(readFields(frame)).toMatchObject({ path: [], info: 'telemetry' });
  });

  it('lets no control character through, whatever the bytes', () => {
    const clean = fc.property(frames, (frame) => {
      const { destination, source, path, info } = readFields(frame);
      return !/\p{Cc}/u.test([destination, source, ...path, info].join());
    });
    fc.assert(clean, SEEDED);
    expect(readFields(beaconFrame('A\x1b[2J', 'B', Buffer.from('\x1b[2J\u009b\u202e\n')))).toMatchObject({
      destination: null,
      info: '\ufffd[2J\ufffd\ufffd\ufffd',
    });
  });

  it.each([
    ['N0CALL', true],
    ['n0call', false],
    ['', false],
  ])('takes "%s" for a callsign: %s', (source, plausible) => {
    expect(hasPlausibleAddresses(beaconFrame('CQ', source, new Uint8Array(0)))).toBe(plausible);
  });
});

describe('guesses at wrong symbols', () => {
  it('come likeliest first', () => {
    const soft = Float32Array.of(20, -1, 20, 2.5, -20, 0.7);
    expect(likelyErrors(soft, 0, 6, 5)).toEqual([[5], [1], [5, 1], [3], [5, 3]]);
  });

  it('are not made for a frame that is past saving, or for one without a weak symbol', () => {
    expect(likelyErrors(new Float32Array(200).fill(1), 0, 200, 32)).toEqual([]);
    expect(likelyErrors(new Float32Array(200).fill(15), 0, 200, 32)).toEqual([]);
  });
});
