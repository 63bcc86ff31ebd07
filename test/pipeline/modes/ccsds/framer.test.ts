import { describe, expect, it } from 'vitest';
import { Random } from '../../../../src/pipeline/transmit/random.js';
import { randomFrames, sendFrames, SHORT_FRAMES } from '../../../support/satellites.js';
import { blockRun, CUBESAT, markerRun, QUICK, tampered } from './signals.js';

const frames = randomFrames(12, 114);

function send(change, { options: given = {}, ...settings } = {}) {
  const options = { ...SHORT_FRAMES, ...given };
  const transmitter = tampered(frames, options, change);
  return sendFrames(frames, { ...QUICK, channel: { esn0Db: 10 }, ...settings, options, transmitter });
}

function garbled(values, seed) {
  const random = new Random(seed);
  return values.map(() => 1 - (random.word() & 2));
}

describe('the sector that the phase detectors decide on', () => {
  const NEVER = { hits: 10_000 };
  const quarterTurned = (values) => values.map((_, n) => (n % 2 ? values[n - 1] : -values[n + 1]));

  it.each([
    ['bpsk', 'is destroyed', garbled],
    ['qpsk', 'is destroyed', garbled],
    ['qpsk', 'points to another sector', quarterTurned],
  ])('reads a %s frame whose marker %s, which is lost without the detectors', (modulation, _, damage) => {
    const change = (values, run) => (run === markerRun(6) ? damage(values, run) : values);
    const options = { modulation, precoding: 'none' };
    for (const phaseDegrees of modulation === 'bpsk' ? [0, 180] : [90, 180]) {
      const channel = { esn0Db: 10, phaseDegrees };
      const { sent, heard } = send(change, { options, channel });
      expect(heard).toEqual(sent);
      const without = send(change, { options: { ...options, absolutePhase: { fast: NEVER, sure: NEVER } }, channel });
      expect(without.heard).toEqual(sent.toSpliced(6, 1));
    }
  });

  it("gives way to the marker's own after a slip, until the sure detector has followed", () => {
    const change = (values, run) => (run >= markerRun(6) ? quarterTurned(values) : values);
    const { sent, heard, status } = send(change, { options: { modulation: 'qpsk', precoding: 'none' } });
    expect(heard).toEqual(sent);
    expect(status.absolutePhase).toMatchObject({ state: 'confirmed', corrections: 1 });
  });
});

describe.each([QUICK, CUBESAT])('fec.failed at $symbolRate sym/s', (settings) => {
  it('counts frames that are lost in lock, with their markers or without', () => {
    const lost = [blockRun(3), markerRun(6), blockRun(6), markerRun(7), blockRun(7)];
    const { heard, status } = send((values, run) => (lost.includes(run) ? garbled(values, run) : values), settings);
    expect(heard).toHaveLength(9);
    expect(status).toMatchObject({ fec: { blocks: 12, failed: 3 }, sync: { losses: 0 } });
  });

  it('does not count a frame that is only late', () => {
    const late = (values, run) => (run === markerRun(6) ? Float32Array.of(1, -1, 1, ...values) : values);
    expect(send(late, settings).status.fec).toMatchObject({ blocks: 12, failed: 0 });
  });

  it('counts those up to the loss of sync, unless it may be the end of a burst', () => {
    const { status } = send((values, run) => (run >= markerRun(6) ? garbled(values, run) : values), settings);
    expect(status).toMatchObject({ fec: { failed: settings === QUICK ? 4 : 0 }, sync: { losses: 1 } });
  });
});
