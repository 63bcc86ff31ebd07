import fc from 'fast-check';
import { degreesToRadians, geodeticToEcf } from 'satellite.js';
import { describe, expect, it } from 'vitest';
import { isGoodPacket, readOwnPacket, withCheck } from '../../../../src/pipeline/modes/orbcomm/format.js';
import { PacketFramer } from '../../../../src/pipeline/modes/orbcomm/framer.js';
import { geodeticOf } from '../../../../src/pipeline/modes/orbcomm/satellites.js';
import { OrbcommTransmitter } from '../../../../src/pipeline/modes/orbcomm/transmitter.js';
import { hexOf, randomPackets } from '../../../support/orbcomm.js';

const POSITION = '1f2c98e3d5043b9bc34cddf04c3ce66f98d5a307fb07e1d8';
const KNOWN = {
  '65a8f92c217380000000dfdb': { type: 'sync', satellite: 44, frequencyHz: 137.2875e6, frame: 8 },
  '1c3027310750a00564009468': {
    type: 'channels',
    frequenciesHz: [137.7375e6, 137.2875e6, 137.2e6, 137.225e6, 137.25e6],
  },
  [POSITION]: {
    type: 'position',
    satellite: 44,
    time: '2019-03-08T19:04:35.000Z',
    metres: [-2_210_746, -4_515_119, 4_989_279],
    metresPerSecond: [6789.5, -1698.3, 1470],
  },
};
const bytesOf = (hex) => Uint8Array.from(Buffer.from(hex, 'hex'));
const bitsOf = (packets) =>
  packets.flatMap((packet) => [...packet].flatMap((byte) => [0, 1, 2, 3, 4, 5, 6, 7].map((n) => (byte >> n) & 1)));

describe('Orbcomm packets', () => {
  it.each(Object.entries(KNOWN))('reads %s, and makes the same check', (hex, meaning) => {
    const packet = bytesOf(hex);
    expect(isGoodPacket(packet)).toBe(true);
    expect(readOwnPacket(packet)).toEqual(meaning);
    expect(withCheck(packet.subarray(0, -2))).toEqual(packet);
  });

  it.each([
    [0x40, 137.8e6],
    [0x09, 137.6625e6],
    [0x50, 137.2e6],
  ])('puts the low byte %d on %d Hz', (low, frequencyHz) => {
    expect(readOwnPacket(withCheck([0x65, 0xa8, 0xf9, 1, 0, low, 0, 0, 0, 0]))).toMatchObject({ frequencyHz });
  });

  it.each([0x00, 0x80])('takes twelve bytes of %d for no packet', (byte) => {
    expect(isGoodPacket(new Uint8Array(12).fill(byte))).toBe(false);
  });

  it('catches any wrong bit, and reads only the six types', () => {
    const property = fc.property(fc.uint8Array({ minLength: 22, maxLength: 22 }), fc.nat(191), (content, bit) => {
      const packet = withCheck(content);
      if (![0x65, 0x1f, 0x1c, 0x1b, 0x1d, 0x22].includes(packet[0])) expect(readOwnPacket(packet)).toBeNull();
      expect(readOwnPacket(packet.with(0, 0x1f)).type).toBe('position');
      packet[bit >> 3] ^= 1 << (bit & 7);
      expect(isGoodPacket(packet)).toBe(false);
    });
    fc.assert(property, { seed: 1 });
  });

  it.each([
    [0, 0],
    [45, -116],
    [-89.9, 179],
  ])('places a satellite over %d°, %d° as satellite.js does', (latitude, longitude) => {
    const place = { latitude: degreesToRadians(latitude), longitude: degreesToRadians(longitude), height: 715 };
    const { x, y, z } = geodeticToEcf(place);
    expect(geodeticOf([1e3 * x, 1e3 * y, 1e3 * z])).toEqual({ latitude, longitude, altitude: 715e3 });
  });

  it('sends the lowest bit first, and a 1 as a step of +90°', () => {
    const { i, q } = new OrbcommTransmitter([Uint8Array.of(0x65)].values()).next();
    const sines = Array.from({ length: 8 }, (_, n) => Math.round(q[n + 1] * i[n] - i[n + 1] * q[n]));
    expect(sines).toEqual([1, -1, 1, -1, -1, 1, 1, -1]);
  });
});

describe('the Orbcomm framer', () => {
  const frame = (bits) => {
    const good = [];
    new PacketFramer(4800, { good: (packet) => good.push(hexOf(packet)), damaged() {} }).push(Uint8Array.from(bits), 0);
    return good;
  };

  it('gives every packet from the first on, after any bits and in either polarity', () => {
    const property = fc.property(fc.array(fc.nat(1)), fc.nat(1), fc.nat(), fc.nat(6), (lead, flip, seed, at) => {
      const packets = randomPackets(6, seed).toSpliced(at, 0, bytesOf(POSITION));
      expect(frame([...lead, ...bitsOf(packets)].map((bit) => bit ^ flip))).toEqual(packets.map(hexOf));
    });
    fc.assert(property, { seed: 1 });
  });

  it('loses only the packet in which the clock slips', () => {
    const packets = randomPackets(12, 1);
    expect(frame(bitsOf(packets).toSpliced(5 * 96 + 40, 1))).toEqual(packets.toSpliced(5, 1).map(hexOf));
  });

  it('does not read a repeated packet from a wrong byte on, where its check passes too', () => {
    const fill = withCheck([0x1e, 0x22, 3, 4, 5, 6, 7, 8, 9, 10]);
    expect(isGoodPacket(Uint8Array.of(...fill.subarray(2), ...fill.subarray(0, 2)))).toBe(true);
    expect(frame(bitsOf(Array(6).fill(fill)).slice(8))).toEqual(Array(5).fill(hexOf(fill)));
  });
});
