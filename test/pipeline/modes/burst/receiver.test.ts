import { describe, expect, it } from 'vitest';
import { Random } from '../../../../src/pipeline/transmit/random.js';
import {
  BITS_PER_SYMBOL,
  bitsOf,
  randomBursts,
  receive,
  render,
  SYMBOL_RATE,
  symbolsOf,
  SYNC_BITS,
  withCrc,
} from '../../../support/burst-modulator.js';
import { createLink, createReceiver } from '../../../support/link.js';

const RATES = { mode: 'burst', sampleRate: 250e3, symbolRate: SYMBOL_RATE };
const MODULATIONS = Object.keys(BITS_PER_SYMBOL);
const hexesOf = (bursts) => bursts.map(({ hex }) => hex);
const bytesOf = (samples) => new Uint8Array(samples.buffer);

describe('what the burst receiver reports', () => {
  it.each(MODULATIONS)('gives the time, level, Es/N0 and carrier of each %s burst', (modulation) => {
    const bursts = randomBursts({ modulation, count: 12 }).map((burst, n) => ({ ...burst, gainDb: n % 4 }));
    const samples = render(bursts, { esn0Db: 22, samplesPerSymbol: 13.3 });
    const { frames, status } = receive(samples, { samplesPerSymbol: 13.3, options: { modulation } });
    expect(hexesOf(frames)).toEqual(hexesOf(bursts));
    frames.forEach((frame, n) => {
      const { start, gainDb, turnsPerSymbol } = bursts[n];
      const timingError = frame.timingSymbols - start;
      expect(Math.abs(frame.seconds * SYMBOL_RATE - start)).toBeLessThan(0.04);
      expect(Math.abs(timingError - Math.round(timingError))).toBeLessThan(0.04);
      expect(Math.abs(frame.levelDbfs - (gainDb - 20))).toBeLessThan(0.5);
      expect(Math.abs(frame.esn0Db - (22 + gainDb))).toBeLessThan(1.6);
      expect(Math.abs(frame.carrierOffsetHz - turnsPerSymbol * SYMBOL_RATE)).toBeLessThan(20);
      expect(frame.correctedBits).toBe(modulation.startsWith('sd') ? 0 : null);
    });
    expect(status.payload).toMatchObject({ frames: 12, bursts: { seen: 12, synced: 12, failed: 0 } });
    expect(status.signal.esn0Db).toBeCloseTo(frames[11].esn0Db, 0);
    expect(status.absolutePhase?.state).toBe(modulation.startsWith('sd') ? undefined : 'confirmed');
  });

  it.each([
    ['bpsk', 2],
    ['qpsk', 4],
    ['8psk', 8],
    ['16qam', 4],
  ])('finds each of the absolute phases of %s', (modulation, sectors) => {
    const bursts = randomBursts({ modulation, count: sectors });
    const turned = bursts.map((burst, n) => ({ ...burst, turns: (n + 0.3) / sectors, turnsPerSymbol: 0 }));
    const { frames } = receive(render(turned, { esn0Db: 24 }), { options: { modulation } });
    expect(frames.map((frame) => frame.absolutePhaseDegrees)).toEqual(bursts.map((_, n) => (360 * n) / sectors));
  });

  it('takes the fast answer when too little of the sync word is whole for the sure detector', () => {
    const damaged = SYNC_BITS.replace(/^(.{16})...(.{5}).../, (_, head, middle) => `${head}000${middle}111`);
    const symbols = symbolsOf('bpsk', damaged + bitsOf(withCrc(new Random(1).bytes(32))));
    const samples = render([{ symbols, start: 20 }], { esn0Db: 20 });
    const read = (detectors) =>
      receive(samples, { options: { modulation: 'bpsk', syncErrors: 6, absolutePhase: { detectors } } });
    expect(read('both').status.absolutePhase.state).toBe('provisional');
    expect(read('both').frames).toMatchObject([{ syncErrors: 6 }]);
    expect(read('sure').status).toMatchObject({ sync: { hits: 0, misses: 1 }, payload: { frames: 0 } });
  });

  it('locks once, holds between bursts, and is lost when they stop', () => {
    const link = createLink({ ...RATES, options: { holdSeconds: 0.2 }, channel: { esn0Db: 15 } });
    link.run(0.5);
    expect(link.receiver.status().lock).toEqual({ clock: true, carrier: true, frame: true });
    const { points } = link.receiver.constellation().groups[0];
    expect(points.reduce((sum, value) => sum + Math.abs(value), 0) / points.length).toBeCloseTo(Math.SQRT1_2, 1);
    link.channel.esn0Db = -Infinity;
    link.run(0.3);
    expect(link.receiver.status().lock).toEqual({ clock: false, carrier: false, frame: false });
    expect(link.output.events.map(({ type }) => type)).toEqual(['locked', 'lost']);
  });
});

describe('the burst receiver on awkward signals', () => {
  it.each(MODULATIONS)('reads %s 15%% of the symbol rate off, and mirrored', (modulation) => {
    const bursts = randomBursts({ modulation, count: 4 }).map((burst, n) => ({
      ...burst,
      turnsPerSymbol: n % 2 ? 0.15 : -0.15,
    }));
    const mirrored = render(bursts, { esn0Db: 28 }).map((value, n) => (n % 2 ? -value : value));
    const { hexes, status } = receive(mirrored, { options: { modulation } });
    expect(hexes).toEqual(hexesOf(bursts));
    expect(status.signal.inverted).toBe(modulation === 'bpsk' ? null : true);
    expect(status.signal.carrierOffsetHz / SYMBOL_RATE).toBeCloseTo(-0.15, 2);
  });

  describe.each(MODULATIONS)('a %s payload of one repeated byte', (modulation) => {
    it.each([Infinity, 24])('arrives at %d dB', (esn0Db) => {
      const bursts = [0x00, 0xff, 0x55, 0xaa, 0x1e].map((byte, n) => {
        const payload = Buffer.alloc(200, byte);
        const symbols = symbolsOf(modulation, SYNC_BITS + bitsOf(withCrc(payload)));
        return { hex: payload.toString('hex'), symbols, start: 20 + 1750.3 * n, turnsPerSymbol: 0.003 * n };
      });
      const { hexes } = receive(render(bursts, { esn0Db }), { options: { modulation, payloadBytes: 200 } });
      expect(hexes).toEqual(hexesOf(bursts));
    });
  });

  it('does not take the middle of a long preamble for a header', () => {
    const options = { modulation: '16qam', preambleSymbols: 200 };
    const { status } = receive(render(randomBursts({ ...options, count: 10 }), { esn0Db: 22 }), { options });
    expect(status).toMatchObject({ sync: { hits: 10, misses: 0 }, payload: { frames: 10, bursts: { seen: 10 } } });
  });

  it('follows a carrier that drifts', () => {
    const bursts = randomBursts({ count: 2, payloadBytes: 500 }).map((burst) => ({ ...burst, drift: 2e-6 }));
    expect(receive(render(bursts, { esn0Db: 18 }), { options: { payloadBytes: 500 } }).hexes).toEqual(hexesOf(bursts));
  });

  it('reads bursts under a DC spike that is stronger than they are', () => {
    const bursts = randomBursts({ count: 10 });
    expect(receive(render(bursts, { esn0Db: 16 }).map((value) => value + 0.2)).hexes).toEqual(hexesOf(bursts));
  });

  it.each([
    ['cu8', 2.4e6, 9600, 400e3],
    ['cs16', 75e3, 50e3, 0],
    ['rf32', 48e3, 1200, 1500],
  ])('reads %s at %d S/s and %d sym/s, %d Hz from the centre', (format, sampleRate, symbolRate, offsetHz) => {
    const channel = { esn0Db: 16, carrierOffsetHz: offsetHz + symbolRate / 200 };
    const settings = { mode: 'burst', format, sampleRate, symbolRate, offsetHz, options: { gapSymbols: 32 } };
    const link = createLink({ ...settings, channel });
    link.run(2030 / symbolRate);
    link.receiver.finish();
    expect(link.output.frames).toHaveLength(10);
  });

  it.each([2, 5, 50])(
    'reads bursts back to back from the first sample to the last, at %d a symbol',
    (samplesPerSymbol) => {
      const bursts = randomBursts({ count: 3 }).map((burst, n) => ({ ...burst, start: 0.5 + 168 * n }));
      const samples = render(bursts, { esn0Db: 20, samplesPerSymbol, tailSymbols: 0 });
      expect(receive(samples, { samplesPerSymbol }).hexes).toEqual(hexesOf(bursts));
    },
  );

  it('gives the same however the samples are cut, and whoever asks for its status', () => {
    const samples = render(randomBursts({ count: 60 }), { esn0Db: 10 });
    const { receiver, output } = createReceiver({ ...RATES, format: 'cf32' });
    const random = new Random(1);
    for (let at = 0; at < samples.byteLength; receiver.status()) {
      receiver.push(bytesOf(samples).subarray(at, (at += 1 + random.below(9000))));
    }
    receiver.finish();
    expect(output.frames.length).toBeGreaterThan(30);
    expect(output.frames).toEqual(receive(samples).frames);
  });

  it('decodes what it holds at a break, and keeps the time past 2³² samples', () => {
    const bursts = randomBursts({ count: 1 });
    const samples = render(bursts, { esn0Db: 20, tailSymbols: 2 });
    const { receiver, output } = createReceiver({ ...RATES, format: 'cf32' });
    receiver.push(bytesOf(samples));
    receiver.skip(2 ** 40 - samples.length / 2);
    expect(output.frames).toHaveLength(1);
    receiver.push(bytesOf(samples));
    receiver.finish();
    receiver.restart();
    expect(output.frames).toHaveLength(2);
    expect((output.frames[1].seconds - output.frames[0].seconds) * 250e3).toBeCloseTo(2 ** 40, 0);
  });
});

describe('the burst receiver on bad input', () => {
  it.each(['qpsk', '16qam'])('finds nothing in a minute of noise, even for %s without a CRC', (modulation) => {
    const options = { modulation, crc: { kind: 'none' } };
    const link = createLink({ ...RATES, sampleRate: 125e3, options, channel: { esn0Db: -Infinity } });
    link.run(60);
    link.receiver.finish();
    expect(link.output.frames).toEqual([]);
    expect(link.receiver.status()).toMatchObject({ sync: { acquisitions: 0 }, payload: { bursts: { seen: 0 } } });
  });

  it.each([
    ['silence', () => 0],
    ['a carrier', (n) => Math.cos(0.01 * (n >> 1) - (n % 2) * (Math.PI / 2))],
    ['an endless preamble', (n) => Math.cos((Math.PI * (n >> 1)) / 5)],
    ['wild values', (n) => [NaN, Infinity, 9e8, -1e-30, 0, -9e8, 1][(n * n) % 7]],
  ])('finds nothing in %s, and reads the bursts after it', (_, valueAt) => {
    const bursts = randomBursts({ count: 8 }).map((burst) => ({ ...burst, start: burst.start + 12000 }));
    const samples = render(bursts, { esn0Db: 18 });
    for (let n = 0; n < 1e5; n++) samples[n] = valueAt(n);
    const { hexes, status } = receive(samples, { options: { crc: { kind: 'none' }, payloadBytes: 34 } });
    expect(hexes.map((hex) => hex.slice(0, 64))).toEqual(hexesOf(bursts));
    expect(status.payload.bursts.synced).toBe(8);
  });

  it("sees another link's bursts, and syncs to none", () => {
    const { status } = receive(render(randomBursts({ count: 20 }), { esn0Db: 15 }), {
      options: { syncWord: 'D391D391' },
    });
    expect(status.payload.bursts).toEqual({ seen: 20, synced: 0, failed: 0 });
  });

  it.each([
    [{}, 64],
    [{ crc: { kind: 'none' }, payloadBytes: 34 }, 68],
    [{ modulation: 'sdqpsk' }, 64],
  ])('loses only the bursts that are cut off, with %j', (options, digits) => {
    const [first, second, third] = randomBursts({ modulation: options.modulation, count: 3 });
    const cut = (burst, start) => ({ ...burst, start, symbols: burst.symbols.slice(0, 60) });
    const bursts = [cut(first, 30), { ...second, start: 120.4 }, cut(third, 320)];
    const { hexes, status } = receive(render(bursts, { esn0Db: 18, tailSymbols: 0 }), { options });
    expect(hexes.map((hex) => [hex.slice(0, 64), hex.length])).toEqual([[second.hex, digits]]);
    expect(status.payload).toMatchObject({ bursts: { seen: 3, synced: 3, failed: 2 }, failures: { cut: 2 } });
  });

  it.each([
    [65535, 'length'],
    [0, 'length'],
    [2000, 'cut'],
    [5, 'crc'],
  ])('loses only the burst that claims %d bytes', (claim, failure) => {
    const bursts = [claim, 20, 20, 20].map((size, n) => {
      const payload = Buffer.from(new Random(n).bytes(20));
      const symbols = symbolsOf('qpsk', SYNC_BITS + bitsOf(withCrc([size >> 8, size & 0xff, ...payload])));
      return { hex: payload.toString('hex'), symbols, start: 30 + 160.3 * n };
    });
    const { hexes, status } = receive(render(bursts, { esn0Db: 18 }), { options: { length: { bytes: 2 } } });
    expect(hexes).toEqual(hexesOf(bursts.slice(1)));
    expect(status.payload.failures).toEqual({ crc: 0, length: 0, cut: 0, [failure]: 1 });
  });

  it('gives a payload that holds a whole burst once, and one that is sent twice twice', () => {
    const inner = [0x55, 0x55, 0x1a, 0xcf, 0xfc, 0x1d, ...withCrc([2, 7, 7])];
    const symbols = symbolsOf('bpsk', SYNC_BITS + bitsOf(withCrc([inner.length, ...inner])));
    const bursts = [30, 230].map((start) => ({ symbols, start }));
    const { hexes } = receive(render(bursts, { esn0Db: 18 }), {
      options: { modulation: 'bpsk', length: { bytes: 1 } },
    });
    expect(hexes).toEqual(Array(2).fill(Buffer.from(inner).toString('hex')));
  });
});
