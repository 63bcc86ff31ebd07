import { describe, expect, it } from 'vitest';
import { Workspace } from '../../../../src/pipeline/kernels/workspace.js';
import { caduFile } from '../../../../src/pipeline/modes/ccsds/frame-file.js';
import { lrpt } from '../../../../src/pipeline/modes/lrpt/index.js';
import { interleave } from '../../../../src/pipeline/modes/lrpt/interleaver.js';
import { createLrptTransmitter } from '../../../../src/pipeline/modes/lrpt/transmitter.js';
import { Random } from '../../../../src/pipeline/transmit/random.js';
import { capture, FIXTURES } from '../../../support/fixtures.js';
import { Collector, createGenerator, createReceiver, decode, optionsOf } from '../../../support/link.js';

const FRAME_SECONDS = 8192 / 72e3;
const hexOf = (bytes) => Buffer.from(bytes).toString('hex');

function framesOf(count, seed = 1) {
  const random = new Random(seed);
  return Array.from({ length: count }, (_, n) => {
    const frame = random.bytes(892);
    frame.set([0x40, 5, 0, n >> 8, n, 0]);
    return frame;
  });
}

/** The receiver is told nothing of the sender. */
function linkOf(frames, { symbolRate = 72e3, modulation = 'oqpsk', seed = 1, ...channel }) {
  const options = optionsOf('lrpt', { transmit: { modulation } });
  const transmitter = createLrptTransmitter(frames, { symbolRate, random: new Random(seed) }, options);
  const generator = createGenerator({ mode: 'lrpt', sampleRate: 200e3, symbolRate, transmitter, seed, channel });
  const { receiver, output } = createReceiver({ mode: 'lrpt', sampleRate: 200e3 });
  const run = (seconds) => generator.stream(seconds, (block) => receiver.push(block));
  const finish = () => {
    run(1000);
    receiver.finish();
    const sent = new Set(frames.map(hexOf));
    expect(output.frames.filter(({ hex }) => !sent.has(hex))).toEqual([]);
    return output.frames.map(({ count }) => count);
  };
  return { channel: generator.channel, receiver, run, finish };
}

function readStored(format, bytes) {
  const sink = new Collector();
  const context = { workspace: new Workspace(), symbolRate: 72e3, sink, bytesPerSecond: 144e3 };
  const reader = lrpt.reads[format].createReader(context, optionsOf('lrpt'));
  for (let at = 0; at < bytes.length; at += 10_001) reader.push(bytes.subarray(at, at + 10_001));
  reader.finish();
  return { ...sink, status: reader.status() };
}

describe('at Es/N0 2.0 dB, 6 kHz off and drifting by 40 Hz/s', () => {
  it.each([
    { symbolRate: 72e3, modulation: 'oqpsk', inverted: false, sign: 1 },
    { symbolRate: 72e3, modulation: 'oqpsk', inverted: true, sign: -1 },
    { symbolRate: 80e3, modulation: 'oqpsk', inverted: false, sign: -1 },
    { symbolRate: 80e3, modulation: 'oqpsk', inverted: true, sign: 1 },
    { symbolRate: 72e3, modulation: 'qpsk', inverted: true, sign: 1 },
    { symbolRate: 80e3, modulation: 'qpsk', inverted: false, sign: 1 },
  ])('finds $modulation at $symbolRate (mirrored: $inverted), and gives 99% of the frames', ({ sign, ...sender }) => {
    const channel = {
      esn0Db: 2,
      carrierOffsetHz: 6000 * sign,
      driftHzPerSecond: -40 * sign,
      clockOffsetPpm: 30 * sign,
    };
    const { receiver, finish } = linkOf(framesOf(200), { ...sender, ...channel });
    expect(finish().length).toBeGreaterThanOrEqual(198);
    const { payload, sync, signal } = receiver.status();
    expect(payload).toMatchObject({ modulation: sender.modulation, interleaved: sender.symbolRate === 80e3 });
    expect(sync.firstLockSeconds).toBeLessThan(2 * FRAME_SECONDS);
    expect(Math.abs(signal.esn0Db - 2)).toBeLessThan(0.5);
  });
});

describe('a fade', () => {
  it.each([0.03, 0.2, 0.45, 1.3, 4])(
    'of %d s at 72k costs at most one frame beyond those that it touches',
    (seconds) => {
      for (const seed of [1, 2]) {
        const start = 1 + seed * 0.047;
        const channel = { esn0Db: 2, carrierOffsetHz: 3000, driftHzPerSecond: -40 };
        const count = Math.ceil((start + seconds + 1.5) / FRAME_SECONDS);
        const link = linkOf(framesOf(count), { seed, ...channel });
        link.run(start);
        link.channel.esn0Db = -Infinity;
        link.run(seconds);
        link.channel.esn0Db = 2;
        // The transmitter sends 128 symbols before its first frame.
        const frameAt = (time) => Math.floor((time - 128 / 72e3) / FRAME_SECONDS);
        const touched = frameAt(start + seconds) - frameAt(start) + 1;
        expect(count - link.finish().length).toBeLessThanOrEqual(touched + 1);
      }
    },
  );

  it('of 2 s at 80k costs no frame, since the markers are counted through it', () => {
    const link = linkOf(framesOf(60), { symbolRate: 80e3, esn0Db: 6, clockOffsetPpm: 200, driftHzPerSecond: 30 });
    link.run(9);
    link.channel.esn0Db = -Infinity;
    link.run(2);
    link.channel.esn0Db = 6;
    expect(link.finish()).toHaveLength(60);
  });
});

it('gives the frames that are in the interleaver when the signal has gone, without waiting for the end', () => {
  const link = linkOf(framesOf(400), { symbolRate: 80e3, esn0Db: 10 });
  link.run(17);
  link.channel.esn0Db = -Infinity;
  link.run(3);
  expect(link.receiver.status().payload.frames).toBeGreaterThanOrEqual(3);
});

it('never locks in noise', () => {
  const link = linkOf(framesOf(180), { esn0Db: -Infinity });
  expect(link.finish()).toEqual([]);
  expect(link.receiver.status().sync.acquisitions).toBe(0);
});

it('interleaves as the format says: bit n goes 73,728 × (n mod 36) places later, behind markers of 27 hex', () => {
  const bits = new Float32Array(72).fill(1);
  bits[38] = -1;
  const line = [];
  for (const run of interleave([bits], () => 1)) if (line.push(...run) > 200_000) break;
  expect(line.slice(80, 88).map((value) => Number(value < 0))).toEqual([0, 0, 1, 0, 0, 1, 1, 1]);
  const data = line.filter((_, n) => n % 80 >= 8);
  expect(data.flatMap((value, n) => (value < 0 ? n : []))).toEqual([38 + 2 * 73_728]);
});

describe('stored files', () => {
  const frames = framesOf(12);
  const cadus = Buffer.concat(frames.map(caduFile('conventional').createEncoder()));

  it('reads CADUs after a false start, repairs one, and loses only one that is cut or destroyed', () => {
    const damaged = Buffer.from(cadus);
    damaged.fill(7, 2 * 1024 + 100, 2 * 1024 + 140).fill(9, 4 * 1024 + 100, 4 * 1024 + 400);
    const file = Buffer.concat([Buffer.alloc(333, 1), damaged.subarray(0, 6500), damaged.subarray(7168, -5)]);
    const { frames: read, events } = readStored('cadu', file);
    expect(read.map(({ hex }) => hex)).toEqual([0, 1, 2, 3, 5, 7, 8, 9, 10].map((n) => hexOf(frames[n])));
    expect(events.at(-1).message).toContain('ends within a frame');
  });

  it.each([0, 1, 2, 3])('reads soft symbols that are turned by %d quarters, with Q early or late', (quarters) => {
    const transmitter = createLrptTransmitter(frames, { symbolRate: 72e3, random: new Random(1) }, optionsOf('lrpt'));
    const rails = [[], []];
    for (let run; (run = transmitter.next());) [run.i, run.q].forEach((rail, n) => rails[n].push(...rail));
    for (const lag of [-1, 0, 1]) {
      const soft = rails[0].flatMap((value, n) => {
        let pair = [100 * value, 100 * (rails[1][n - lag] ?? 0)];
        for (let turn = 0; turn < quarters; turn++) pair = [-pair[1], pair[0]];
        return pair;
      });
      const { frames: read } = readStored('soft', new Uint8Array(Int8Array.from(soft).buffer));
      expect(read.map(({ hex }) => hex)).toEqual(frames.map(hexOf));
    }
  });
});

describe.skipIf(!FIXTURES)('captures', () => {
  const pass = () => {
    const cadus = capture('weather/meteor-m2-3.cadu');
    return Array.from({ length: cadus.length / 1024 }, (_, n) => hexOf(cadus.subarray(1024 * n + 4, 1024 * n + 896)));
  };

  it.each([
    ['lrpt-72k_200k.cu8', 200e3, 260, 58],
    ['lrpt-80k_160k.cu8', 160e3, 410, 50],
  ])('%s gives frames of the pass', (name, sampleRate, end, least) => {
    const { output } = decode(capture(`weather/${name}`), { mode: 'lrpt', sampleRate, format: 'cu8' });
    expect(pass().slice(200, end)).toEqual(expect.arrayContaining(output.frames.map(({ hex }) => hex)));
    expect(output.frames.length).toBeGreaterThanOrEqual(least);
  });

  it('meteor-m2_300k.cu8 is QPSK from the air', () => {
    const { status } = decode(capture('weather/meteor-m2_300k.cu8'), {
      mode: 'lrpt',
      sampleRate: 300e3,
      format: 'cu8',
    });
    expect(status.payload.modulation).toBe('qpsk');
    expect(status.payload.frames).toBeGreaterThanOrEqual(14);
  });

  it('meteor-m2-2-80k.s gives 60 frames, though it is shorter than the interleaver', () => {
    const { frames } = readStored('soft', capture('weather/meteor-m2-2-80k.s'));
    expect(frames.length).toBeGreaterThanOrEqual(60);
    expect(frames.map(({ count }) => count)).toContain(1_706_882);
  });

  it('meteor-m2-3.cadu gives every frame', () => {
    const { frames } = readStored('cadu', capture('weather/meteor-m2-3.cadu'));
    expect(frames.length).toBe(pass().length);
  });
});
