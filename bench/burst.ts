// The figures of docs/burst.md. Give the names of tables to print only those.
import { pathToFileURL } from 'node:url';
import { detectorErrorRatios, perfectDelivery, preambles, timingErrors } from '../test/support/burst-measurements.js';
import { delivery } from '../test/support/burst-modulator.js';
import { cpuSecondsOf } from '../test/support/cpu-time.js';
import { createGenerator, createReceiver } from '../test/support/link.js';

/** Where a perfect receiver loses about one frame in twenty. */
export const WORKING_ESN0_DB = { bpsk: 8, qpsk: 11, '8psk': 16, '16qam': 18, sdpsk: 8, sdqpsk: 12 };

/** The share of 32-byte frames lost at each Es/N0, by this receiver and by a perfect one. Seeded. */
export function frameLossCurve(
  modulation,
  esn0sDb = [-3, -2, -1, 0, 1].map((step) => WORKING_ESN0_DB[modulation] + step),
  bursts = 2000,
) {
  return esn0sDb.map((esn0Db) => ({
    esn0Db,
    measured: 1 - delivery({ modulation, esn0Db, count: bursts }).ratio,
    theory: 1 - perfectDelivery(modulation, esn0Db),
  }));
}

const percent = (ratio) => `${(100 * ratio).toFixed(1)}%`;

/** How much less Es/N0 a perfect receiver needs to deliver this share. */
function lossDb(modulation, esn0Db, ratio) {
  let [low, high] = [0, 30];
  while (high - low > 0.005) {
    const middle = (low + high) / 2;
    if (perfectDelivery(modulation, middle) < ratio) low = middle;
    else high = middle;
  }
  return esn0Db - low;
}

function* deliveryTable() {
  yield ['Modulation', 'Es/N0', 'Perfect receiver', 'Delivered', 'With `retries: 0`', 'Loss of that', 'Wrong frames'];
  for (const [modulation, esn0Db] of Object.entries(WORKING_ESN0_DB)) {
    const [usual, once] = [{}, { retries: 0 }].map((options) => delivery({ modulation, esn0Db, count: 4000, options }));
    const loss = `${lossDb(modulation, esn0Db, once.ratio).toFixed(2)} dB`;
    const perfect = percent(perfectDelivery(modulation, esn0Db));
    yield [modulation, `${esn0Db} dB`, perfect, percent(usual.ratio), percent(once.ratio), loss, usual.wrong];
  }
}

function* clockTable() {
  yield ['`clock.acquisition`', '`clock.tracking`', '11 dB', '18 dB'];
  for (const acquisition of ['vernier', 'early-late', 'correlation']) {
    for (const tracking of ['separate', 'alternating', 'split']) {
      const options = { retries: 0, clock: { acquisition, tracking } };
      yield [
        acquisition,
        tracking,
        ...[11, 18].map((esn0Db) => percent(delivery({ esn0Db, count: 2000, options }).ratio)),
      ];
    }
  }
}

function* timingTable() {
  yield ['Symbols', 'Vernier, no noise', 'Loop alone, no noise', 'Vernier, 11 dB', 'Loop alone, 11 dB'];
  const sets = [Infinity, 11].map((esn0Db) => preambles({ esn0Db, count: 1000 }));
  for (const symbols of [4, 6, 8, 12, 16, 32]) {
    const errors = sets.flatMap((set) => ['vernier', 'early-late'].map((method) => timingErrors(set, method, symbols)));
    yield [symbols, ...errors.map(({ rms, worst }) => `${percent(rms)} (${percent(worst)})`)];
  }
}

function* detectorTable() {
  yield ['Modulation', 'Eb/N0', '`conventional`', '`four-chip`', '`soft`'];
  for (const [modulation, ebn0Db] of [
    ['sdpsk', 7],
    ['sdpsk', 8],
    ['sdqpsk', 8],
    ['sdqpsk', 9],
  ]) {
    const ratios = Object.values(detectorErrorRatios(modulation, ebn0Db, modulation === 'sdpsk' ? 400 : 200));
    yield [modulation, `${ebn0Db} dB`, ...ratios.map((ratio) => ratio.toExponential(1))];
  }
}

function* speedTable() {
  yield ['Signal', 'Frames a second', 'Share of a core'];
  const cases = Object.entries(WORKING_ESN0_DB).map(([modulation, esn0Db]) => [modulation, esn0Db + 3]);
  for (const [modulation, esn0Db] of [...cases, ['qpsk', 6], ['qpsk', -Infinity]]) {
    const options = { modulation, gapSymbols: 30 };
    const settings = { mode: 'burst', format: 'cu8', sampleRate: 2.4e6, symbolRate: 500e3, options };
    const samples = createGenerator({ ...settings, channel: { esn0Db, carrierOffsetHz: 3e3 } }).record(1);
    const { receiver, output } = createReceiver(settings);
    const shares = Array.from({ length: 5 }, () => {
      output.frames.length = 0;
      return cpuSecondsOf(() => receiver.push(samples));
    });
    const median = shares.sort((a, b) => a - b)[2];
    yield [
      esn0Db === -Infinity ? 'noise alone' : `${modulation} at ${esn0Db} dB`,
      output.frames.length,
      percent(median),
    ];
  }
}

const TABLES = {
  speed: speedTable,
  delivery: deliveryTable,
  clock: clockTable,
  timing: timingTable,
  detectors: detectorTable,
};

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(TABLES)) {
    if (!Object.hasOwn(TABLES, name)) throw new Error(`There is no table ${name}. Choose from ${Object.keys(TABLES)}.`);
    const [head, ...rows] = TABLES[name]();
    console.log(`\n${name}\n`);
    for (const row of [head, head.map(() => '---'), ...rows]) console.log(`| ${row.join(' | ')} |`);
  }
}
