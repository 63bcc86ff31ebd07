import { describe, expect, it } from 'vitest';
import { resolveReceiver } from '../../../../src/config/resolve.js';
import { beaconFrame } from '../../../../src/pipeline/modes/ax25/fields.js';
import { ax25 } from '../../../../src/pipeline/modes/ax25/index.js';
import { Ax25Transmitter } from '../../../../src/pipeline/modes/ax25/transmitter.js';
import { Random } from '../../../../src/pipeline/transmit/random.js';
import { createGenerator, createLink, decode, gaussianTail, optionsOf } from '../../../support/link.js';
import { decodeAudio, decodeWholeAndCut, hexOf, randomBeacons, sendFrames } from '../../../support/satellites.js';

const SLOW = { mode: 'ax25', symbolRate: 1200, sampleRate: 12e3 };
const FAST = { mode: 'ax25', symbolRate: 9600, sampleRate: 48e3 };

function expectAllHeard(frames, settings) {
  const result = sendFrames(frames, settings);
  expect(result.heard).toEqual(result.sent);
  return result;
}

/** Adds a tone to I/Q at 12 kS/s, keyed `dotsPerSecond` times a second unless that is 0. */
const addTone = (hertz, amplitude, dotsPerSecond) => (floats, seconds) => {
  for (let n = 0; n < floats.length / 2; n++) {
    const turn = 2 * Math.PI * (seconds + n / 12e3);
    const size = amplitude * Math.max(0, Math.min(1, 0.5 + 6 * Math.cos(dotsPerSecond * turn)));
    floats[2 * n] += size * Math.cos(hertz * turn);
    floats[2 * n + 1] += size * Math.sin(hertz * turn);
  }
};

describe('the AX.25 receiver', () => {
  it.each([
    [1200, 48e3, 'rf32', 1500, 0],
    [1200, 44.1e3, 'rf32', 19e3, 12000],
    [1200, 8e3, 'rf32', 1100, -3000],
    [9600, 48e3, 'rf32', 8e3, -12000],
    [9600, 192e3, 'rf32', 70e3, 0],
    [1200, 250e3, 'cu8', -11.5e3, 100],
    [9600, 2.4e6, 'cu8', 11.5e3, -100],
    [9600, 14e3, 'cs16', 200, 0],
    [76800, 1e6, 'cs8', -9e3, 50],
  ])('finds %d sym/s in %d S/s of %s at %d Hz, %d ppm off', (symbolRate, sampleRate, format, hertz, ppm) => {
    const channel = { esn0Db: 12, carrierOffsetHz: hertz, clockOffsetPpm: ppm, inverted: ppm < 0 };
    const { status } = expectAllHeard(randomBeacons(1, 200), { mode: 'ax25', symbolRate, sampleRate, format, channel });
    expect(Math.abs(status.signal.carrierOffsetHz - hertz)).toBeLessThan(symbolRate / 200);
    expect(Math.abs(status.signal.clockOffsetPpm - ppm)).toBeLessThan(200);
    expect(Math.abs(status.signal.esn0Db - 12)).toBeLessThan(1);
  });

  it('searches around the offset, as far as it is told', () => {
    const far = { ...FAST, sampleRate: 250e3, channel: { esn0Db: 12, carrierOffsetHz: 40e3 } };
    const frames = randomBeacons(2, 20);
    const near = { carrier: { searchHz: 12e3 } };
    expect(sendFrames(frames, { ...far, options: near }).heard).toEqual([]);
    expectAllHeard(frames, { ...far, options: near, offsetHz: 30e3 });
    expectAllHeard(frames, { ...far, options: { carrier: { searchHz: 45e3 } } });
  });

  it.each([-200, 200])('follows %d Hz/s at 1,200 sym/s', (driftHzPerSecond) => {
    expectAllHeard(randomBeacons(3, 200), { ...SLOW, channel: { esn0Db: 10, driftHzPerSecond } });
  });

  it.each(['g3ruh', 'none'])('hears the shortest bursts, each at its own frequency, with scrambler %s', (scrambler) => {
    const random = new Random(2);
    const keying = { leadFlags: scrambler === 'none' ? 2 : 4, tailFlags: 1, gapSymbols: 1500 };
    const disturb = (_, seconds, channel) => {
      if ((seconds * 9600) % 1690 < 48 && seconds < 1.8) channel.carrierOffsetHz = random.uniform(-11e3, 11e3);
    };
    const settings = { ...FAST, sender: { scrambler }, keying, disturb, channel: { esn0Db: 11 } };
    expect(expectAllHeard(randomBeacons(10, 1), settings).status.payload.scrambler).toBe(scrambler);
  });

  it.each([
    ['a tone as strong as itself', addTone(303, 0.18, 0)],
    ['a Morse beacon 20 dB stronger, 3 kHz away', addTone(3003, 1.8, 6)],
    ['retuning by 40 Hz every second', (_, seconds, channel) => (channel.carrierOffsetHz = 40 * Math.floor(seconds))],
    ['fades of 12 dB', (floats, seconds) => floats.forEach((x, n) => (floats[n] = x * 2 ** Math.sin(15 * seconds)))],
  ])('rides out %s', (_, disturb) => {
    expectAllHeard(randomBeacons(5, 84), { ...SLOW, disturb, channel: { esn0Db: 11 } });
  });

  it.each([0x00, 0xff])('holds an unscrambled sender through a long run of the byte %d', (byte) => {
    const frame = beaconFrame('CQ', 'N0CALL', new Uint8Array(250).fill(byte));
    expectAllHeard([frame, frame], { ...SLOW, sender: { scrambler: 'none' }, channel: { esn0Db: 11 } });
  });

  it('reads square pulses through a poor audio filter', () => {
    const frames = randomBeacons(3, 100);
    const sender = new Ax25Transmitter(frames.values(), true);
    const symbols = frames.flatMap(() => [...sender.next().i]);
    const random = new Random(3);
    const sent = (n) => (symbols[Math.floor(n / 40.1)] ?? 0) * Math.cos((2 * Math.PI * 1700 * n) / 48e3);
    const audio = Float32Array.from(
      { length: 41 * symbols.length },
      (_, n) => sent(n) + 0.7 * sent(n - 35) + 0.6 * random.gaussian(),
    );
    const { output } = decodeAudio(audio, { mode: 'ax25', symbolRate: 1200 });
    expect(output.frames.map(({ hex }) => hex)).toEqual(frames.map(hexOf));
  });

  it('gives a frame as often as it was sent, and at the time that it was sent', () => {
    const frames = new Array(30).fill(beaconFrame('CQ', 'N0CALL', Buffer.from('again')));
    const keying = { leadFlags: 4, tailFlags: 1, gapSymbols: 0 };
    const { output } = expectAllHeard(frames, { ...FAST, keying, channel: { esn0Db: 15 } });
    const period = new Ax25Transmitter(frames.values(), true, keying).next().i.length;
    // The pulse shaper starts eight symbols early.
    output.frames.forEach(({ seconds }, n) => expect(Math.abs(9600 * seconds - (8 + 24 + n * period))).toBeLessThan(2));
  });

  it('keeps a frame whose addresses break the rules, and one far longer than the standard allows', () => {
    const frames = [new Random(1).bytes(40), ...randomBeacons(1, 2000)];
    expectAllHeard(frames, { ...FAST, channel: { esn0Db: 12 } });
  });

  it('takes a frame without callsigns for chance if it lies within a frame of the other scrambling', () => {
    const keying = { leadFlags: 4, tailFlags: 1, gapSymbols: 0 };
    const symbolsOf = (frame, scrambled) => new Ax25Transmitter([frame].values(), scrambled, keying).next().i;
    const outer = symbolsOf(randomBeacons(1, 100)[0], true);
    // These bytes make no flag when descrambled, which would end the outer frame.
    const inner = symbolsOf(new Random(2).bytes(15), false);
    const heardAfter = (from) => {
      const i = Float32Array.from([...outer.subarray(from, 200), ...inner]);
      const runs = [{ i, q: new Float32Array(i.length) }];
      return sendFrames([], { ...FAST, transmitter: { next: () => runs.pop() ?? null } }).heard.length;
    };
    expect([heardAfter(0), heardAfter(100)]).toEqual([0, 1]);
  });

  it('comes close to ideal BPSK without repair, and does better with it', () => {
    const frames = randomBeacons(150, 84);
    const keying = { leadFlags: 8, tailFlags: 2, gapSymbols: 0 };
    const { output, sent, heard, status } = sendFrames(frames, { ...FAST, keying, channel: { esn0Db: 6.5 } });
    const ideal = (decibels) => 150 * (1 - gaussianTail(Math.sqrt(2 * 10 ** (decibels / 10)))) ** 860;
    const unrepaired = output.frames.filter(({ repairedBits }) => repairedBits === 0).length;
    expect(unrepaired).toBeGreaterThan(ideal(6.5 - 0.3));
    expect(heard.length).toBeGreaterThan(ideal(6.5 + 0.6));
    expect(heard).toEqual(sent.filter((hex) => heard.includes(hex)));
    expect(status.fec.corrected).toBe(heard.length - unrepaired);
    expect(status.fec.blocks).toBeLessThanOrEqual(150);
  });

  it('repairs nothing when told not to, and never a frame without callsigns', () => {
    const weak = { ...FAST, channel: { esn0Db: 6.5 } };
    const strangers = Array.from({ length: 20 }, (_, seed) => new Random(seed).bytes(100));
    const runs = [sendFrames(randomBeacons(20, 84), { ...weak, options: { repair: { tries: 0 } } })];
    for (const { status } of [...runs, sendFrames(strangers, weak)]) {
      expect(status.payload.frames).toBeGreaterThan(0);
      expect(status.fec.corrected).toBe(0);
    }
  });

  it('locks once for a pass, gives a frame within a second, and lets go after the hold', () => {
    const link = createLink({ ...SLOW, options: { holdSeconds: 3 }, channel: { esn0Db: 12 } });
    link.run(1.2 + 0.8);
    expect(link.output.frames).toHaveLength(1);
    link.run(4);
    link.channel.esn0Db = -Infinity;
    link.run(5);
    expect(link.output.events.map(({ type }) => type)).toEqual(['locked', 'lost']);
    expect(link.receiver.status()).toMatchObject({ lock: { carrier: false }, signal: { esn0Db: null } });
  });

  it('gives what it holds at a break, and keeps time past 2³² samples', () => {
    const { receiver, output } = createLink({ ...FAST, format: 'cf32' });
    const transmitter = new Ax25Transmitter(randomBeacons(1, 30).values(), true);
    const burst = createGenerator({ ...FAST, format: 'cf32', transmitter }).record(1);
    receiver.push(burst);
    receiver.skip(2 ** 33);
    expect(output.frames).toHaveLength(1);
    receiver.push(burst);
    receiver.finish();
    expect(output.frames[1].seconds - output.frames[0].seconds).toBeCloseTo((2 ** 33 + burst.length / 8) / 48e3, 4);
  });

  it('gives the same however the input is cut', () => {
    const bytes = createGenerator({ ...FAST, channel: { esn0Db: 7 } }).record(2);
    const [whole, cut] = decodeWholeAndCut(bytes, FAST);
    expect(whole.frames.length).toBeGreaterThan(5);
    expect(cut).toEqual(whole);
  });

  it.each([
    ['noise', () => createGenerator({ ...FAST, format: 'cf32', channel: { esn0Db: -Infinity } }).record(20)],
    ['silence', () => new Uint8Array(8 * 48e3)],
    ['a bare carrier', () => new Uint8Array(Float32Array.from({ length: 96e3 }, (_, n) => Math.cos(n >> 1)).buffer)],
    ['NaN', () => new Uint8Array(8 * 48e3).fill(255)],
  ])('finds nothing in %s', (_, samples) => {
    const { status, output } = decode(samples(), { ...FAST, format: 'cf32' });
    expect(status).toMatchObject({ lock: { carrier: false }, sync: { acquisitions: 0 }, fec: { blocks: 0 } });
    expect(output.events).toEqual([]);
  });

  it('sends a file in pieces', () => {
    const bytes = Buffer.from(new Random(1).bytes(600));
    let at = 0;
    const read = (target) => -at + (at += bytes.copy(target, 0, at));
    const context = { symbolRate: 9600, random: new Random(1), audio: [], files: [{ name: 'file', read }] };
    const transmitter = ax25.createTransmitter(context, optionsOf('ax25'));
    const { output } = decode(createGenerator({ ...FAST, transmitter }).record(5), FAST);
    expect(output.frames.map(({ infoHex }) => infoHex).join('')).toBe(hexOf(bytes));
  });

  it.each([
    [{ symbolRate: 50 }, /below the 100 sym\/s/],
    [{ symbolRate: 1e6 }, /up to 120 ksym\/s/],
    [{ symbolRate: 1200, options: { carrier: { searchHz: '1M' } } }, /within 100 kHz at most/],
  ])('refuses %j', (settings, message) => {
    expect(() => resolveReceiver({ id: 'a', source: '-', mode: 'ax25', ...settings })).toThrow(message);
  });
});
