// What each of the sync methods gains, and what its options cost. `npm run bench:burst` has methods 4 and 5.
import { FRAME_SYMBOLS, SYMBOL_RATE } from '../src/pipeline/modes/isdb-s/format.js';
import { falseCapturesAFrame, phaseTrials, runServiceSync } from '../test/support/sync-trials.js';
import { frameLocked, secondsUntil } from './support/lock-time.js';
import { printTable } from './support/table.js';

const FRAME_SECONDS = FRAME_SYMBOLS / SYMBOL_RATE;
const LOCK_TRIALS = 100;
const PHASE_TRIALS = 20_000;

/** The mean and the longest time from a cold start to frame lock, in frames. */
function lockFrames(frameSync: object, esn0Db: number): string {
  const options = { frameSync, transmit: { layers: 'tc8psk-2/3:44,bpsk-1/2:4' } };
  const channel = { esn0Db, carrierOffsetHz: 400e3, clockOffsetPpm: 30 };
  const settings = { mode: 'isdb-s', sampleRate: 40e6, options, channel };
  const times = secondsUntil(frameLocked, settings, FRAME_SECONDS / 8, LOCK_TRIALS).map((time) => time / FRAME_SECONDS);
  return `${(times.reduce((sum, time) => sum + time) / times.length).toFixed(1)} (${Math.max(...times).toFixed(1)})`;
}

printTable(
  `ISDB-S frame capture: frames to lock, mean (longest) of ${LOCK_TRIALS} starts; false captures in 2,000 frames of noise`,
  ['capture', 'P, R', 'at 0 dB', 'at 8 dB', 'false captures a frame'],
  ['header', 'repeat-w1', 'repeat-w2'].flatMap((capture) =>
    [18, 17].map((p) => {
      const rule = { capture, p, r: 20 - p };
      return [
        capture,
        `${p}, ${20 - p}`,
        lockFrames(rule, 0),
        lockFrames(rule, 8),
        falseCapturesAFrame(rule, 2000).toFixed(2),
      ];
    }),
  ),
);

printTable(
  'DSR service sync: losses in 10 minutes, and the share of the time in lock',
  ['bit error ratio', '8 bits in lock', '16 bits in lock'],
  [32, 20, 16, 12].map((bits) => [
    `1 in ${bits}`,
    ...[8, 16].map((lockedBits) => {
      const { losses, lockedShare } = runServiceSync({ lockedBits, errorRatio: 1 / bits, seconds: 600 });
      return `${losses} (${(100 * lockedShare).toFixed(1)}%)`;
    }),
  ]),
);

const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;
printTable(
  `Absolute phase, with ISDB-S's defaults: ${PHASE_TRIALS} trials`,
  ['Es/N0', 'detectors', 'words to an answer', 'first answer wrong', 'wrong after 40 words'],
  [3, 0, -3].flatMap((esn0Db) =>
    ['fast', 'sure', 'both'].map((detectors) => {
      const { meanWords, wrongAtFirst, wrongAtLast } = phaseTrials({ detectors }, esn0Db, PHASE_TRIALS);
      return [`${esn0Db} dB`, detectors, meanWords.toFixed(1), percent(wrongAtFirst), percent(wrongAtLast)];
    }),
  ),
);
