// npm run soak [-- MINUTES [SEED]]: the daemon under faults, on loopback, for 80 minutes unless told otherwise.
import { runSoak } from '../test/support/soak.js';
import { SCRATCH, writeSignal } from './support/programs.js';
import { checkTarget, median, printTable } from './support/table.js';

const [minutes = 80, seed = 1] = process.argv.slice(2).map(Number);
if (!(minutes > 0 && minutes <= 1440 && Number.isInteger(seed)))
  throw new Error('Give minutes, up to 1440, and a whole seed.');

// Beside the slow signals under faults, DSR at its full rate takes the counters past 2³² samples.
const full = { mode: 'dsr', sampleRate: 20e6, symbolRate: 10.24e6 };
const source = writeSignal({ ...full, channel: { esn0Db: 14, carrierOffsetHz: 200e3 } }, 3, 'dsr');
const report = await runSoak({
  seconds: 60 * minutes,
  seed,
  folder: SCRATCH,
  extraReceivers: [{ id: 'full-rate', source, loop: true, ...full }],
});

printTable('Faults', ['fault', 'times'], Object.entries(report.faults));
printTable(
  'Receivers',
  ['id', 'samples', 'dropped', 'locks', 'source restarts', 'worker restarts'],
  report.statuses.map(({ id, source, sync, worker }) => [
    id,
    source.samples,
    source.droppedSamples,
    sync.acquisitions,
    source.restarts,
    worker.restarts,
  ]),
);
const { usage } = report;
const quarters = (key: string, unit = 1): number[] =>
  [0, 1, 2, 3].map((n) =>
    median(usage.slice((n * usage.length) / 4, ((n + 1) * usage.length) / 4).map((entry) => entry[key] / unit)),
  );
const held = {
  'resident MB': quarters('rss', 1e6),
  'main heap MB': quarters('heapUsed', 1e6),
  descriptors: quarters('descriptors'),
  handles: quarters('handles'),
};
printTable(
  'What the daemon holds: the median in each quarter of the run',
  ['', '1', '2', '3', '4'],
  Object.entries(held).map(([name, values]) => [name, ...values.map((value) => value.toFixed(0))]),
);

console.log(
  `\nEvery receiver delivered again after each of ${usage.length} rounds, at the latest after ${report.longestRecoverySeconds.toFixed(1)} s.`,
);
for (const damaged of report.damaged) console.log(`Damaged: ${JSON.stringify(damaged)}`);
checkTarget(
  'nothing damaged is passed on as good',
  report.damaged.length === 0 && report.watchersCutOff === 0,
  `${report.damaged.length} of ${report.checked} packets and frames`,
);
// The history takes an hour to fill. A run past that compares its last two stretches; a shorter one, its quarters.
const lastMinutes = (from: number, to: number, key: string): number =>
  median(usage.filter((entry) => entry.minutes >= from && entry.minutes < to).map((entry) => entry[key]));
for (const [name, [, second, , last]] of Object.entries(held))
  checkTarget(`no growth in ${name}`, last <= 1.1 * second + 2, `${second.toFixed(0)} to ${last.toFixed(0)}`);
if (minutes > 62) {
  const middle = (60 + minutes) / 2;
  const [before, after] = [lastMinutes(120 - middle, middle, 'rss'), lastMinutes(middle, Infinity, 'rss')];
  checkTarget(
    'flat after the hour',
    after <= 1.02 * before,
    `${(before / 1e6).toFixed(0)} to ${(after / 1e6).toFixed(0)} MB`,
  );
}
checkTarget('a clean exit', report.exitStatus === 0, `status ${report.exitStatus}`);
