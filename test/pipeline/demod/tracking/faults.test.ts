import { describe, expect, it } from 'vitest';
import { SparseFilter, REACH } from '../../../../src/pipeline/demod/tracking/sparse-filter.js';
import { allocateFloats } from '../../../../src/pipeline/dsp/planar.js';
import { Workspace } from '../../../../src/pipeline/kernels/workspace.js';
import { DsrTransmitter } from '../../../../src/pipeline/modes/dsr/transmitter.js';
import { Random } from '../../../../src/pipeline/transmit/random.js';
import { linkOf, NAMES, SIGNALS, SYMBOL_RATE } from './signals.js';

describe('the equaliser', () => {
  it.each(
    NAMES.flatMap((name) => [
      [name, 3, -7, 10],
      [name, 17.4, -9, 160],
    ]),
  )('takes out of %s an echo %d symbols late at %d dB, and reports it', (name, delaySymbols, levelDb, phaseDegrees) => {
    const link = linkOf(name, { echo: { delaySymbols, levelDb, phaseDegrees } }, { seed: phaseDegrees });
    link.leadIn();
    expect(link.deliveredShare()).toBeGreaterThanOrEqual(0.9);
    const { site, signal } = link.status();
    expect(Math.abs(site.echo.delaySymbols - delaySymbols)).toBeLessThanOrEqual(0.3);
    expect(Math.abs(site.echo.levelDb - levelDb)).toBeLessThan(3);
    // Even zero forcing gives no less: the echo takes its share of the power, and raises the noise by 1 / (1 − a²).
    const echoPower = 10 ** (levelDb / 10);
    const zeroForcedDb = SIGNALS[name].esn0Db + 10 * Math.log10((1 - echoPower) / (1 + echoPower));
    expect(signal.esn0Db).toBeGreaterThan(zeroForcedDb - 0.4);
    expect(signal.esn0Db).toBeLessThan(SIGNALS[name].esn0Db + 0.3);
  });

  it.each([
    ['isdb-s', 90],
    ['oqpsk', 90],
    ['oqpsk', 45],
  ])('finds %s under an early echo at %d°, which tilts the spectrum', (name, phaseDegrees) => {
    const link = linkOf(name, { echo: { delaySymbols: 0.5, levelDb: -10, phaseDegrees } });
    link.leadIn();
    expect(link.deliveredShare()).toBeGreaterThanOrEqual(0.9);
  });

  it.each(NAMES.flatMap((name) => [-2, 25].map((aboveDb) => [name, SIGNALS[name].esn0Db + aboveDb])))(
    'stays off in %s without an echo, at %d dB',
    (name, esn0Db) => {
      const link = linkOf(name, { esn0Db });
      for (let step = 0; step < 12; step++) {
        link.run(8192 / SYMBOL_RATE);
        expect(link.status().site.echo).toBeNull();
      }
      expect(link.status().lock.frame).toBe(true);
    },
  );

  it('comes and goes with the echo while the carrier drifts, in DSR whose frames are all alike', () => {
    const silence = { name: '', programmeType: 0, music: false, channels: 2, read: (target) => target.fill(0).length };
    const link = linkOf('dsr', { esn0Db: 15, driftHzPerSecond: 3e3 }, { transmitter: new DsrTransmitter([silence]) });
    link.run(0.2);
    expect(link.status().site.echo).toBeNull();
    link.channel.echo = { delaySymbols: 30, levelDb: -9 };
    link.run(0.3);
    expect(link.deliveredShare()).toBeGreaterThan(0.99);
    expect(link.status().site.echo.delaySymbols).toBe(30);
    link.channel.echo.levelDb = -Infinity;
    link.run(0.5);
    expect(link.status()).toMatchObject({ site: { echo: null }, lock: { frame: true } });
  });

  it('filters as the plain sum does', () => {
    const [workspace, random] = [new Workspace(), new Random(1)];
    const [input, output] = [allocateFloats(workspace, 200), allocateFloats(workspace, 50)];
    for (const rail of [input.i, input.q]) rail.set(Array.from(rail, () => random.gaussian()));
    const taps = [-REACH, -1, 5, REACH].map((lag) => ({ lag, real: random.gaussian(), imaginary: random.gaussian() }));
    new SparseFilter(workspace).run(taps, input, REACH, 50, output, 0);
    for (let n = 0; n < 50; n++) {
      let [i, q] = [input.i[REACH + n], input.q[REACH + n]];
      for (const { lag, real, imaginary } of taps) {
        i += real * input.i[REACH + n - lag] - imaginary * input.q[REACH + n - lag];
        q += real * input.q[REACH + n - lag] + imaginary * input.i[REACH + n - lag];
      }
      expect(Math.hypot(output.i[n] - i, output.q[n] - q)).toBeLessThan(1e-5);
    }
  });
});

describe('under phase noise', () => {
  /** A random walk whose variance grows by this many rad² a symbol. */
  const walk = (variance) => ({
    dbcPerHz: 10 * Math.log10((variance * SYMBOL_RATE) / (2 * Math.PI * 1e4) ** 2),
    atHz: 1e4,
  });

  // ISDB-S's is −80 dBc/Hz at 10 kHz from a carrier of 1.443 Msym/s.
  it.each([
    ['dsr', 1.5e-4, 0],
    ['isdb-s', 2.7e-5, 0.3],
    ['bpsk', 1e-3, 1],
    ['qpsk', 1e-4, 1],
    ['oqpsk', 2e-4, 1],
  ])('%s widens its loop for a walk of %d rad² a symbol', (name, variance, aboveDb) => {
    const channel = { phaseNoise: walk(variance), esn0Db: SIGNALS[name].esn0Db + aboveDb };
    const link = linkOf(name, channel, { seed: 5 });
    link.leadIn();
    expect(link.deliveredShare()).toBeGreaterThanOrEqual(0.9);
  });

  it.each([
    ['dsr', 1.5e-4, 0],
    ['isdb-s', 2.7e-5, 0.3],
  ])('%s fails there with its loop held at the usual bandwidth', (name, variance, aboveDb) => {
    const channel = { phaseNoise: walk(variance), esn0Db: SIGNALS[name].esn0Db + aboveDb };
    const link = linkOf(name, channel, { seed: 5, options: { carrier: { bandwidthHz: 4e-4 * SYMBOL_RATE } } });
    link.leadIn();
    expect(link.deliveredShare()).toBeLessThan(0.9);
  });
});
