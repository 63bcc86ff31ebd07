import { expect, it } from 'vitest';
import { parseConfig } from '../../src/config/load.js';
import { parseLocation } from '../../src/config/station-schema.js';

it.each([
  ['52.2,0.1', 52.2, 0.1],
  ['−33.9, -70.7', -33.9, -70.7],
  ['33.9° S, 70.7° W', -33.9, -70.7],
  ['90n,180e', 90, 180],
])('reads the location %s', (text, latitude, longitude) => {
  expect(parseLocation(text)).toEqual({ latitude, longitude });
});

it.each([
  ['151.2,-33.9', /latitude is 151.2, which is too high/],
  ['52,-190', /longitude is -190, which is too low/],
  ...['52.2', '52,2,0,1', '52.2,', '0.1E,52.2N', '-33S,1', 'London'].map((text) => [text, /such as 52.2,0.1/]),
])('refuses the location %s', (text, message) => {
  expect(() => parseLocation(text)).toThrow(message);
});

it.each([
  ['  latitude: 52\n  longitude: 181', /line 4: station.longitude is 181/],
  ['  latitude: 52', /line 3: station.latitude is given without longitude/],
])('refuses a bad station with its line (%#)', (station, message) => {
  const text = `receivers: [{ id: a, source: simulator, mode: dsr }]\nstation:\n${station}`;
  expect(() => parseConfig(text, 'x')).toThrow(message);
});
