import { expect, it } from 'vitest';
import { UsageError } from '../../src/common/errors.js';
import { lookUpSatellite } from '../../src/sky/catalogue.js';

it.each([
  ['meteor', [57166, 59051], 'lrpt', [137.9e6, 137.1e6]],
  ['METEOR-M2 4', [59051], 'lrpt', [137.9e6, 137.1e6]],
  ['57166', [57166], 'lrpt', [137.9e6, 137.1e6]],
  ['goes', [51850, 60133], 'hrit', [1694.1e6]],
  ['GOES19', [60133], 'hrit', [1694.1e6]],
  ['orbcomm', [], 'orbcomm', [137.5e6]],
  ['07530', [7530], undefined, []],
  ['270001', [270001], undefined, []],
])('knows %s', (name, norads, mode, frequencies) => {
  const target = lookUpSatellite(name);
  expect([target.members.map(({ norad }) => norad), target.mode, target.frequencies]).toEqual([
    norads,
    mode,
    frequencies,
  ]);
});

it.each([
  ['metoer', /Did you mean meteor\?/],
  ['goes-16', /Did you mean goes-18 or goes-19\?/],
  ['meteor-m2-2', /Did you mean meteor-m2-3 or meteor-m2-4\?/],
  ['hubble\u001b[2J', /"hubble.\[2J"\. Give meteor, .* or a NORAD number/],
  ['NOAA 19', /analogue.* give meteor/],
  ['0', /a NORAD number/],
  ['', /a NORAD number/],
])('refuses %j, with the nearest names', (name, message) => {
  expect(() => lookUpSatellite(name)).toThrow(UsageError);
  expect(() => lookUpSatellite(name)).toThrow(message);
});
