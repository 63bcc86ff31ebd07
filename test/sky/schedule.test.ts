import { expect, it } from 'vitest';
import { DAY_MS, MINUTE_MS } from '../../src/common/time.js';
import { schedule } from '../../src/sky/schedule.js';

const pass = (rise, set, peakElevation, norad = 1) => {
  const [riseMs, peakMs, setMs] = [rise, (rise + set) / 2, set].map((minute) => DAY_MS + minute * MINUTE_MS);
  return { satellite: String(norad), norad, riseMs, peakMs, setMs, peakElevation };
};
const some = (id, ...passes) => ({ id, passes, always: false });
const always = (id, ...passes) => ({ id, passes, always: true });
/** The first letter of an id is its band. */
const fits = (ids) => ids.every((id) => id[0] === ids[0][0]);

/** For each receiver, a letter a minute: P in a pass, L listening, b radio busy, and a dot while down. */
function chart(contenders, firstMinute = 0) {
  let turns = new Map();
  const rows = contenders.map(() => '');
  for (let minute = firstMinute; minute < 16; minute++) {
    turns = schedule(DAY_MS + minute * MINUTE_MS, contenders, turns, fits);
    [...turns.values()].forEach((turn, row) => {
      rows[row] += turn.listening ? (turn.pass ? 'P' : 'L') : turn.reason === 'down' ? '.' : 'b';
    });
  }
  return rows;
}

it.each([
  [
    'the higher pass is first, and the lower has what is left',
    [some('u', pass(1, 12, 20)), some('v', pass(1, 9, 70))],
    ['.bbbbbbbbPPP....', '.PPPPPPPP.......'],
  ],
  [
    'a pass under way is not cut off',
    [some('u', pass(1, 9, 20)), some('v', pass(6, 15, 70))],
    ['.PPPPPPPP.......', '......bbbPPPPPP.'],
  ],
  [
    'a pass does not begin if it would take the best of a higher one',
    [some('u', pass(1, 11, 5)), some('v', pass(2, 15, 80))],
    ['.bbbbbbbbbb.....', '..PPPPPPPPPPPPP.'],
  ],
  [
    'passes in one band share it',
    [some('v1', pass(1, 11, 5)), some('v2', pass(2, 15, 80))],
    ['.PPPPPPPPPP.....', '..PPPPPPPPPPPPP.'],
  ],
  [
    'a fleet has the radio when it is free, or alongside',
    [always('v1'), some('v2', pass(1, 5, 9)), some('u', pass(8, 12, 9))],
    ['LLLLLLLLbbbbLLLL', '.PPPP...........', '........PPPP....'],
  ],
  [
    'of those that always listen, the first listed wins',
    [always('u'), always('v')],
    ['LLLLLLLLLLLLLLLL', 'bbbbbbbbbbbbbbbb'],
  ],
  [
    "a receiver's second satellite must win the radio anew",
    [some('v', pass(1, 8, 60), pass(6, 15, 10, 2)), some('u', pass(5, 12, 30, 3))],
    ['.PPPPPPPbbbbPPP.', '.....bbbPPPP....'],
  ],
  [
    'an orbit for one satellite of two counts for its passes',
    [always('u'), always('v', pass(4, 8, 10))],
    ['LLLLbbbbLLLLLLLL', 'bbbbPPPPbbbbbbbb'],
  ],
])('%s', (_, contenders, expected) => {
  expect(chart(contenders)).toEqual(expected);
});

it('takes a pass that is up at the start as under way', () => {
  expect(chart([some('u', pass(1, 11, 5)), some('v', pass(4, 15, 80))], 2)).toEqual([
    'PPPPPPPPP.....',
    '..bbbbbbbPPPP.',
  ]);
});

it('keeps to a pass when newer elements move it', () => {
  const nowMs = DAY_MS + 7 * MINUTE_MS;
  const previous = schedule(nowMs, [some('u', pass(1, 9, 20))], new Map(), fits);
  const moved = pass(1.1, 9.1, 19);
  const turns = schedule(nowMs, [some('u', moved), some('v', pass(6, 15, 70, 2))], previous, fits);
  expect(turns.get('u')).toEqual({ listening: true, pass: moved });
});
