import { describe, expect, it } from 'vitest';
import { blankSiteFindings } from '../../../src/common/site.js';
import { blankSignalStatus } from '../../../src/common/status.js';
import { diagnose } from '../../../src/dashboard/model/diagnosis.js';
import { RecentFailures } from '../../../src/dashboard/model/recent-failures.js';

const SOURCE = { up: true, samples: 1e6, sampleRate: 2.4e6, levelDbfs: -12 };
const SIGNS = { good: '+', idle: 'z', weak: '!', stopped: 'x', waiting: '.', unused: '-' };
const layers = (...locks) => ({ tmcc: { streams: [{ id: '4010' }] }, layers: locks.map((locked) => ({ locked })) });
const searching = (clock, carrier) => ({
  state: 'searching',
  lock: { clock, carrier, frame: false },
  absolutePhase: { state: 'unknown', degrees: null },
});

const statusWith = (changes) => ({
  ...blankSignalStatus(),
  modeTitle: 'ISDB-S',
  intermittent: false,
  satellite: null,
  survey: null,
  simulation: null,
  site: blankSiteFindings(),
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
  const silent = { ...searching(false, false), intermittent: true };
  const pass = { satellite: 'meteor-m2-4', rise: '2026-01-01T10:00:00Z', peakElevation: 61.2 };
  const waiting = (waitingFor, up = true) => ({
    ...silent,
    state: 'waiting',
    source: { ...SOURCE, up },
    satellite: { waitingFor, pass },
  });
  const overhead = (elevation) => ({ ...silent, satellite: { pass, look: { elevation } } });
  const found = (findings) => ({ site: { ...blankSiteFindings(), ...findings } });
  const surveyed = (...carriers) => ({ survey: { carriers, message: 'Measured.' } });
  it.each([
    ['+x....', /^Measured\.$/, { ...searching(false, false), ...surveyed() }, null],
    ['+z....', /transmissions\.$/, { ...silent, ...surveyed({ esn0Db: null }) }, null],
    ['+z....', /transmissions\. Measured\.$/, { ...silent, ...surveyed({ esn0Db: 9 }) }, null],
    ['+!....', /cable\. Measured\.$/, { ...overhead(40), ...surveyed() }, null],
    ['+z....', /^Listening\. Nothing is heard, which is normal/, silent, null],
    ['++x...', /no carrier/, { ...silent, ...searching(true, false) }, null],
    ['z.....', /^Waiting for meteor-m2-4, .* climbs to 61°\.$/, waiting('pass'), null],
    ['z.....', /^Waiting for meteor-m2-4/, waiting('pass', false), null],
    ['z.....', /^The radio is with another satellite/, waiting('radio'), null],
    ['x.....', /^Plug it in\.$/, { ...waiting('pass'), ...unplugged, state: 'disconnected' }, null],
    ['+z....', /is 8° up, which may be too low/, overhead(8), null],
    ['+!....', /is 40° up, and nothing is heard/, overhead(40), null],
    [
      '++++++',
      /^Sparks, 100 a second: 3% of the samples are blanked/,
      found({ sparks: { perSecond: 100, blankedRatio: 0.03 } }),
      0,
    ],
    ['++++++', /2 tones, at \+12 kHz and −300 Hz\./, found({ tones: [{ offsetHz: 12e3 }, { offsetHz: -300 }] }), 0],
    ['++++++', /^An echo of −6 dB, 1\.5 symbols late/, found({ echo: { delaySymbols: 1.5, levelDb: -6 } }), 0],
    ['++++++', /20 ppm off\. Add −20 to its --ppm/, found({ crystalPpm: -20.2 }), 0],
    ['++++++', /nothing to fix/, found({ crystalPpm: 2 }), 0],
    ['++++++', /nothing to fix/, { ...found({ crystalPpm: -20.2 }), intermittent: true }, 0],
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
