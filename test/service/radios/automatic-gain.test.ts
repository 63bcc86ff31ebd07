import { expect, it } from 'vitest';
import { AutomaticGain, FIRST_GAIN_DB } from '../../../src/service/radios/automatic-gain.js';
import { gaussianTail } from '../../support/link.js';

/** Gaussian noise through a converter that clips. `inputDbfs(second)` is its level at a gain of 0 dB. */
function run(seconds, inputDbfs, { locked = false, sparks = 0 } = {}) {
  const control = new AutomaticGain();
  const result = { gainDb: FIRST_GAIN_DB, changes: 0, clippedRatio: 0 };
  for (let second = 0; second < seconds; second++) {
    const levelDbfs = inputDbfs(second) + result.gainDb;
    result.clippedRatio = 2 * gaussianTail(Math.SQRT2 / 10 ** (levelDbfs / 20));
    const reading = { levelDbfs: Math.min(levelDbfs, 1), clippedRatio: result.clippedRatio + sparks, locked };
    const gainDb = control.update(reading, (candidate) => candidate <= 49.6);
    if (gainDb !== null) Object.assign(result, { gainDb, changes: result.changes + 1 });
  }
  return result;
}

it('stays at the most where nothing clips, also under sparks', () => {
  expect(run(1000, () => -75, { sparks: 0.02 })).toMatchObject({ gainDb: 49.6, changes: 0 });
});

it.each([-55, -40, -25])('comes down within 15 s from %d dBFS, to just short of clipping', (inputDbfs) => {
  const { gainDb, clippedRatio, changes } = run(15, () => inputDbfs);
  expect(clippedRatio).toBeLessThan(0.002);
  expect(inputDbfs + gainDb).toBeGreaterThan(-15);
  expect(run(1000, () => inputDbfs).changes).toBe(changes);
});

it('does not follow a pager that sends every minute, and goes up again when it has stopped', () => {
  const pager = (second) => (second < 1800 && second % 60 < 5 ? -45 : -70);
  expect(run(1800, pager).changes).toBeLessThanOrEqual(2);
  expect(run(2600, pager).gainDb).toBeGreaterThan(48);
});
