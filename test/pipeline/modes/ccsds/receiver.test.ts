import { describe, expect, it } from 'vitest';
import { resolveReceiver } from '../../../../src/config/resolve.js';
import { variantsOf } from '../../../../src/pipeline/modes/ccsds/line-code.js';
import { createGenerator, createLink, decode, optionsOf } from '../../../support/link.js';
import { decodeWholeAndCut, HRIT, randomFrames, sendFrames, SHORT_FRAMES } from '../../../support/satellites.js';
import { CUBESAT, QUICK, tampered } from './signals.js';

const VARIANTS = variantsOf(optionsOf('ccsds'));
const HRIT_FRAME_SECONDS = 16384 / 927e3;

function expectAllHeard(count, settings) {
  const result = sendFrames(randomFrames(count, settings.options?.frameBytes ?? 892), settings);
  expect(result.heard).toEqual(result.sent);
  return result;
}

describe('the CCSDS receiver', () => {
  it.each(VARIANTS.map((variant, n) => ({ ...variant, basis: n % 3 ? 'dual' : 'conventional' })))(
    'finds and reports %j',
    (sender) => {
      const { status } = expectAllHeard(8, { ...QUICK, sender, channel: { esn0Db: 3, carrierOffsetHz: 20e3 } });
      expect(status.payload.variant).toMatchObject(sender);
    },
  );

  it.each(VARIANTS)('reads QPSK with %j at any phase, and tells a mirror once the code is given', (variant) => {
    const n = VARIANTS.indexOf(variant);
    const channel = { esn0Db: 6, phaseDegrees: 90 * n, inverted: n % 3 === 0 };
    const options = { ...SHORT_FRAMES, modulation: 'qpsk' };
    expect(expectAllHeard(12, { ...QUICK, options, sender: variant, channel }).status.signal.inverted).toBeNull();
    const told = expectAllHeard(12, { ...QUICK, options: { ...options, ...variant }, channel });
    expect(told.status.signal.inverted).toBe(channel.inverted);
  });

  it.each([{ basis: 'conventional' }, { precoding: 'none' }, { codeOrder: '133-171' }, { codeInversion: 'inverted' }])(
    'reads nothing but %j when that is fixed',
    (fixed) => {
      const sender = { basis: 'dual', ...VARIANTS[0] };
      const settings = { ...QUICK, sender, options: { ...SHORT_FRAMES, ...fixed } };
      expect(sendFrames(randomFrames(8, 114), settings).heard).toEqual([]);
    },
  );

  it.each([
    ['pairing', ['even', 'odd']],
    ['phaseDegrees', [0, 180]],
  ])('reads with just one of the two values of %s', (name, values) => {
    const heard = (value) =>
      sendFrames(randomFrames(8, 114), { ...QUICK, options: { ...SHORT_FRAMES, precoding: 'none', [name]: value } });
    expect(values.map((value) => heard(value).heard.length).sort()).toEqual([0, 8]);
  });

  it.each([
    [223, 1],
    [1115, 5],
    [1784, 8],
    [30, 3],
  ])('reads frames of %d bytes at depth %d', (frameBytes, interleave) => {
    expectAllHeard(6, { ...QUICK, options: { frameBytes, interleave }, channel: { esn0Db: 1 } });
  });

  it.each([-80e3, 80e3])('loses under 1% of HRIT at −0.5 dB and %d Hz, and locks within ten frames', (hertz) => {
    const channel = { esn0Db: -0.5, carrierOffsetHz: hertz, clockOffsetPpm: hertz / 1700, dc: 0.02 };
    const { sent, heard, status } = sendFrames(randomFrames(200, 892), { ...HRIT, channel });
    expect(heard).toEqual(sent.filter((hex) => heard.includes(hex)));
    expect(heard.length).toBeGreaterThan(198);
    expect(status.sync.firstLockSeconds).toBeLessThan(10 * HRIT_FRAME_SECONDS);
  });

  it('gives 93% of HRIT at −1.6 dB, where one pass of an ideal decoder gives under 80%', () => {
    const channel = { esn0Db: -1.6, carrierOffsetHz: 80e3, clockOffsetPpm: 30 };
    const { sent, heard } = sendFrames(randomFrames(100, 892), { ...HRIT, channel });
    expect(sent).toEqual(expect.arrayContaining(heard));
    expect(heard.length).toBeGreaterThanOrEqual(93);
  });

  it.each([
    ['bpsk', 1200, 12e3, 'cf32', 0.5, 3e3],
    ['bpsk', 9600, 48e3, 'rf32', 0, 15e3],
    ['bpsk', 9600, 2.4e6, 'cu8', 0, -11e3],
    ['qpsk', 9600, 48e3, 'cs16', 3.5, 5e3],
    ['qpsk', 72e3, 250e3, 'cu8', 3.5, 9e3],
    ['bpsk', 60e3, 250e3, 'cu8', 0, -9e3],
  ])(
    'follows 200 Hz/s on %s at %d sym/s in %d S/s of %s',
    (modulation, symbolRate, sampleRate, format, esn0Db, hertz) => {
      const channel = { esn0Db, carrierOffsetHz: hertz, driftHzPerSecond: -200, clockOffsetPpm: 200 };
      const options = { ...SHORT_FRAMES, modulation };
      expectAllHeard(Math.ceil(symbolRate / 2400) + 2, {
        mode: 'ccsds',
        symbolRate,
        sampleRate,
        format,
        options,
        channel,
      });
    },
  );

  it('reads bursts of one frame with no preamble', () => {
    const frames = randomFrames(6, 114);
    const afterSilence = (values, index) =>
      index % 2 === 1 ? Float32Array.from([...new Float32Array(3001 * index), ...values]) : values;
    const transmitter = tampered(frames, {}, afterSilence);
    const { sent, heard } = sendFrames(frames, { ...CUBESAT, transmitter, channel: { esn0Db: 1 } });
    expect(heard).toEqual(sent);
  });

  it.each([-1, 1, -16, 48])('gives no wrong frame, and loses one at most, when the symbols slip by %d', (slip) => {
    const frames = randomFrames(12, 223);
    const options = { frameBytes: 223, interleave: 1 };
    const slipped = (values, index) =>
      index === 10 ? Float32Array.from({ length: values.length + slip }, (_, n) => values[n] ?? 1) : values;
    const { sent, heard } = sendFrames(frames, { ...QUICK, options, transmitter: tampered(frames, options, slipped) });
    expect(heard.filter((hex) => hex !== sent[4])).toEqual(sent.toSpliced(4, 1));
  });

  it('reads a frame whose marker is destroyed', () => {
    const frames = randomFrames(8, 114);
    const transmitter = tampered(frames, {}, (values, index) => (index === 9 ? values.fill(1) : values));
    const { sent, heard } = sendFrames(frames, { ...QUICK, transmitter, channel: { esn0Db: 6 } });
    expect(heard).toEqual(sent);
  });

  it.each([200, 2000])('follows a slip of half a turn %d symbols into a frame, and gives no complement', (at) => {
    const frames = randomFrames(12, 223);
    const options = { frameBytes: 223, interleave: 1, precoding: 'none' };
    const turned = (values, index) => values.map((x, n) => (index > 10 || (index === 10 && n > at) ? -x : x));
    const transmitter = tampered(frames, options, turned);
    const { sent, heard, status, output } = sendFrames(frames, { ...QUICK, options, transmitter });
    expect(heard).toEqual(sent.toSpliced(4, 1));
    expect(status.absolutePhase).toMatchObject({ state: 'confirmed', corrections: 1 });
    const types = output.events.map(({ type }) => type);
    expect(types).toEqual(['locked', 'phase-provisional', 'phase-confirmed', 'phase-slipped']);
  });

  it.each([QUICK, CUBESAT])('counts the gap that a fade leaves at $symbolRate sym/s, and locks again', (settings) => {
    const link = createLink(settings);
    const frameSeconds = 2400 / settings.symbolRate;
    for (const esn0Db of [3, -Infinity, 3]) {
      link.channel.esn0Db = esn0Db;
      link.run(16 * frameSeconds);
      expect(link.receiver.status().lock.frame).toBe(esn0Db > 0);
    }
    const { sync, payload } = link.receiver.status();
    expect(sync).toMatchObject({ acquisitions: 2, losses: 1 });
    const counts = link.output.frames.filter((frame) => frame.virtualChannel === 13).map(({ count }) => count);
    expect(payload.virtualChannels[1]).toMatchObject({ id: 13, gaps: 1, missing: counts.at(-1) + 1 - counts.length });
  });

  it.each([
    ['bpsk', 3, 1 / 128],
    ['bpsk', 0, -1 / 256],
    ['qpsk', 6, 1 / 512],
    ['qpsk', 6, -1 / 1024],
  ])(
    'does not stay locked beside a %s carrier at %d dB that jumps by %f turns a symbol',
    (modulation, esn0Db, turns) => {
      const link = createLink({ ...HRIT, options: { modulation }, channel: { esn0Db, carrierOffsetHz: 1e3 } });
      link.run(14 * HRIT_FRAME_SECONDS);
      link.channel.carrierOffsetHz += turns * HRIT.symbolRate;
      link.run(12 * HRIT_FRAME_SECONDS);
      const before = link.output.frames.length;
      link.run(10 * HRIT_FRAME_SECONDS);
      expect(link.output.frames.length - before).toBeGreaterThanOrEqual(9);
      expect(Math.abs(link.receiver.status().signal.carrierOffsetHz - link.channel.carrierOffsetHz)).toBeLessThan(50);
    },
  );

  it.each([40, -40])('does not stay locked to a clock that slips, after a jump of %d ppm', (clockOffsetPpm) => {
    const link = createLink({ ...HRIT, channel: { esn0Db: 10 } });
    link.run(30 * HRIT_FRAME_SECONDS);
    link.channel.clockOffsetPpm = clockOffsetPpm;
    link.run(12 * HRIT_FRAME_SECONDS);
    const before = link.output.frames.length;
    link.run(20 * HRIT_FRAME_SECONDS);
    expect(link.output.frames.length - before).toBeGreaterThanOrEqual(19);
  });

  it('holds its lock on a signal that is too weak for any frame', () => {
    const link = createLink({ ...HRIT, channel: { esn0Db: 0 } });
    link.run(10 * HRIT_FRAME_SECONDS);
    link.channel.esn0Db = -2.5;
    link.run(100 * HRIT_FRAME_SECONDS);
    const { sync, fec } = link.receiver.status();
    expect(fec.failed).toBeGreaterThan(90);
    expect(sync).toMatchObject({ state: 'locked', losses: 0 });
  });

  it('says what frame size the markers suggest', () => {
    const { output, status } = sendFrames(randomFrames(30, 114), { ...QUICK, options: {}, sender: SHORT_FRAMES });
    expect(output.events).toMatchObject([{ type: 'frame-size', message: expect.stringContaining('146 bytes') }]);
    expect(status.sync.acquisitions).toBe(0);
  });

  it.each([QUICK, CUBESAT])('gives the same however $symbolRate sym/s are cut', (settings) => {
    const bytes = createGenerator({ ...settings, channel: { esn0Db: 0 } }).record(25e3 / settings.symbolRate);
    const [whole, cut] = decodeWholeAndCut(bytes, settings);
    expect(whole.frames).toHaveLength(10);
    expect(cut).toEqual(whole);
  });

  it.each([
    [HRIT, 2],
    [CUBESAT, 20],
  ])('finds nothing in noise', (settings, seconds) => {
    const noise = createGenerator({ ...settings, channel: { esn0Db: -Infinity } }).record(seconds);
    const { status, output } = decode(noise, settings);
    expect(status).toMatchObject({ lock: { carrier: false }, sync: { acquisitions: 0 }, fec: { blocks: 0 } });
    expect(output.events).toEqual([]);
  });

  it.each([
    [{ interleave: 1 }, /Set frameBytes to 223 or less/],
    [{ frameBytes: 114 }, /cannot be shared evenly among 4/],
    [{ phaseDegrees: 90 }, /never at 90°/],
    [{ modulation: 'qpsk', pairing: 'odd' }, /cannot be odd/],
  ])('refuses %j', (options, message) => {
    expect(() => resolveReceiver({ id: 'a', source: '-', mode: 'ccsds', symbolRate: 9600, options })).toThrow(message);
  });
});
