import { Value } from '@sinclair/typebox/value';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { PlannedPass } from '../../src/common/passes.js';
import { DAY_MS } from '../../src/common/time.js';
import { phaselock, scratchFolder } from '../support/cli.js';
import { lacksPython } from '../support/fixtures.js';
import { elementsOf, EPOCH_MS, jsonOf, skyfieldPasses, tleOf } from '../support/orbits.js';

const TLE = tleOf(elementsOf());
const FROM = ['--from', '2026-02-22T13:00+01:00'];

/** A folder to run in. Each test gives orbits, so that none asks CelesTrak. */
function folderWith(files) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return { cwd };
}

it.skipIf(lacksPython('skyfield'))("gives a configuration's passes at its minElevation, as Skyfield does", async () => {
  const yaml = `station: { latitude: -33.9, longitude: -70.7, altitude: 600, orbits: orbits.tle }
receivers:
  - { id: weather, source: rtl-sdr, satellite: meteor-m2-3, minElevation: 10 }
  - { id: other, source: simulator, mode: dsr }`;
  const folder = folderWith({ 'station.yaml': yaml, 'orbits.tle': TLE.join('\n') });
  const { status, stdout, stderr } = await phaselock(['passes', '--config', 'station.yaml', ...FROM, '--json'], folder);
  expect([status, stderr]).toEqual([0, '']);
  const location = { latitude: -33.9, longitude: -70.7, altitude: 600 };
  const [expected] = skyfieldPasses([
    { tle: TLE, location, minElevation: 10, fromMs: EPOCH_MS, untilMs: EPOCH_MS + DAY_MS },
  ]);
  const passes = JSON.parse(stdout);
  expect(passes[0]).toMatchObject({ receiver: 'weather', satellite: 'meteor-m2-3', norad: 57166 });
  expect(passes.every((pass) => Value.Check(PlannedPass, pass))).toBe(true);
  expect(passes.map(({ rise, set }) => [Date.parse(rise), Date.parse(set)])).toEqual(
    expected.map(({ rise, set }) => [expect.closeTo(rise.timeMs, -3), expect.closeTo(set.timeMs, -3)]),
  );
});

it('says from when each pass has a radio that two bands share', async () => {
  const sets = [elementsOf(), { ...elementsOf(), norad: 43132, meanAnomaly: elementsOf().meanAnomaly - 25 }];
  const yaml = `station: { latitude: 70, longitude: 20, orbits: orbits.tle }
receivers:
  - { id: weather, source: rtl-sdr, satellite: meteor-m2-3 }
  - { id: cubesat, source: rtl-sdr, satellite: 43132, frequency: 435.5M, mode: ax25, symbolRate: 1200 }`;
  const folder = folderWith({ 'station.yaml': yaml, 'orbits.tle': sets.flatMap((set) => tleOf(set)).join('\n') });
  const passes = JSON.parse(
    (await phaselock(['passes', '--config', 'station.yaml', ...FROM, '--json'], folder)).stdout,
  );
  // The second is seven minutes behind, so it rises while the first is up, and gets what is left.
  const late = passes.filter(({ listensFrom, rise }) => listensFrom !== null && listensFrom !== rise);
  expect(late.length).toBeGreaterThan(3);
  for (const { listensFrom, receiver } of late)
    expect(passes.find((other) => other.receiver !== receiver && other.set === listensFrom)).toBeDefined();
});

it('prints a table from orbits that it downloads once, and says what it cannot predict', async () => {
  let requests = 0;
  const server = createServer((_, response) => response.end(jsonOf(elementsOf()), () => requests++));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const orbits = `http://127.0.0.1:${server.address().port}/`;
  const args = [
    'passes',
    '--satellite',
    'meteor',
    '--satellite',
    'orbcomm',
    '--location',
    '-33.9,151.2',
    '--orbits',
    orbits,
  ];
  const folder = folderWith({});
  const first = await phaselock([...args, ...FROM], folder);
  expect(first.stdout).toMatch(
    /^DAY \(UTC\).*\n(2026-02-2[23]( +\d\d:\d\d:\d\d [NSEW]+){3} +\d+° +meteor-m2-3 +meteor\n){3,}$/,
  );
  expect(first.stderr).toMatch(/No orbit is known for meteor-m2-4.*\norbcomm is a fleet/);
  expect(await phaselock([...args, ...FROM], folder)).toEqual(first);
  expect([first.status, requests]).toEqual([0, 1]);
});

it.each([
  [['--satellite', 'meteor'], 2, /need a location/],
  [['--satellite', 'meteor', '--location', '52.2,', '0.1'], 2, /^--location cannot be "52.2,".*no space/],
  [['--satellite', 'meteor', '--location', '40.7', '-74'], 2, /^--location cannot be "40.7".*no space/],
  [['--satellite', 'meteor', '--location', '1,2', '--from', '22/2/26'], 2, /--from cannot be/],
  [['--satellite', 'meteor', '--location', '1,2', '--orbits', 'bad.tle'], 2, /^bad.tle, line 2: the checksum/],
  [['--satellite', '7530', '--location', '1,2'], 1, /No orbit is known for NORAD 7530/],
])('fails for %j', async (args, status, message) => {
  const folder = folderWith({ 'good.tle': TLE.join('\n'), 'bad.tle': TLE.join('\n').replace('98.6', '98.7') });
  const result = await phaselock(['passes', '--orbits', 'good.tle', ...args], folder);
  expect(result).toMatchObject({ status, stderr: expect.stringMatching(message) });
});

it('lists the satellites, and where to aim', async () => {
  const { stdout } = await phaselock(['satellites', '--location', '0,-75.2']);
  expect(stdout).toMatch(/^meteor +57166, 59051 +137.9 or 137.1 MHz +lrpt/m);
  expect(stdout).toMatch(/^goes-19: .*elevation 90°/m);
  const listed = JSON.parse((await phaselock(['satellites', '--json'])).stdout);
  expect(listed.find(({ name }) => name === 'goes-18')).toMatchObject({ mode: 'hrit', frequencies: [1694.1e6] });
});
