// Seeded error curves of every mode beside theory, and the time to lock. It writes the plots of docs/benchmarks.md.
// Arguments choose parts by name.
import { SCHEMES } from '../src/pipeline/modes/isdb-s/format.js';
import { frameLossCurve, WORKING_ESN0_DB } from './burst.js';
import {
  ax25FrameLoss,
  ax25LockSeconds,
  cubesatFrameLoss,
  hritFrameLoss,
  hritLockSeconds,
  idealAx25FrameLoss,
  type LossPoint,
} from './satellites.js';
import { dsrSampleLoss, dsrLockSeconds, isdbLockSeconds, isdbPacketLoss } from './support/broadcast-curves.js';
import { idealDsrSampleLoss, idealIsdbPacketLoss } from './support/ideal-broadcast.js';
import { idealCcsdsLoss } from './support/ideal-ccsds.js';
import { writePlot, type Curve, type Point } from './support/plot.js';
import { median, printTable } from './support/table.js';

const steps = (first: number, step: number, count: number): number[] =>
  Array.from({ length: count }, (_, n) => Math.round(100 * (first + n * step)) / 100);
const sampled = (levels: number[], ratioAt: (esn0Db: number) => number): Point[] =>
  levels.map((esn0Db) => [esn0Db, ratioAt(esn0Db)]);
const pointsOf = (losses: LossPoint[]): Point[] => losses.map(({ esn0Db, loss }) => [esn0Db, loss]);

/** Where a falling curve passes this ratio, or NaN if it is not seen to. */
function crossingDb(points: Point[], ratio: number): number {
  const after = points.findIndex(([, value]) => value <= ratio);
  if (after <= 0) return points[after]?.[1] === ratio ? points[after][0] : NaN;
  const [[leftDb, left], [rightDb, right]] = [points[after - 1], points[after]];
  return right === 0 ? rightDb : leftDb + ((rightDb - leftDb) * Math.log(left / ratio)) / Math.log(left / right);
}

function report(
  file: string,
  title: string,
  theoryName: string,
  decades: number,
  markRatio: number,
  curves: Curve[],
): void {
  writePlot(`docs/plots/${file}.svg`, title, theoryName, decades, curves);
  printTable(
    title,
    ['', `reaches ${markRatio} at`, theoryName, 'loss', 'measured'],
    curves.map(({ name, measured, theory }) => {
      const [ours, ideal] = [crossingDb(measured, markRatio), crossingDb(theory, markRatio)];
      return [
        name,
        ...[ours, ideal, ours - ideal].map((decibels) => `${decibels.toFixed(2)} dB`),
        measured.map(([esn0Db, ratio]) => `${esn0Db}: ${ratio.toExponential(1)}`).join(', '),
      ];
    }),
  );
}

const PARTS: Record<string, () => void> = {
  dsr() {
    const curve = {
      name: 'DSR',
      measured: sampled(steps(6, 1, 7), dsrSampleLoss),
      theory: sampled(steps(6, 1, 7), idealDsrSampleLoss),
    };
    report('dsr', 'DSR: samples that come out wrong', 'ideal receiver', 4, 0.01, [curve]);
  },
  'isdb-s'() {
    const curves = SCHEMES.map((scheme): Curve => {
      const levels = steps(scheme.thresholdDb - 0.4, 0.2, 3);
      return {
        name: scheme.name,
        measured: sampled(levels, (esn0Db) => isdbPacketLoss(scheme, esn0Db)),
        theory: sampled(levels, (esn0Db) => idealIsdbPacketLoss(scheme.name, esn0Db)),
      };
    });
    report('isdb-s', 'ISDB-S: packets lost', 'ideal receiver', 4, 0.01, curves);
  },
  burst() {
    const curves = Object.keys(WORKING_ESN0_DB).map((name): Curve => {
      const points = frameLossCurve(name);
      return {
        name,
        measured: points.map(({ esn0Db, measured }) => [esn0Db, measured]),
        theory: points.map(({ esn0Db, theory }) => [esn0Db, theory]),
      };
    });
    report('burst', 'Bursts of 32 bytes: frames lost', 'ideal receiver', 3, 0.1, curves);
  },
  ccsds() {
    const cubesatLevels = steps(-2.4, 0.2, 7);
    report('ccsds', 'CCSDS: frames lost', 'ideal, one pass', 3, 0.1, [
      {
        name: 'HRIT',
        measured: pointsOf(hritFrameLoss()),
        theory: sampled(steps(-2, 0.2, 5), (esn0Db) => idealCcsdsLoss(892, 4, esn0Db)),
      },
      {
        name: '9,600 sym/s',
        measured: pointsOf(cubesatFrameLoss(cubesatLevels, 500)),
        theory: sampled(cubesatLevels, (esn0Db) => idealCcsdsLoss(114, 1, esn0Db)),
      },
    ]);
  },
  ax25() {
    const theory = sampled(steps(4, 0.25, 23), idealAx25FrameLoss);
    report('ax25', 'AX.25, 100 bytes: frames lost', 'ideal, no repair', 3, 0.1, [
      { name: 'AX.25', measured: pointsOf(ax25FrameLoss()), theory },
    ]);
  },
  lock() {
    const [trellis, bpsk] = [SCHEMES[0], SCHEMES[6]];
    const rows: [string, number[]][] = [
      ['DSR at 12 dB, to service sync', dsrLockSeconds(12)],
      ['DSR at 8 dB, to service sync', dsrLockSeconds(8)],
      ['ISDB-S TC8PSK at 11 dB, to packets', isdbLockSeconds(trellis, 11)],
      ['ISDB-S TC8PSK at 7.7 dB, to packets', isdbLockSeconds(trellis, 7.7)],
      ['ISDB-S BPSK at −0.4 dB, to packets', isdbLockSeconds(bpsk, -0.4)],
      ['HRIT at −0.5 dB, to frame lock', hritLockSeconds()],
      ['AX.25 beacons at 9 dB, to a frame', ax25LockSeconds()],
    ];
    const milliseconds = (seconds: number): string => `${(1000 * seconds).toFixed(0)} ms`;
    printTable(
      'Time to lock, in 40 cold starts',
      ['signal', 'median', 'longest'],
      rows.map(([name, times]) => [name, milliseconds(median(times)), milliseconds(Math.max(...times))]),
    );
  },
};

const wanted = process.argv.slice(2);
for (const [name, run] of Object.entries(PARTS)) if (wanted.length === 0 || wanted.includes(name)) run();
