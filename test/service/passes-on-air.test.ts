import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { DopplerSteering } from '../../src/service/doppler-steering.js';
import { Observer } from '../../src/sky/geometry.js';
import { stateAt } from '../../src/sky/orbit.js';
import { SkyTrack } from '../../src/sky/passes.js';
import { eventually, scratchFolder } from '../support/cli.js';
import { startAir, startStation } from '../support/station.js';

const EPOCH_MS = Date.UTC(2026, 5, 1, 12);
const PASS_SECONDS = 7;
const LIGHT_KM_PER_SECOND = 299_792.458;

/** Two satellites in one orbit, the second 12 s behind the first. */
const ORBITS = [57166, 43132].map((norad, n) => ({
  ...{ norad, epochMs: EPOCH_MS, meanMotion: 14.24, eccentricity: 1e-4, inclination: 98.6, ascendingNode: 40 },
  ...{ argumentOfPericentre: 0, meanAnomaly: 50 - (n * 12 * 360 * 14.24) / 86400, bstar: 0 },
}));

const ommOf = (set) => ({
  ...{
    NORAD_CAT_ID: set.norad,
    EPOCH: '2026-06-01T12:00:00',
    MEAN_MOTION: set.meanMotion,
    ECCENTRICITY: set.eccentricity,
  },
  ...{
    INCLINATION: set.inclination,
    RA_OF_ASC_NODE: set.ascendingNode,
    ARG_OF_PERICENTER: 0,
    MEAN_ANOMALY: set.meanAnomaly,
    BSTAR: 0,
  },
});

it('gives one radio to two satellites on two bands in turn, takes their Doppler out, and records both passes', async () => {
  const [x, y, z] = stateAt(ORBITS[0], EPOCH_MS).positionKm;
  const degrees = (radians) => (180 * radians) / Math.PI;
  const location = {
    latitude: degrees(Math.atan2(z, Math.hypot(x, y))),
    longitude: degrees(Math.atan2(y, x)) + 2,
    altitude: 0,
  };
  const tracks = ORBITS.map((set) => new SkyTrack('', set, new Observer(location)));
  const peaksMs = tracks.map((track) => track.passesBetween(EPOCH_MS, EPOCH_MS + 1, 0)[0].peakMs);
  const startMs = peaksMs[0] - 1000 * (PASS_SECONDS / 2 + 4);
  // Only the top of each pass counts, where the shift changes fastest: at 1.7 GHz by more than ccsds follows by itself.
  const signals = [
    { mode: 'lrpt', symbolRate: 72e3, frequency: 137.9e6 },
    { mode: 'ccsds', symbolRate: 60e3, frequency: 1700e6, options: { carrier: { driftHzPerSecond: 10 } } },
  ];
  const rangeKm = (n, seconds) => tracks[n].lookAt(startMs + 1000 * seconds).rangeKm;
  const senders = signals.map((signal, n) => ({
    ...signal,
    esn0Db: 6,
    isOn: (seconds) => Math.abs(startMs + 1000 * seconds - peaksMs[n]) < 500 * PASS_SECONDS,
    dopplerHz: (seconds) =>
      (signal.frequency * (rangeKm(n, seconds - 0.5) - rangeKm(n, seconds + 0.5))) / LIGHT_KM_PER_SECOND,
  }));
  const { air, radio } = await startAir(senders, 250e3);
  const directory = scratchFolder();
  writeFileSync(join(directory, 'orbits.json'), JSON.stringify(ORBITS.map(ommOf)));
  const config = {
    station: { ...location, directory, orbits: join(directory, 'orbits.json') },
    receivers: signals.map((signal, n) => ({
      ...{
        id: ['weather', 'cubesat'][n],
        source: radio.source,
        sampleRate: 250e3,
        satellite: ORBITS[n].norad,
        ...signal,
      },
      minElevation: tracks[n].lookAt(peaksMs[n] + 500 * (PASS_SECONDS + 1)).elevation,
    })),
  };
  const daemon = await startStation(config, () => startMs + 1000 * air.seconds);
  const [weather, cubesat] = daemon.receivers;

  expect((await daemon.get('/api/v1/passes')).upcoming.slice(0, 2)).toMatchObject([{ norad: 57166 }, { norad: 43132 }]);
  await eventually(() => weather.status().state === 'locked');
  expect(cubesat.status()).toMatchObject({ state: 'waiting', satellite: { waitingFor: 'pass' }, warnings: [] });
  expect((await daemon.request('/readyz')).status).toBe(200);
  await eventually(() => cubesat.frames.total > 20);
  const { signal, satellite, source } = cubesat.status();
  expect(source.gain).toBe('49.6');
  expect(Math.abs(signal.carrierOffsetHz - satellite.dopplerHz)).toBeLessThan(600);
  await eventually(() => cubesat.status().state === 'waiting' && weather.status().pictures.written === 4);

  const sent = [(PASS_SECONDS * 72e3) / 8192, (PASS_SECONDS * 60e3) / 16384].map(Math.floor);
  const expectRecords = ({ past }) => {
    expect(past).toMatchObject([
      { receiver: 'cubesat', norad: 43132 },
      { satellite: 'meteor-m2-3', pictures: { length: 4 } },
    ]);
    past.toReversed().forEach(({ frames, peakEsn0Db }, n) => {
      expect(frames).toBeGreaterThanOrEqual(0.95 * sent[n]);
      expect(Math.abs(peakEsn0Db - 6)).toBeLessThan(1);
    });
  };
  await eventually(async () => expectRecords(await daemon.get('/api/v1/passes')));
  expect([radio.connections, radio.tunings.length]).toEqual([1, 2]);
  await daemon.stop();
  expectRecords(await (await startStation(config, () => startMs + 60_000)).get('/api/v1/passes'));
});

it('steers the Doppler shift without a step, however unevenly the samples come', () => {
  const steering = new DopplerSteering();
  const truth = (seconds) => ({ shift: 1e-5 - 3e-7 * seconds, perSecond: -3e-7 });
  steering.follow(truth(0), 0);
  for (let second = 1; second < 60; second++) {
    const sampleSeconds = second + 0.2 * Math.sin(3 * second);
    const before = steering.at(sampleSeconds).shift;
    steering.follow(truth(second), sampleSeconds);
    expect(steering.at(sampleSeconds).shift).toBe(before);
    expect(Math.abs(before - truth(sampleSeconds).shift)).toBeLessThan((2 / 3) * 0.2 * 3e-7);
  }
});
