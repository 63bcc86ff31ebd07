import { expect, it, vi } from 'vitest';
import { DAY_MS, HOUR_MS } from '../../../src/common/time.js';
import { PassRecorder } from '../../../src/service/passes/pass-recorder.js';
import { PassStore } from '../../../src/service/passes/pass-store.js';
import { lookUpSatellite } from '../../../src/sky/catalogue.js';
import { Forecast } from '../../../src/sky/forecast.js';
import { Observer } from '../../../src/sky/geometry.js';
import { SkyTrack } from '../../../src/sky/passes.js';
import { schedule } from '../../../src/sky/schedule.js';
import { scratchFolder } from '../../support/cli.js';
import { elementsOf, EPOCH_MS } from '../../support/orbits.js';

const LOCATION = { latitude: 52.2, longitude: 0.1, altitude: 20 };
const MASK = 5;
const STEP_MS = 30_000;
const SETS = [
  elementsOf(),
  elementsOf({ norad: 59051, ascendingNode: 20 }),
  elementsOf({ norad: 43132, ascendingNode: 100, meanMotion: 15.1 }),
];
const SATELLITES = { weather: 'meteor', orbcomm: 'orbcomm', cubesat: '43132' };
const fits = (ids) => !ids.includes('cubesat') || ids.length === 1;
const TRACKS = SETS.map((set) => new SkyTrack('', set, new Observer(LOCATION)));

/** A station whose predicted passes give a frame a step. Only its directory outlives it. */
async function startStation(directory, warn) {
  const store = await PassStore.open(directory, warn);
  const receivers = Object.entries(SATELLITES).map(([id, name]) => {
    const forecast = new Forecast(lookUpSatellite(name), LOCATION, MASK);
    return { id, forecast, recorder: new PassRecorder(id, store), frames: 0 };
  });
  let turns = new Map();
  const step = (nowMs) => {
    const contenders = receivers.map(({ id, forecast }) => ({ id, ...forecast.outlookAt(nowMs, SETS) }));
    turns = schedule(nowMs, contenders, turns, fits);
    for (const receiver of receivers) {
      const { pass = null } = turns.get(receiver.id);
      const look = pass && receiver.forecast.lookAt(pass, nowMs);
      if (pass) receiver.frames++;
      receiver.recorder.update({
        nowMs,
        locked: !!pass,
        esn0Db: 9,
        frames: receiver.frames,
        satellite: null,
        pass,
        look,
      });
    }
    return turns;
  };
  return { store, step, stop: () => Promise.all(receivers.map(({ recorder }) => recorder.close())) };
}

it('runs a week, with a restart in mid-pass and a clock that jumps by days', async () => {
  const [directory, warn] = [scratchFolder(), vi.fn()];
  const interrupted = TRACKS[0]
    .passesBetween(EPOCH_MS + 2 * DAY_MS, EPOCH_MS + 4 * DAY_MS, MASK)
    .find(({ riseMs, setMs }) =>
      TRACKS.slice(1).every((other) => other.passesBetween(riseMs, setMs, MASK).length === 0),
    );
  const stretches = [
    { fromMs: 0, untilMs: HOUR_MS, restart: false },
    { fromMs: EPOCH_MS - 4 * DAY_MS, untilMs: EPOCH_MS - 4 * DAY_MS + HOUR_MS, restart: false },
    { fromMs: EPOCH_MS, untilMs: interrupted.peakMs, restart: true },
    { fromMs: interrupted.peakMs + STEP_MS, untilMs: EPOCH_MS + 7 * DAY_MS, restart: false },
    { fromMs: EPOCH_MS - 2 * DAY_MS, untilMs: EPOCH_MS - 2 * DAY_MS + 6 * HOUR_MS, restart: true },
  ];
  let station = await startStation(directory, warn);
  const faults = [];
  const counts = { frames: 0, contested: 0 };
  for (const { fromMs, untilMs, restart } of stretches) {
    let previous = new Map();
    for (let nowMs = fromMs; nowMs < untilMs; nowMs += STEP_MS) {
      const turns = station.step(nowMs);
      const check = (holds, rule) => holds || faults.push(`${new Date(nowMs).toISOString()}: ${rule}`);
      const listening = [...turns.keys()].filter((id) => turns.get(id).listening);
      check(listening.length > 0 && fits(listening), 'the radio is in use, on one band');
      check(
        listening.includes('orbcomm') !== listening.includes('cubesat'),
        'the fleet has the radio unless it is away',
      );
      if (fromMs === 0) check(listening.includes('weather'), 'with the clock in 1970, receivers just listen');
      for (const [id, tracks] of fromMs === 0
        ? []
        : [
            ['weather', TRACKS.slice(0, 2)],
            ['cubesat', TRACKS.slice(2)],
          ]) {
        const elevation = Math.max(...tracks.map((track) => track.lookAt(nowMs).elevation));
        const { pass, reason } = turns.get(id);
        if (Math.abs(elevation - MASK) > 0.3)
          check((reason === 'down') === elevation < MASK, `${id} is down when it is`);
        const before = previous.get(id)?.pass;
        if (before?.setMs > nowMs) check(pass?.riseMs === before.riseMs, `${id} is not cut off`);
        if (pass) counts.frames++;
        if (reason === 'radio-busy') counts.contested++;
      }
      previous = turns;
    }
    if (!restart) continue;
    await station.stop();
    station = await startStation(directory, warn);
  }
  expect(faults).toEqual([]);
  expect(counts.contested).toBeGreaterThan(10);

  const past = station.store.past(EPOCH_MS + 8 * DAY_MS);
  expect(past.reduce((sum, { frames }) => sum + frames, 0)).toBe(counts.frames);
  expect(new Set(past.map(({ norad, rise }) => `${norad} ${rise}`)).size).toBe(past.length);
  const resumed = past.find(({ peak }) => Date.parse(peak) === interrupted.peakMs);
  expect(Math.abs(resumed.frames - (Date.parse(resumed.set) - Date.parse(resumed.rise)) / STEP_MS)).toBeLessThan(2);
  expect(warn).not.toHaveBeenCalled();
});
