import { Value } from '@sinclair/typebox/value';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { PastPass } from '../../../src/common/passes.js';
import { PassRecorder } from '../../../src/service/passes/pass-recorder.js';
import { PASSES_IN_MEMORY, PassStore } from '../../../src/service/passes/pass-store.js';
import { scratchFolder } from '../../support/cli.js';

const msAt = (second) => Date.UTC(2026, 1, 22) + second * 1000;
const timeAt = (second) => new Date(msAt(second)).toISOString();
const passAt = (rise, set, peakElevation = 60) => {
  const [riseMs, peakMs, setMs] = [rise, (rise + set) / 2, set].map(msAt);
  return { satellite: 'meteor-m2-4', norad: 59051, riseMs, peakMs, setMs, peakElevation };
};

async function start(directory = scratchFolder()) {
  const warn = vi.fn();
  const store = await PassStore.open(directory, warn);
  onTestFinished(() => store.flush());
  const recorder = new PassRecorder('weather', store);
  let frames = 0;
  /** A reading for each second from `from` until `until`, with `rate` frames in each. */
  const feed = (from, until, { rate = 0, ...reading } = {}) => {
    for (let second = from; second < until; second++) {
      const look = reading.pass ? { azimuth: second % 360, elevation: reading.pass.peakElevation } : null;
      const usual = { locked: rate > 0, esn0Db: 8, satellite: null, pass: null, look };
      recorder.update({ nowMs: msAt(second), frames: (frames += rate), ...usual, ...reading });
    }
  };
  return { directory, warn, store, recorder, feed, past: (second = 1e7) => store.past(msAt(second)) };
}

it('takes what is heard for a pass, across fades, and a lock without frames for none', async () => {
  const { feed, past } = await start();
  feed(0, 100, { locked: true });
  feed(100, 200, { rate: 2 });
  feed(200, 290);
  feed(290, 300, { rate: 2, esn0Db: 14, satellite: 'meteor-m2-3' });
  feed(300, 500);
  feed(500, 510, { rate: 1, satellite: 'meteor-m2-3' });
  feed(510, 520, { rate: 3, satellite: 'meteor-m2-4' });
  expect(past()).toMatchObject([
    { frames: 30, norad: 59051 },
    { frames: 10, norad: 57166 },
    {
      frames: 220,
      satellite: 'meteor-m2-3',
      peakElevation: null,
      peakEsn0Db: 14,
      rise: timeAt(100),
      peak: timeAt(290),
      set: timeAt(299),
    },
  ]);
  expect(past().every((pass) => Value.Check(PastPass, pass))).toBe(true);
});

it('records a predicted pass with where it was deaf, and with frames from just outside it', async () => {
  const { feed, past } = await start();
  const pass = passAt(10, 610);
  feed(0, 10, { rate: 1 });
  feed(10, 300, { pass, rate: 1 });
  expect(past(300)).toEqual([]);
  feed(300, 610, { pass });
  feed(610, 612, { rate: 1 });
  const [record, ...others] = past(612);
  expect(others).toEqual([]);
  expect(record).toMatchObject({ norad: 59051, rise: timeAt(10), set: timeAt(610), peakElevation: 60, frames: 302 });
  expect(record.points).toContainEqual({ time: timeAt(100), azimuth: 100, elevation: 60, esn0Db: 8 });
  expect(record.points).toContainEqual({ time: timeAt(400), azimuth: 40, elevation: 60, esn0Db: null });
});

it('gives a late picture to the pass that ended, though the next has begun', async () => {
  const { feed, recorder, past } = await start();
  feed(0, 100, { rate: 1 });
  recorder.addPicture('during', msAt(100));
  feed(300, 400, { rate: 1 });
  recorder.addPicture('late', msAt(400));
  recorder.addPicture('second', msAt(699));
  recorder.addPicture('stray', msAt(2000));
  expect(past().map(({ pictures }) => pictures)).toEqual([['second'], ['during', 'late']]);
});

it('counts good passes in a row without a frame, across a restart', async () => {
  const { feed, recorder, directory } = await start();
  const passes = [
    [70, 0],
    [70, 1],
    [60, 0],
    [8, 0],
    [40, 0],
  ];
  passes.forEach(([elevation, rate], index) => {
    feed(index * 6000, index * 6000 + 20, { pass: passAt(index * 6000, index * 6000 + 20, elevation), rate });
  });
  expect([24_010, 24_020].map((second) => recorder.silentGoodPasses(msAt(second)))).toEqual([1, 2]);
  await recorder.close();
  expect((await start(directory)).recorder.silentGoodPasses(msAt(30_000))).toBe(2);
});

it.each([null, passAt(0, 600)])(
  'loses at most a minute of a pass to a power cut, and carries it on (%#)',
  async (pass) => {
    const first = await start();
    first.feed(0, 100, { pass, rate: 1 });
    await first.store.flush();
    first.feed(100, 115, { pass, rate: 1 });
    const second = await start(first.directory);
    second.feed(150, 200, { pass, rate: 1 });
    expect(second.past()).toMatchObject([{ rise: timeAt(0), frames: 150 }]);
  },
);

it('cuts an endless signal into records of a bounded size', async () => {
  const { feed, past } = await start();
  feed(0, 3 * 3600, { rate: 50 });
  expect(past().map(({ frames }) => frames)).toEqual([180_000, 180_000, 180_000]);
  expect(past()[0].points.length).toBeLessThan(350);
});

it('holds only the newest in memory, and lists and removes only its own files', async () => {
  const { feed, store, directory, past } = await start();
  for (let index = 0; index < PASSES_IN_MEMORY + 5; index++) {
    feed(index * 9000, index * 9000 + 1, { rate: 1 });
    await store.flush();
  }
  expect(past()).toHaveLength(PASSES_IN_MEMORY);
  expect((await start(directory)).past()).toEqual(past());
  const files = await store.files();
  expect(files).toHaveLength(PASSES_IN_MEMORY + 5);
  expect(files[0].bytes).toBe(readFileSync(files[0].path).length);
  const foreign = join(dirname(files[0].path), 'notes.json');
  writeFileSync(foreign, '{}');
  for (const file of await store.files()) await store.remove(file);
  expect([past(), await store.files(), existsSync(foreign)]).toEqual([[], [], true]);
});

it.each([
  [() => '', /damaged/],
  [() => 'null', /damaged/],
  [(text) => text.slice(0, 100), /damaged/],
  [(text) => text.replace('"frames":1', '"frames":"1"'), /damaged/],
  [(text) => text.replace('"set":"2', '"set":"x'), /damaged/],
  [(text) => text.replace('"receiver":"weather"', '"receiver":"../x"'), /damaged/],
  [(text) => text.replace('"version":1', '"version":2'), /later version/],
])('skips a damaged record with a warning (%#)', async (damage, message) => {
  const { feed, recorder, store, directory } = await start();
  feed(0, 1, { rate: 1 });
  feed(1000, 1002, { rate: 1 });
  await recorder.close();
  const { path } = (await store.files())[1];
  writeFileSync(path, damage(readFileSync(path, 'utf8')));
  const { past, warn } = await start(directory);
  expect(past()).toMatchObject([{ frames: 2 }]);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(message)]]);
  expect(warn.mock.calls[0][0]).toContain(path);
});

it('warns once while it cannot write, and writes everything when it can', async () => {
  const { feed, recorder, store, directory, warn } = await start();
  writeFileSync(join(directory, 'passes'), '');
  feed(0, 200, { rate: 1 });
  feed(1000, 1200, { rate: 1 });
  await store.flush();
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/^Cannot write/)]]);
  rmSync(join(directory, 'passes'));
  await recorder.close();
  expect((await start(directory)).past()).toMatchObject([{ frames: 200 }, { frames: 200 }]);
});
