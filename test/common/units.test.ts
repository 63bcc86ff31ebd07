import { expect, it } from 'vitest';
import { parseHertz } from '../../src/common/units.js';

it.each([
  ['9k6', 9600],
  ['1K2', 1200],
  ['19k2 Bd', 19_200],
  ['2M048', 2_048_000],
  ['-12k5', -12_500],
  ['1694.1mhz', 1694.1e6],
  ['1694.1 MHZ', 1694.1e6],
  ['1.6941ghz', 1694.1e6],
  ['2.4msps', 2.4e6],
  ['2.4E6', 2.4e6],
  ['9600 baud', 9600],
  ...['2m', '2m4', '2,4M', '9k6k', '9k6.1', '1.2k4', '9k6e3', 'k6', '9k6 kHz', ''].map((text) => [text, null]),
])('reads "%s" as %s', (text, hertz) => {
  expect(parseHertz(text)).toBe(hertz);
});
