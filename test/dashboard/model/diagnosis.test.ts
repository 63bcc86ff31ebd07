import { describe, expect, it } from 'vitest';
import { blankSignalStatus } from '../../../src/common/status.js';
import { diagnose } from '../../../src/dashboard/model/diagnosis.js';
import { RecentFailures } from '../../../src/dashboard/model/recent-failures.js';

const SOURCE = { up: true, samples: 1e6, sampleRate: 2.4e6, levelDbfs: -12 };
const SIGNS = { good: '+', weak: '!', stopped: 'x', waiting: '.', unused: '-' };
const layers = (...locks) => ({ tmcc: { streams: [{ id: '4010' }] }, layers: locks.map((locked) => ({ locked })) });
const searching = (clock, carrier) => ({
  state: 'searching',
  lock: { clock, carrier, frame: false },
  absolutePhase: { state: 'unknown', degrees: null },
});

const statusWith = (changes) => ({
  ...blankSignalStatus(),
  mode: 'isdb-s',
  state: 'locked',
  error: null,
  warnings: [],
  outputs: [],
  symbolRate: 1e6,
  payloadBytes: 0,
  source: SOURCE,
  lock: { clock: true, carrier: true, frame: true },
  absolutePhase: { state: 'confirmed', degrees: 45 },
  payload: layers(true, true),
  ...changes,
});

describe('diagnose', () => {
  const unplugged = { ...searching(false, false), source: { ...SOURCE, up: false }, error: 'Plug it in.' };
  const starting = { ...searching(false, false), source: { ...SOURCE, samples: 0 }, absolutePhase: null, payload: {} };
  it.each([
    ['++++++', /nothing to fix/, {}, 0],
    ['++++-+', /nothing to fix/, { absolutePhase: null, payload: { frames: 3 } }, null],
    [
      '++++++',
      /^The disk is full\.$/,
      { warnings: ['The disk is full.'], outputs: [{ error: 'The disk is full.' }] },
      0,
    ],
    ['!++++!', /^It clips\.$/, { warnings: ['It clips.'] }, 0.1],
    ['!x....', /^It clips\. No symbols/, { ...searching(false, false), warnings: ['It clips.'] }, null],
    ['......', /first samples/, { ...starting, state: 'starting' }, null],
    ['x.....', /^Plug it in\.$/, { ...unplugged, state: 'disconnected' }, null],
    ['+x....', /No symbols at 1 Msym\/s/, searching(false, false), null],
    ['++x...', /no carrier/, searching(true, false), null],
    ['+++x..', /no ISDB-S frames/, searching(true, true), null],
    ['++++x.', /tell the phase/, { absolutePhase: { state: 'unknown', degrees: null }, payload: { tmcc: null } }, null],
    ['+++++x', /no stream has come/, { payload: { tmcc: null } }, null],
    ['+++++!', /Too weak for layer A and B;/, { payload: layers(false, false, true) }, 0.5],
    ['+++++x', /too weak to decode/, { payload: layers(false, false) }, null],
    ['+++++!', /^25% of the blocks/, {}, 0.25],
    ['+++++!', /^Under 1% of the blocks/, {}, 1e-5],
  ])('gives the chain %s and advises %s', (signs, advice, changes, failedShare) => {
    const diagnosis = diagnose(statusWith(changes), failedShare);
    expect(diagnosis.stages.map(({ condition }) => SIGNS[condition]).join('')).toBe(signs);
    expect(diagnosis.advice.map(({ text }) => text).join(' ')).toMatch(advice);
  });

  it('does not pass off the Es/N0 of a past burst as the present one', () => {
    const signal = { ...blankSignalStatus().signal, esn0Db: 12 };
    expect(diagnose(statusWith({ signal }), null).esn0Db).toBe(12);
    expect(diagnose(statusWith({ signal, ...searching(false, false) }), null).esn0Db).toBeNull();
  });
});

describe('RecentFailures', () => {
  it('forgets old failures, and the totals of a daemon that has restarted', () => {
    const failures = new RecentFailures();
    const shares = [
      [0, 1000, 900],
      [1000, 1100, 950],
      [3500, 1200, 950],
      [3600, 10, 1],
      [3700, 20, 2],
    ].map(([atMs, blocks, failed]) => failures.share({ blocks, failed }, atMs));
    expect(shares).toEqual([null, 0.5, 0, null, 0.1]);
  });
});
