import fc from 'fast-check';
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { UsageError } from '../../src/common/errors.js';
import { parseElements, readElementsFile } from '../../src/sky/elements.js';
import { stateAt } from '../../src/sky/orbit.js';
import { scratchFolder } from '../support/cli.js';
import { elementsOf, jsonOf, ommOf, tleOf, withChecksum } from '../support/orbits.js';

const SETS = [elementsOf(), elementsOf({ norad: 7530, bstar: -0.0002 })];
const [[ONE, TWO], OTHER] = SETS.map(tleOf);
const quoted = (value) => (typeof value === 'string' ? `"${value.replaceAll('"', '""')}"` : value);
const CSV = [Object.keys(ommOf(SETS[0])), ...SETS.map((set) => Object.values(ommOf(set)).map(quoted))].join('\n');
const FORMS = {
  'two lines': [ONE, TWO, ...OTHER].join('\n'),
  'three lines': ['METEOR-M2 3   ', ONE, TWO, '', '0 OSCAR 7', ...OTHER, ''].join('\n'),
  'odd names, comments and indents': ['# from a page', '1 KUNS-PF', `  ${ONE}`, `  ${TWO} `, '[+]', ...OTHER].join(
    '\n',
  ),
  JSON: JSON.stringify(SETS.map(ommOf), null, 1),
  'JSON with numbers as text': jsonOf(...SETS).replace(/:(-?[\d.]+)([,}])/g, ':"$1"$2'),
  CSV,
};

function saved(bytes) {
  const path = join(scratchFolder(), 'orbits.txt');
  writeFileSync(path, bytes);
  return path;
}

it.each(Object.entries(FORMS))('reads %s, as any editor saves it', (_, text) => {
  const windows = `\uFEFF\r\n${text.replaceAll('\n', '\r\n\r\n')}`;
  for (const bytes of [text, windows, Buffer.from(windows, 'utf16le')])
    expect(readElementsFile(saved(bytes))).toEqual(SETS);
  expect(parseElements(text, 'x', [7530])).toEqual([SETS[1]]);
});

it("meets the first case of SGP4's verification (Vallado and others, 2006)", () => {
  const [vanguard] = parseElements(
    '1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753\n' +
      '2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667',
    'x',
  );
  expect(vanguard).toMatchObject({ norad: 5, epochMs: Date.parse('2000-06-27T18:50:19.734Z'), bstar: 0.28098e-4 });
  // Neither depends on the angle through which the Earth has turned.
  const [x, y, z] = stateAt(vanguard, vanguard.epochMs + 360 * 60_000).positionKm;
  expect(Math.hypot(x, y)).toBeCloseTo(Math.hypot(-7154.03120202, -3783.17682504), 2);
  expect(z).toBeCloseTo(-3536.19412294, 2);
});

it.each([
  ['A0000', 100000],
  ['J2931', 182931],
  ['Z9999', 339999],
  ['  900', 900],
])('reads the catalogue number "%s"', (field, norad) => {
  const lines = [ONE, TWO].map((line) => withChecksum(line.slice(0, 68).replace('57166', field)));
  expect(parseElements(lines.join('\n'), 'x')[0].norad).toBe(norad);
});

it.each([
  [`NAME\n\n${ONE}\n${TWO.replace('98.6', '98.7')}`, /^x, line 4: the checksum is \d, but the line adds up to \d/],
  [`${ONE.replace(/ +/g, ' ')}\n${TWO}`, /^x, line 1: a line of a TLE has 69 characters/],
  [`${ONE}\n${TWO}\n${OTHER[0]}`, /^x, line 3: line 2 of this TLE is missing/],
  [`${TWO}\n${OTHER.join('\n')}`, /^x, line 1: line 1 of this TLE is missing/],
  [`${ONE}\n${OTHER[1]}`, /^x, line 2: it is of another satellite/],
  [jsonOf(SETS[0], elementsOf({ eccentricity: 1.5 })), /^x, entry 2: ECCENTRICITY is 1.5/],
  [jsonOf(elementsOf({ bstar: undefined })), /BSTAR is missing/],
  [jsonOf(SETS[0]).replace('02-22', '02-30'), /EPOCH is "2026-02-30/],
  [FORMS.JSON.slice(0, 200), /JSON is damaged or cut short/],
  [CSV.slice(0, -20), /^x, line 3: it has \d fields/],
  ['<!DOCTYPE html>\n<title>Sign in</title>', /no orbital elements in it \(it starts "<!DOCTYPE html> <title>/],
  ['No GP data found', /it starts "No GP data found"/],
  ['', /it is empty/],
])('refuses bad input with its place (%#)', (text, message) => {
  expect(() => parseElements(text, 'x')).toThrow(message);
});

it('refuses a file over the stated size', () => {
  const path = saved('');
  truncateSync(path, 17 * 2 ** 20);
  expect(() => readElementsFile(path)).toThrow(/over 16 MiB/);
});

it('gives numbers or a usage error for any damage', () => {
  const scraps = fc.oneof(fc.string({ maxLength: 4 }), fc.constantFrom('"', ',', '\n', 'null', 'e99', '[', ''));
  const damage = fc.property(
    fc.constantFrom(...Object.values(FORMS)),
    fc.nat(),
    fc.nat(5),
    scraps,
    (text, at, cut, scrap) => {
      const start = at % text.length;
      try {
        const sets = parseElements(text.slice(0, start) + scrap + text.slice(start + cut), 'x');
        return sets.flatMap(Object.values).every(Number.isFinite);
      } catch (error) {
        return error instanceof UsageError;
      }
    },
  );
  fc.assert(damage, { seed: 1, numRuns: 2000 });
});
