import { describe, expect, it } from 'vitest';
import { demoProgrammes } from '../../../../src/pipeline/modes/dsr/demo-programmes.js';
import { DsrTransmitter } from '../../../../src/pipeline/modes/dsr/transmitter.js';
import { Random } from '../../../../src/pipeline/transmit/random.js';
import { createGenerator, createLink, createReceiver, decode, gaussianTail } from '../../../support/link.js';

const RATE = 32000;

/** Counts the frames in 14 bits, so that any sample tells when it was sent. The right side is the left's negative. */
function counterLink({ channel = {}, ...settings } = {}) {
  let [frame, word] = [0, 0];
  const read = (target) => {
    for (let n = 0; n < target.length; n += 2, frame++)
      target.set([(1 + (frame % 8191)) / 8192, -(1 + (frame % 8191)) / 8192], n);
    return target.length;
  };
  const counter = {
    name: 'Zähler',
    programmeType: 8,
    music: false,
    channels: 2,
    read,
    nextData: () => 0x200000 + word++,
  };
  return createLink({
    mode: 'dsr',
    sampleRate: 20e6,
    transmitter: new DsrTransmitter([counter]),
    channel: { esn0Db: 16, ...channel },
    ...settings,
  });
}

function leftSide({ receiver, output }) {
  receiver.finish();
  const bytes = output.bytes('audio/01');
  return Array.from({ length: bytes.length / 4 }, (_, n) => bytes.readInt16LE(4 * n) / 4);
}

/** The places where a sample does not count on from the one before. */
const breaksIn = (left) => left.flatMap((sample, n) => (n > 0 && sample !== (left[n - 1] % 8191) + 1 ? [n] : []));

describe('acquisition', () => {
  it.each([
    [20e6, 0, 0, false],
    [20e6, 1.02e6, 100, false],
    [20e6, -1.02e6, -100, true],
    [16e6, 300e3, -100, false],
    [17.5e6, -1e6, 100, true],
    [20.48e6, 20e3, 37, true],
    [25e6, 1e6, -100, false],
    [40e6, -700e3, 100, false],
    [80e6, 900e3, -60, true],
  ])('at %d S/s, %d Hz and %d ppm off, mirrored: %s', (sampleRate, carrierOffsetHz, clockOffsetPpm, inverted) => {
    const link = counterLink({
      sampleRate,
      channel: {
        carrierOffsetHz,
        clockOffsetPpm,
        inverted,
        driftHzPerSecond: 5e3,
        dc: 0.03,
        imbalanceDb: 0.6,
        imbalanceDegrees: 3,
      },
    });
    link.run(0.32);
    const left = leftSide(link);
    expect(left.length / RATE).toBeGreaterThan(0.32 - 0.06);
    expect(breaksIn(left)).toEqual([]);
    const { signal, payload } = link.receiver.status();
    expect(payload.channels).toMatchObject([
      { id: '01', name: 'Zähler', programmeType: 8, music: false, mode: 'stereo' },
    ]);
    expect(signal.inverted).toBe(inverted);
    expect(Math.abs(signal.esn0Db - 16)).toBeLessThan(1);
    expect(Math.abs(signal.carrierOffsetHz - link.channel.carrierOffsetHz)).toBeLessThan(1e3);
    expect(Math.abs(signal.clockOffsetPpm - clockOffsetPpm)).toBeLessThan(5);
  });

  it('loses no audio while it looks for the service sync', () => {
    const link = counterLink({ options: { serviceSync: { backward: 40 } } });
    link.run(0.4);
    const left = leftSide(link);
    expect(left.length / RATE).toBeGreaterThan(0.4 - 0.007);
    expect(breaksIn(left)).toEqual([]);
  });

  it.each(['cu8', 'cs16', 'cf32'])('reads %s', (format) => {
    const link = counterLink({
      format,
      channel: { carrierOffsetHz: 150e3, dc: 0.001, levelDbfs: format === 'cu8' ? -15 : -50 },
    });
    link.run(0.3);
    const left = leftSide(link);
    expect(left.length).toBeGreaterThan(0.24 * RATE);
    expect(breaksIn(left)).toEqual([]);
  });

  it('follows a carrier that drifts right across the filter, without a slip', () => {
    const link = counterLink({
      options: { carrier: { bandwidthHz: 15e3 } },
      channel: { carrierOffsetHz: -300e3, driftHzPerSecond: 1.5e6 },
    });
    link.run(0.8);
    expect(breaksIn(leftSide(link))).toEqual([]);
    expect(link.receiver.status().fec.corrected).toBeLessThan(3);
  });
});

describe('recovery', () => {
  const faults = {
    'a gap': (link) => link.stream(0.0501, (block) => link.receiver.skip(block.length / 2)),
    'a fade': (link) => {
      link.channel.esn0Db = -10;
      link.run(0.0501);
      link.channel.esn0Db = 16;
    },
    'a retune': (link) => {
      link.run(0.0501);
      link.channel.carrierOffsetHz = 800e3;
    },
  };

  it.each(Object.keys(faults))('is back within 60 ms of %s, and has kept the clock', (fault) => {
    const link = counterLink();
    link.run(0.3);
    faults[fault](link);
    link.run(0.15);
    const left = leftSide(link);
    const breaks = breaksIn(left);
    expect(breaks.length).toBeGreaterThan(0);
    expect((left.length - breaks.at(-1)) / RATE).toBeGreaterThan(0.15 - 0.06);
    expect(left.at(-1)).toBe(((left[0] - 1 + left.length - 1) % 8191) + 1);
    expect(left[breaks.at(-1) - 100]).toBe(0);
    expect(link.receiver.status().sync).toMatchObject({ state: 'locked', losses: 1, acquisitions: 2 });
  });

  it('is back within 60 ms when whole frames vanish unannounced', () => {
    const link = counterLink();
    link.run(0.3);
    link.stream(100 / RATE, () => undefined);
    link.run(0.15);
    const left = leftSide(link);
    expect((left.length - breaksIn(left).at(-1)) / RATE).toBeGreaterThan(0.15 - 0.06);
  });

  it('is not poisoned by NaN, infinite or huge samples', () => {
    const link = counterLink({ format: 'cf32' });
    link.run(0.3);
    link.receiver.push(
      new Uint8Array(
        Float32Array.from({ length: 40_000 }, (_, n) => [NaN, Infinity, -Infinity, 3e38, 1e8][n % 5]).buffer,
      ),
    );
    link.run(0.2);
    const left = leftSide(link);
    expect((left.length - breaksIn(left).at(-1)) / RATE).toBeGreaterThan(0.2 - 0.06);
    expect(Math.abs(link.receiver.status().signal.esn0Db - 16)).toBeLessThan(1);
  });
});

describe('in noise', () => {
  const theory = (esn0Db) => 2 * gaussianTail(Math.sqrt(10 ** (esn0Db / 10)));
  /** Sends one cycle of the service channel over and over, which saves encoding it anew. */
  let cycle;
  const repeating = () => {
    const source = new DsrTransmitter(demoProgrammes(new Random(1)));
    const copy = ({ i, q }) => ({ i: i.slice(), q: q.slice() });
    cycle ??= Array.from({ length: 2 + 128 }, () => copy(source.next())).slice(2);
    let group = 0;
    return { next: () => cycle[group++ % cycle.length] };
  };
  const statusAt = (esn0Db, seconds, ...options) => {
    const settings = { mode: 'dsr', sampleRate: 16e6 };
    const channel = { esn0Db, carrierOffsetHz: 300e3, clockOffsetPpm: 50 };
    const receivers = [{}, ...options].map((each) => createReceiver({ ...settings, options: each }).receiver);
    createGenerator({ ...settings, transmitter: repeating(), channel }).stream(seconds, (block) => {
      for (const receiver of receivers) receiver.push(block);
    });
    return receivers.map((receiver) => receiver.status());
  };

  it('has raw bit errors within 0.3 dB of theory at 9 dB', () => {
    const [{ fec }] = statusAt(9, 0.5);
    expect(theory(9)).toBeCloseTo(4.8e-3, 4);
    expect(fec.bitErrorRatio).toBeLessThan(theory(8.7));
    expect(fec.bitErrorRatio).toBeGreaterThan(theory(9.05));
  });

  it('holds service sync at 5.4 dB on 8 bits, where 16 do not', () => {
    const [{ payload, signal }, strict] = statusAt(5.4, 3, { serviceSync: { lockedBits: 16 } });
    expect(payload.serviceSync).toMatchObject({ state: 'locked', comparedBits: 8, acquisitions: 1, losses: 0 });
    expect(Math.abs(signal.esn0Db - 5.4)).toBeLessThan(1);
    expect(strict.payload.serviceSync.losses).toBeGreaterThan(0);
  });

  it('holds frame sync at 4.3 dB', () => {
    const [{ sync, fec }] = statusAt(4.3, 2);
    expect(sync).toMatchObject({ state: 'locked', acquisitions: 1, losses: 0 });
    expect(fec.bitErrorRatio).toBeGreaterThan(0.09);
  });

  it.each([6.5, 5.4, 4.3].flatMap((esn0Db) => [1, 2].map((seed) => [esn0Db, seed])))(
    'leaves it to the counters when the noise steps from 14 to %d dB (seed %d)',
    (esn0Db, seed) => {
      const link = createLink({ mode: 'dsr', sampleRate: 16e6, seed, channel: { esn0Db: 14, carrierOffsetHz: 1e5 } });
      link.run(0.04);
      link.channel.esn0Db = esn0Db;
      // In one case the signal keeps its level, and in the other the sum does.
      if (seed === 2) link.channel.levelDbfs += 1.3;
      link.run(0.12);
      const { sync, payload } = link.receiver.status();
      expect(sync).toMatchObject({ state: 'locked', acquisitions: 1, losses: 0 });
      if (esn0Db >= 5.4) expect(payload.serviceSync).toMatchObject({ state: 'locked', acquisitions: 1, losses: 0 });
    },
  );

  it('keeps the names from flickering at 6 dB', () => {
    const link = createLink({ mode: 'dsr', sampleRate: 16e6, transmitter: repeating() });
    link.run(1.2);
    link.channel.esn0Db = 6;
    link.run(2.5);
    expect(link.output.events.filter(({ type }) => type === 'channels')).toHaveLength(1);
  });
});

it('passes the programme bits on', () => {
  const link = counterLink();
  link.run(0.5);
  link.receiver.finish();
  const data = link.output.bytes('data/01');
  const words = Array.from({ length: data.length / 3 }, (_, n) => data.readUIntBE(3 * n, 3));
  expect(words.length).toBeGreaterThan(100);
  expect(words).toEqual(words.map((_, n) => words[0] + n));
  expect(words[0] >> 21).toBe(1);
});

describe('without DSR', () => {
  const steady = (pick) => {
    const rail = () => Float32Array.from({ length: 100_003 }, pick);
    const symbols = { i: rail(), q: rail() };
    return { next: () => symbols };
  };
  const random = new Random(2);
  const signal = (settings) => createGenerator({ mode: 'dsr', sampleRate: 20e6, ...settings }).record(0.3);

  it.each([
    ['noise', () => signal({ channel: { esn0Db: -Infinity } }), /looks like noise/],
    ['silence', () => new Uint8Array(4e6), /is silent/],
    [
      'a bare carrier',
      () => signal({ transmitter: steady(() => 0.7), channel: { carrierOffsetHz: 2.56e6 } }),
      /bare carrier.*2\.5\d MHz/,
    ],
    [
      'other QPSK',
      () => signal({ transmitter: steady(() => (random.below(2) - 0.5) * Math.SQRT2) }),
      /no frames were found/,
    ],
    ['unsigned bytes', () => signal({ format: 'cu8', channel: { esn0Db: -Infinity } }), /--format cu8/],
  ])('never locks to %s, and says what it saw', (_, samples, explanation) => {
    const { status, receiver, output } = decode(samples(), { mode: 'dsr', sampleRate: 20e6 });
    expect(status.sync.acquisitions).toBe(0);
    expect(output.chunks.size).toBe(0);
    expect(receiver.explainSearch()).toMatch(explanation);
  });
});
