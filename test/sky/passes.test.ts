import { beforeAll, describe, expect, it } from 'vitest';
import { DAY_MS, HOUR_MS } from '../../src/common/time.js';
import { lookUpSatellite } from '../../src/sky/catalogue.js';
import { parseElements } from '../../src/sky/elements.js';
import { Forecast } from '../../src/sky/forecast.js';
import { aimsAt, Observer } from '../../src/sky/geometry.js';
import { orbitLookup } from '../../src/sky/orbit.js';
import { SkyTrack } from '../../src/sky/passes.js';
import { lacksPython } from '../support/fixtures.js';
import { elementsOf, EPOCH_MS, skyfieldPasses, tleOf } from '../support/orbits.js';

const at = (latitude, longitude, altitude = 0) => ({ latitude, longitude, altitude });
const CAMBRIDGE = at(52.2, 0.1, 20);
const trackOf = (elements, location = CAMBRIDGE) => new SkyTrack('test', elements, new Observer(location));

describe.skipIf(lacksPython('skyfield'))('against Skyfield', () => {
  const polar = elementsOf();
  const low = elementsOf({ inclination: 51.6, meanMotion: 15.5, bstar: 0.0003 });
  const elliptical = elementsOf({
    inclination: 63.4,
    meanMotion: 2.006,
    eccentricity: 0.72,
    argumentOfPericentre: 270,
  });
  const cases = [
    ['on the equator', polar, at(0, -78.5, 2850), 0],
    ['at 52° N', polar, CAMBRIDGE, 0],
    ['at 52° N, above 30°', polar, CAMBRIDGE, 30],
    ['at 80° N', polar, at(80, 15), 0],
    ['at 80° S', polar, at(-80, 166), 5],
    ['just west of the date line', polar, at(-17, 179.99), 0],
    ['just east of the date line', polar, at(-17, -179.99), 0],
    ['of a low orbit', low, at(35, 139), 10],
    ['of a low orbit, all near the horizon', low, at(66, -150), 0],
    ['of a high elliptical orbit', elliptical, at(60, 30), 10],
  ].map(([name, elements, location, minElevation]) => {
    return { name, tle: tleOf(elements), location, minElevation, fromMs: EPOCH_MS, untilMs: EPOCH_MS + 3 * DAY_MS };
  });
  let answers;
  beforeAll(() => {
    answers = skyfieldPasses(cases);
  });

  it.each(cases)('finds the same passes $name', (given) => {
    const { tle, location, minElevation, fromMs, untilMs } = given;
    const expected = answers[cases.indexOf(given)];
    const track = trackOf(parseElements(tle.join('\n'), 'test')[0], location);
    const passes = track
      .passesBetween(fromMs, untilMs, minElevation)
      .filter(({ riseMs, setMs }) => riseMs > fromMs && setMs < untilMs);
    expect(expected.length).toBeGreaterThan(3);
    expect(passes).toHaveLength(expected.length);
    passes.forEach((pass, index) => {
      const { rise, peak, set } = expected[index];
      expect(Math.abs(pass.riseMs - rise.timeMs)).toBeLessThan(1000);
      expect(Math.abs(pass.setMs - set.timeMs)).toBeLessThan(1000);
      expect(pass.peakElevation).toBeCloseTo(peak.elevation, 1);
      for (const event of [rise, set]) {
        const look = track.lookAt(event.timeMs);
        expect(Math.abs(look.elevation - event.elevation)).toBeLessThan(0.01);
        expect(look.azimuth).toBeCloseTo(event.azimuth, 1);
        expect(look.rangeKm).toBeCloseTo(event.rangeKm, 0);
        const shiftHz = (-137.9e6 * event.rangeRateKmPerSecond) / 299_792.458;
        expect(Math.abs(track.dopplerAt(event.timeMs, 137.9e6).shiftHz - shiftHz)).toBeLessThan(1);
      }
    });
  });
});

describe('passes', () => {
  const track = trackOf(elementsOf());
  const day = track.passesBetween(EPOCH_MS, EPOCH_MS + DAY_MS, 0);

  it('gives a pass that is under way whole, and the same from any start', () => {
    for (const pass of day)
      for (const fromMs of [pass.riseMs + 1, pass.peakMs, pass.setMs - 2])
        expect(track.passesBetween(fromMs, fromMs + 1, 0)).toEqual([pass]);
  });

  it('finds a pass that is above the mask for seconds only', () => {
    for (const { peakMs, peakElevation } of day) {
      const [pass] = track.passesBetween(peakMs - 600_000, peakMs + 600_000, peakElevation - 0.001);
      expect(pass.setMs - pass.riseMs).toBeLessThan(15_000);
    }
  });

  it('has Doppler fall through zero at the peak, at the rate that it gives', () => {
    const { riseMs, peakMs } = day.toSorted((a, b) => b.peakElevation - a.peakElevation)[0];
    // At the horizon, the range shrinks at the orbit's speed times the Earth's radius over the orbit's: 6.6 km/s.
    expect(track.dopplerAt(riseMs, 137.9e6).shiftHz / 3030).toBeCloseTo(1, 1);
    const [before, peak, after] = [-2000, 0, 2000].map((ms) => track.dopplerAt(peakMs + ms, 137.9e6));
    expect(Math.abs(peak.shiftHz)).toBeLessThan(30);
    expect(peak.rateHzPerSecond).toBeCloseTo((after.shiftHz - before.shiftHz) / 4, 1);
  });
});

describe('a forecast', () => {
  const both = [elementsOf(), elementsOf({ norad: 59051, ascendingNode: 20 })];
  const forecastOf = (name, location = CAMBRIDGE) => new Forecast(lookUpSatellite(name), location, 10);

  it('has the passes of each member, and their tracks', () => {
    const forecast = forecastOf('meteor');
    expect(forecast.outlookAt(EPOCH_MS, both)).toMatchObject({ always: false, warnings: [], orbitAgeDays: 0 });
    const upcoming = forecast.upcoming('weather', EPOCH_MS, both);
    expect(new Set(upcoming.map(({ satellite }) => satellite))).toEqual(new Set(['meteor-m2-3', 'meteor-m2-4']));
    expect(upcoming.map(({ rise }) => rise)).toEqual(upcoming.map(({ rise }) => rise).sort());
    for (const { track } of upcoming) expect([track[0].elevation, track.at(-1).elevation]).toEqual([10, 10]);
  });

  it('predicts again only after an hour, or for new elements', () => {
    const forecast = forecastOf('meteor');
    const fourth = (nowMs, sets) =>
      forecast.outlookAt(nowMs, sets).passes.find(({ riseMs }) => riseMs > EPOCH_MS + 4 * HOUR_MS);
    const first = fourth(EPOCH_MS, both);
    expect(fourth(EPOCH_MS + HOUR_MS, both)).toBe(first);
    expect(
      fourth(
        EPOCH_MS + HOUR_MS,
        both.map((set) => ({ ...set, meanAnomaly: 231 })),
      ),
    ).not.toEqual(first);
  });

  const geostationary = [elementsOf({ norad: 7, meanMotion: 1.0027, inclination: 0.1 })];
  const falling = [elementsOf({ norad: 7, meanMotion: 16.3, bstar: 0.01 })];
  it.each([
    ['orbcomm', CAMBRIDGE, [], 0, true, /^$/],
    ['goes', CAMBRIDGE, [], 0, true, /^$/],
    ['meteor', null, [], 0, true, /^$/],
    ['7', CAMBRIDGE, geostationary, 0, true, /^$/],
    ['7', CAMBRIDGE, falling, 10, true, /NORAD 7 has come down/],
    ['meteor', CAMBRIDGE, both.slice(0, 1), 0, true, /^No orbit is known for meteor-m2-4.*whenever the radio is free/],
    ['meteor-m2-3', CAMBRIDGE, both, 15, false, /is 15 days old, so its passes may come early or late/],
    ['meteor-m2-3', CAMBRIDGE, both, 31, true, /is 31 days old.*whenever the radio is free/],
    ['meteor-m2-3', CAMBRIDGE, both, -400, true, /400 days ahead.*Check the clock/],
  ])('says whether %s must always listen, and why (%#)', (name, location, sets, days, always, warning) => {
    const outlook = forecastOf(name, location).outlookAt(EPOCH_MS + days * DAY_MS, sets);
    expect(outlook.always).toBe(always);
    expect(outlook.warnings.join()).toMatch(warning);
  });
});

it('looks up an orbit by name or number, from the nearest set, while that is usable', () => {
  const later = elementsOf({ epochMs: EPOCH_MS + 10 * DAY_MS, meanMotion: 15.5 });
  const lookUp = orbitLookup(structuredClone([later, elementsOf()]));
  // Kepler's third law gives 7,190 km and 6,795 km.
  expect(Math.hypot(...lookUp('meteor-m2-3', EPOCH_MS).positionKm) / 7190).toBeCloseTo(1, 2);
  expect(Math.hypot(...lookUp('57166', later.epochMs).positionKm) / 6795).toBeCloseTo(1, 2);
  expect(lookUp('meteor-m2-3', EPOCH_MS - 31 * DAY_MS)).toBeNull();
  expect(lookUp('meteor-m2-4', EPOCH_MS)).toBeNull();
});

describe('aiming', () => {
  const DEGREE = Math.PI / 180;
  // The installers' formulas, for a round Earth.
  it.each([
    [40.7, -74],
    [34, -118.2],
    [47, -53],
    [-33.4, -70.7],
    [-23.5, -46.6],
    [0.01, -100],
  ])('points at GOES East from %d, %d', (latitude, longitude) => {
    const [lat, west] = [latitude * DEGREE, (longitude + 75.2) * DEGREE];
    const arc = Math.acos(Math.cos(lat) * Math.cos(west));
    const [aim] = aimsAt(lookUpSatellite('goes-19'), at(latitude, longitude));
    const expected = {
      azimuth: (180 + Math.atan2(Math.tan(west), Math.sin(lat)) / DEGREE + 360) % 360,
      elevation: Math.atan((Math.cos(arc) - 0.1513) / Math.sin(arc)) / DEGREE,
      skew: Math.atan(Math.sin(west) / Math.tan(lat)) / DEGREE,
    };
    for (const key in expected) expect(Math.abs(aim[key] - expected[key])).toBeLessThan(0.5);
  });

  it('puts the higher satellite first, across the date line too', () => {
    const [west, east] = aimsAt(lookUpSatellite('goes'), at(-36.8, 174.8));
    expect([west.satellite, west.elevation > 0, east.elevation < 0]).toEqual(['goes-18', true, true]);
  });
});
