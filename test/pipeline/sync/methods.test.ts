import { describe, expect, it } from 'vitest';
import { W1, W2 } from '../../../src/pipeline/modes/isdb-s/format.js';
import { FourDemappers } from '../../../src/pipeline/modes/isdb-s/word-search.js';
import { AbsolutePhase } from '../../../src/pipeline/sync/absolute-phase.js';
import { SyncProtection } from '../../../src/pipeline/sync/protection.js';
import { Collector, optionsOf } from '../../support/link.js';
import { falseCapturesAFrame, phaseTrials, runServiceSync } from '../../support/sync-trials.js';

describe('frame sync by four demappers', () => {
  function finds(degrees, wrongBits, rule = { p: 18, r: 2 }, word = W1) {
    const demappers = new FourDemappers(rule);
    for (let bit = 19; bit >= 0; bit--) {
      const angle = Math.PI * (degrees / 180 + ((word >> bit) & 1) + Number(bit < wrongBits));
      demappers.push(Math.round(1000 * Math.cos(angle)), Math.round(1000 * Math.sin(angle)));
    }
    return demappers.finds(word);
  }

  it.each([0, 45, 90, 135, 180, 225, 270, 315, 20])(
    'finds a word at %d° with two wrong bits, and with three only if told to',
    (degrees) => {
      expect([finds(degrees, 2), finds(degrees, 3), finds(degrees, 3, { p: 17, r: 3 })]).toEqual([true, false, true]);
    },
  );

  it('judges the second word by thresholds of its own', () => {
    const rule = { p: 18, r: 2, p2: 17, r2: 1 };
    expect([finds(0, 3, rule, W1), finds(0, 3, rule, W2)]).toEqual([false, true]);
    expect([finds(225, 2, rule, W1), finds(225, 2, rule, W2)]).toEqual([true, false]);
  });

  it('is fooled by a pair of words as rarely as theory says, where one word fools it 60 times a frame', () => {
    // 211 of the 2²⁰ patterns are within two bits, in either sense, on four axes that overlap a little.
    const bound = ((2 * 4 * 211) / 2 ** 20) ** 2 * 39936;
    const measured = falseCapturesAFrame({}, 300);
    expect(measured).toBeGreaterThan(0.5 * bound);
    expect(measured).toBeLessThan(1.4 * bound);
  });
});

describe('protection', () => {
  it('verifies strictly, then counts up to a ceiling and down to a loss', () => {
    const sink = new Collector();
    const sync = new SyncProtection({ backward: 2, forward: 3 }, sink);
    const states = [...'F10F11111001001000'].map((step, seconds) => {
      if (step === 'F') sync.found(seconds);
      else if (sync.state !== 'search') sync.expect(step === '1', seconds);
      return sync.state[0];
    });
    expect(states.join('')).toBe('vvsvvlllllllls' + 'ssss');
    expect(sync.status()).toMatchObject({ acquisitions: 1, losses: 1, misses: 4, firstLockSeconds: 5 });
    expect(sink.events.map(({ type }) => type)).toEqual(['locked', 'lost']);
  });

  it('holds on 8 bits at one error in 16, where 16 bits run down', () => {
    const [relaxed, strict] = [8, 16].map((lockedBits) =>
      runServiceSync({ lockedBits, errorRatio: 1 / 16, seconds: 30 }),
    );
    expect(relaxed).toMatchObject({ state: 'locked', losses: 0 });
    expect(relaxed.misses / (relaxed.hits + relaxed.misses)).toBeCloseTo(1 - (15 / 16) ** 8, 1);
    expect(strict.losses).toBeGreaterThan(10);
  });

  it('follows the first word when it moves among the eight, without losing sync', () => {
    const { losses, superframes } = runServiceSync({ seconds: 1, firstWordAt: (frame) => (frame < 250 ? 0 : 3) });
    const inOrder = superframes.map((bytes) => bytes.every((byte, n) => byte === n));
    expect(losses).toBe(0);
    expect(inOrder.filter((right) => !right).length).toBeLessThanOrEqual(4);
    expect(inOrder.at(-1)).toBe(true);
  });
});

describe('absolute phase', () => {
  /** Each character is a clean word in that sector, or - for a miss. */
  function run(words, absolutePhase = {}) {
    const sink = new Collector();
    const detector = new AbsolutePhase(8, optionsOf('isdb-s', { absolutePhase }).absolutePhase, sink);
    [...words].forEach((word, n) =>
      detector.observeAngle(word === '-' ? 0 : Number(word) / 8, word === '-' ? 10 : 0, n, n % 2),
    );
    return { ...detector.status(), events: sink.events.map(({ type }) => type.replace('phase-', '')) };
  }

  it.each([
    ['3-3', {}, 'unknown', null, []],
    ['33', {}, 'provisional', 135, ['provisional']],
    ['3333', {}, 'confirmed', 135, ['provisional', 'confirmed']],
    ['225555', {}, 'confirmed', 225, ['provisional', 'overruled']],
    ['333355', {}, 'confirmed', 135, ['provisional', 'confirmed']],
    ['33335555', {}, 'confirmed', 225, ['provisional', 'confirmed', 'slipped']],
    ['3333---', { loss: { misses: 3 } }, 'unknown', null, ['provisional', 'confirmed', 'lost']],
    [
      '3333--3--3----3--',
      { window: { words: 8, leastHits: 3 } },
      'unknown',
      null,
      ['provisional', 'confirmed', 'lost'],
    ],
    ['33333-3-3-', { loss: { misses: 3 } }, 'confirmed', 135, ['provisional', 'confirmed']],
    [
      '33333333-3-3-',
      { loss: { misses: 3 }, counters: 'separate' },
      'unknown',
      null,
      ['provisional', 'confirmed', 'lost'],
    ],
    ['3535', { counters: 'separate' }, 'provisional', 135, ['provisional']],
    ['353', { words: 'first' }, 'provisional', 135, ['provisional']],
    ['3333', { scan: 'sequential' }, 'unknown', null, []],
    ['33333', { scan: 'sequential' }, 'provisional', 135, ['provisional']],
  ])('after %s with %j is %s', (words, options, state, degrees, events) => {
    expect(run(words, options)).toMatchObject({ state, degrees, events });
  });

  it('counts a word near a boundary for both sectors if they overlap', () => {
    const detector = new AbsolutePhase(
      8,
      optionsOf('isdb-s', { absolutePhase: { overlapDegrees: 5 } }).absolutePhase,
      new Collector(),
    );
    detector.observeAngle(-20 / 360, 0, 0);
    expect(detector.status().sure.counts).toEqual([1, 0, 0, 0, 0, 0, 0, 1]);
  });

  it("has the fast detector's speed and the sure one's error rate", () => {
    const thresholds = { fast: { hits: 2, maxErrors: 4 }, sure: { hits: 12, maxErrors: 7 } };
    const [fast, sure, both] = ['fast', 'sure', 'both'].map((detectors) =>
      phaseTrials({ ...thresholds, detectors }, -3, 1500),
    );
    expect(both.meanWords).toBeLessThan(1.1 * fast.meanWords);
    expect(both.meanWords).toBeLessThan(sure.meanWords / 3);
    expect(fast.wrongAtLast).toBeGreaterThan(0.01);
    expect(both.wrongAtLast).toBeLessThan(fast.wrongAtLast / 10);
  });
});
