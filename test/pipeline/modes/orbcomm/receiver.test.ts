import { describe, expect, it } from 'vitest';
import { withCheck } from '../../../../src/pipeline/modes/orbcomm/format.js';
import { asCf32, asCu8, mixBand, randomPsk } from '../../../support/band.js';
import { capture, FIXTURES } from '../../../support/fixtures.js';
import { createGenerator, createLink, createReceiver, decode } from '../../../support/link.js';
import { hexOf, orbcommSignal, randomPackets, shareReceived } from '../../../support/orbcomm.js';

const mode = 'orbcomm';
const syncPacket = (satellite, channel) => withCheck([0x65, 0xa8, 0xf9, satellite, 0, channel, 0, 0, 0, 0]);

function receive(band, settings = {}) {
  return decode(asCf32(mixBand(band)), { mode, format: 'cf32', sampleRate: band.sampleRate, ...settings });
}

describe('the Orbcomm receiver', () => {
  it.skipIf(!FIXTURES).each(['conventional', 'four-chip', 'soft'])('decodes a real satellite with %s', (detector) => {
    const settings = { mode, format: 'cf32', sampleRate: 9600, options: { detector } };
    const { output, status } = decode(capture('orbcomm/orbcomm_9.6k.cf32'), settings);
    expect(output.frames.map(({ hex }) => hex)).toEqual(String(capture('orbcomm/orbcomm.frames')).trim().split('\n'));
    expect(status.fec.blocks - status.fec.failed).toBeGreaterThanOrEqual(98);
    expect(status.payload.satellites).toMatchObject([
      { id: 44, frequenciesHz: [137.2875e6], position: { time: '2019-03-08T19:04:35.000Z' } },
    ]);
  });

  it.each([
    [7200, 300, false],
    [9600, -1400, true],
    [14_400, 3500, false],
    [48e3, -17e3, true],
    [250e3, 0, false],
    [2.4e6, 301e3, true],
  ])('gives every packet at %d S/s, %d Hz off, mirrored: %s', (sampleRate, carrierOffsetHz, inverted) => {
    const packets = randomPackets(40, 1);
    const signal = orbcommSignal(packets, { esn0Db: 15, carrierOffsetHz, inverted, clockOffsetPpm: 150 });
    const { output, status } = receive({ sampleRate, seconds: 0.81, signals: [signal] });
    expect(output.frames.map(({ hex }) => hex)).toEqual(packets.map(hexOf));
    output.frames.forEach(({ seconds }, n) => expect(seconds - 0.02 * n).toBeCloseTo(0.002, 2));
    expect(Math.abs(status.signal.carrierOffsetHz - carrierOffsetHz)).toBeLessThan(20);
    expect(Math.abs(status.signal.esn0Db - 15)).toBeLessThan(1);
    expect(status.signal.inverted).toBe(inverted);
  });

  it('takes mono audio', () => {
    const settings = { mode, format: 'rf32', sampleRate: 48e3 };
    const bytes = createGenerator({ ...settings, channel: { esn0Db: 15, carrierOffsetHz: 12e3 } }).record(2.01);
    expect(decode(bytes, settings).status.payload).toMatchObject({ frames: 6, otherPackets: 92 });
  });

  it.each([-25e3, 25e3])('gives 95 packets in 100 at 8.5 dB, with a channel 15 dB stronger %d Hz away', (apartHz) => {
    const [weak, strong] = [randomPackets(500, 1), randomPackets(500, 2)];
    const signals = [
      orbcommSignal(weak, { esn0Db: 8.5, carrierOffsetHz: 3500, driftHzPerSecond: -45, clockOffsetPpm: -80 }),
      orbcommSignal(strong, { esn0Db: 23.5, carrierOffsetHz: apartHz }),
    ];
    const { output } = receive({ sampleRate: 96e3, seconds: 10.01, signals });
    expect(shareReceived(weak, output.frames)).toBeGreaterThan(0.95);
    expect(shareReceived(strong, output.frames)).toBe(1);
  });

  it('takes four channels beside a wide signal, a tone and the centre spike, far from the centre', () => {
    const places = [
      [7, 80, -470e3],
      [7, 90, -445e3],
      [12, 268, 800],
      [12, 320, 127e3],
    ];
    const sent = places.map(([satellite, channel]) => [syncPacket(satellite, channel), ...randomPackets(49, channel)]);
    const signals = [
      ...places.map(([, , carrierOffsetHz], n) => orbcommSignal(sent[n], { esn0Db: 14 + n, carrierOffsetHz })),
      {
        transmitter: randomPsk('qpsk', 1),
        ...{ symbolRate: 72e3, rollOff: 0.6, esn0Db: 15, carrierOffsetHz: 230e3 },
        ...{ dc: 0.05, tones: [{ offsetHz: -200e3, levelDb: 0 }] },
      },
    ];
    const bytes = asCu8(mixBand({ sampleRate: 1.024e6, seconds: 1.01, signals }));
    const { output, status } = decode(bytes, { mode, format: 'cu8', sampleRate: 1.024e6, offsetHz: -170e3 });
    expect(output.frames.map(({ hex }) => hex).sort()).toEqual(sent.flat().map(hexOf).sort());
    expect(status.payload.satellites.map(({ id, frequenciesHz }) => [id, ...frequenciesHz]).sort()).toEqual([
      [12, 137.67e6, 137.8e6],
      [7, 137.2e6, 137.225e6],
    ]);
  });

  it('delivers a strong channel once, though I/Q imbalance makes an image of it', () => {
    const packets = randomPackets(25, 1);
    const signal = orbcommSignal(packets, { esn0Db: 45, carrierOffsetHz: 20e3, imbalanceDb: 0.5 });
    const { output } = receive({ sampleRate: 96e3, seconds: 0.51, noiseDbfs: -50, signals: [signal] });
    expect(output.frames.map(({ hex }) => hex)).toEqual(packets.map(hexOf));
  });

  it("counts subscribers' traffic and fill, and lets nothing of them out", () => {
    const packets = Array.from({ length: 256 }, (_, type) => randomPackets(1, type, type)[0]);
    const { output, status } = receive({
      sampleRate: 24e3,
      seconds: 5.2,
      signals: [orbcommSignal(packets.toSpliced(0x1f, 1), { esn0Db: 20 })],
    });
    expect(output.frames.map(({ hex }) => hex.slice(0, 2))).toEqual(['1b', '1c', '1d', '22']);
    expect(status.payload).toMatchObject({ frames: 4, otherPackets: 251 });
    expect(output.chunks.size).toBe(0);
  });

  it('follows satellites that rise and set, and a whole Doppler curve', () => {
    const [first, second] = [randomPackets(500, 1), randomPackets(100, 2)];
    const signals = [
      orbcommSignal(first, { esn0Db: 14, carrierOffsetHz: 3500, driftHzPerSecond: -500, from: 1, until: 11.01 }),
      orbcommSignal(second, { esn0Db: 14, carrierOffsetHz: -15e3, from: 13 }),
    ];
    const { output } = receive({ sampleRate: 48e3, seconds: 15.01, signals });
    expect(shareReceived(first.slice(60), output.frames)).toBe(1);
    expect(shareReceived(second.slice(60), output.frames)).toBe(1);
    expect(output.events.map(({ type }) => type)).toEqual(['locked', 'lost', 'locked']);
  });

  it('loses little over a break in the samples, and nothing over a small retune', () => {
    const link = createLink({ mode, sampleRate: 48e3, channel: { esn0Db: 15, carrierOffsetHz: 5e3 } });
    link.run(1);
    link.receiver.retune({ offsetHz: 500, shiftHz: 0 });
    link.run(1.01);
    link.receiver.skip(0);
    link.run(2);
    link.receiver.finish();
    expect(link.receiver.status()).toMatchObject({ fec: { blocks: 4 * 49 - 1, failed: 0 }, sync: { losses: 1 } });
  });

  it.each([
    ['ten minutes of noise', 600, { esn0Db: -Infinity }, 'bpsk'],
    ['SDPSK of random data', 60, { esn0Db: 20 }, 'sdpsk'],
    ['tones', 20, { esn0Db: 0, tones: [1200, 600].map((offsetHz) => ({ offsetHz, levelDb: 30 })) }, 'bpsk'],
  ])('never locks on %s', (_, seconds, channel, modulation) => {
    const settings = { mode, sampleRate: 9600 };
    const { receiver, output } = createReceiver(settings);
    const generator = createGenerator({ ...settings, channel, transmitter: randomPsk(modulation, 1) });
    generator.stream(seconds, (block) => receiver.push(block));
    receiver.finish();
    expect([output.frames, output.events, receiver.status().fec.blocks]).toEqual([[], [], 0]);
  });
});
