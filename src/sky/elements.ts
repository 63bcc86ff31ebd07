import { UsageError } from '../common/errors.js';
import { readTextFile } from '../common/text-file.js';
import { printable } from '../common/text.js';
import { DAY_MS, parseTimeMs } from '../common/time.js';

/** Mean elements for SGP4, as plain data that can be sent to a worker. Angles are in degrees. */
export interface Elements {
  norad: number;
  epochMs: number;
  /** Revolutions a day. */
  meanMotion: number;
  eccentricity: number;
  inclination: number;
  ascendingNode: number;
  argumentOfPericentre: number;
  meanAnomaly: number;
  bstar: number;
}

/** Twice CelesTrak's list of all active satellites, in its most wordy form. */
export const LARGEST_ELEMENTS_BYTES = 16 * 2 ** 20;
export const STALE_DAYS = 14;
/** By then, drag can have moved a low satellite's passes by minutes. */
export const USABLE_DAYS = 30;

/** Negative before their epoch, where they are no better than as long after it. */
export function ageInDays({ epochMs }: Elements, timeMs: number): number {
  return (timeMs - epochMs) / DAY_MS;
}

export function freshnessOf(elements: Elements, timeMs: number): 'fresh' | 'stale' | 'unusable' {
  const days = Math.abs(ageInDays(elements, timeMs));
  return days <= STALE_DAYS ? 'fresh' : days <= USABLE_DAYS ? 'stale' : 'unusable';
}

/** Of a satellite's sets, the one whose epoch is nearest. */
export function elementsFor(sets: readonly Elements[], norad: number, timeMs: number): Elements | null {
  let nearest: Elements | null = null;
  for (const set of sets)
    if (set.norad === norad && (!nearest || Math.abs(set.epochMs - timeMs) < Math.abs(nearest.epochMs - timeMs)))
      nearest = set;
  return nearest;
}

/** One set under the keywords of OMM (CCSDS 502.0), not yet checked, and where it stands in its file. */
interface Entry {
  place: string;
  fields: Record<string, unknown>;
}

function refuse(place: string, problem: string): never {
  throw new UsageError(`${place}: ${problem}`);
}

function describe(value: unknown): string {
  return value === undefined ? 'missing' : printable(JSON.stringify(value).slice(0, 40));
}

function numberIn({ place, fields }: Entry, key: string, least: number, most: number): number {
  const raw = fields[key];
  const value = typeof raw === 'number' ? raw : typeof raw === 'string' && raw.trim() ? Number(raw) : NaN;
  if (value >= least && value <= most) return value;
  return refuse(place, `${key} is ${describe(raw)}, and must be a number from ${least} to ${most}.`);
}

function noradIn(entry: Entry): number {
  return numberIn(entry, 'NORAD_CAT_ID', 0, 999_999_999);
}

function elementsIn(entry: Entry): Elements {
  const { EPOCH } = entry.fields;
  return {
    norad: noradIn(entry),
    epochMs:
      (typeof EPOCH === 'string' ? parseTimeMs(EPOCH) : null) ??
      refuse(entry.place, `EPOCH is ${describe(EPOCH)}, and must be a time such as 2026-02-22T22:07:30.998.`),
    meanMotion: numberIn(entry, 'MEAN_MOTION', 0.001, 20),
    eccentricity: numberIn(entry, 'ECCENTRICITY', 0, 0.9999999),
    inclination: numberIn(entry, 'INCLINATION', 0, 180),
    ascendingNode: numberIn(entry, 'RA_OF_ASC_NODE', -360, 360),
    argumentOfPericentre: numberIn(entry, 'ARG_OF_PERICENTER', -360, 360),
    meanAnomaly: numberIn(entry, 'MEAN_ANOMALY', -360, 360),
    bstar: numberIn(entry, 'BSTAR', -100, 100),
  };
}

function jsonEntries(text: string, source: string): Entry[] {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(String(error))?.[1];
    const place = position ? `${source}, line ${text.slice(0, Number(position)).split('\n').length}` : source;
    refuse(place, 'the JSON is damaged or cut short. Fetch it again.');
  }
  return [parsed].flat().map((fields, index) => ({ place: `${source}, entry ${index + 1}`, fields: { ...fields! } }));
}

interface Line {
  place: string;
  text: string;
}

function cellsOf({ text }: Line): string[] {
  const cells = text.includes('"') ? text.match(/(?<=^|,)(?:"[^"]*"|[^,"])*/g)! : text.split(',');
  return cells.map((cell) => cell.replaceAll('"', '').trim());
}

function csvEntries([header, ...rows]: Line[]): Entry[] {
  const keys = cellsOf(header);
  return rows.map((row) => {
    const cells = cellsOf(row);
    if (cells.length !== keys.length)
      refuse(row.place, `it has ${cells.length} fields, and the heading has ${keys.length}. Fetch the file again.`);
    return { place: row.place, fields: Object.fromEntries(keys.map((key, index) => [key, cells[index]])) };
  });
}

const TLE_COLUMNS = 69;
const ZERO = '0'.charCodeAt(0);
/** Its number, and then a catalogue number. A name such as "1 KUNS-PF" does not match. */
const TLE_LINE = /^[12] +[A-Z]?\d+[A-Z]? /;
/** In Alpha-5, these stand for the ten thousands from 10 up. */
const ALPHA_5 = 'ABCDEFGHJKLMNPQRSTUVWXYZ';

function checkTleLine({ place, text }: Line): void {
  if (text.length < TLE_COLUMNS || /\S/.test(text.charAt(TLE_COLUMNS)))
    refuse(place, `a line of a TLE has 69 characters, and this has ${text.length}. Copy it again, with its spaces.`);
  let sum = 0;
  for (let column = 0; column < TLE_COLUMNS - 1; column++) {
    const digit = text[column] === '-' ? 1 : text.charCodeAt(column) - ZERO;
    if (digit > 0 && digit <= 9) sum += digit;
  }
  const given = text[TLE_COLUMNS - 1];
  if (given !== String(sum % 10))
    refuse(place, `the checksum is ${printable(given)}, but the line adds up to ${sum % 10}. Fetch the TLE again.`);
}

function catalogueNumberIn({ text }: Line): string {
  return text.slice(2, 7).replace(/^[A-HJ-NP-Z]/, (letter) => String(10 + ALPHA_5.indexOf(letter)));
}

function tleEntry(first: Line, second: Line): Entry {
  const [one, two] = [first, second].map(
    ({ text }) =>
      (from: number, to: number) =>
        text.slice(from - 1, to).trim(),
  );
  if (one(3, 7) !== two(3, 7))
    refuse(second.place, 'it is of another satellite than the line before. Copy both again.');
  const [year, day] = [Number(one(19, 20)), Number(one(21, 32))];
  if (!(year >= 0 && day >= 1 && day < 368)) refuse(first.place, 'its epoch is no date. Fetch the TLE again.');
  const epochMs = Date.UTC(year + (year < 57 ? 2000 : 1900)) + (day - 1) * DAY_MS;
  return {
    place: `${first.place} and the next`,
    fields: {
      NORAD_CAT_ID: catalogueNumberIn(first),
      EPOCH: new Date(Math.round(epochMs)).toISOString(),
      BSTAR: `${one(54, 54)}.${one(55, 59) || 0}e${one(60, 61) || 0}`,
      INCLINATION: two(9, 16),
      RA_OF_ASC_NODE: two(18, 25),
      ECCENTRICITY: `.${two(27, 33).padStart(7, '0')}`,
      ARG_OF_PERICENTER: two(35, 42),
      MEAN_ANOMALY: two(44, 51),
      MEAN_MOTION: two(53, 63),
    },
  };
}

function tleEntries(data: Line[], isWanted: (norad: number) => boolean): Entry[] {
  const entries: Entry[] = [];
  for (let index = 0; index < data.length; index += 2) {
    const [first, second] = [data[index], data.at(index + 1)];
    if (first.text[0] !== '1' || second?.text[0] !== '2')
      refuse(first.place, `line ${first.text[0] === '1' ? 2 : 1} of this TLE is missing. Copy both of its lines.`);
    [first, second].forEach(checkTleLine);
    if (isWanted(Number(catalogueNumberIn(first)))) entries.push(tleEntry(first, second));
  }
  return entries;
}

/** Null for a text without any elements. */
function entriesIn(text: string, source: string, isWanted: (norad: number) => boolean): Entry[] | null {
  const wanted = (entries: Entry[]): Entry[] | null =>
    entries.length > 0 ? entries.filter((entry) => isWanted(noradIn(entry))) : null;
  if (/^\s*(\{|\[\s*[{\]])/.test(text)) return wanted(jsonEntries(text, source));
  const lines = text
    .replaceAll('\u00a0', ' ')
    .split(/\r\n?|\n/)
    .map((line, index) => ({ place: `${source}, line ${index + 1}`, text: line.trim() }))
    .filter((line) => line.text !== '' && !line.text.startsWith('#'));
  if (/NORAD_CAT_ID"?,|,"?NORAD_CAT_ID/.test(lines.at(0)?.text ?? '')) return wanted(csvEntries(lines));
  // Names are passed over: a satellite is known by its number.
  const data = lines.filter((line) => TLE_LINE.test(line.text));
  return data.length > 0 ? tleEntries(data, isWanted) : null;
}

/** Reads TLE, or OMM in JSON or CSV. `source` names the text in errors. With `norads`, gives those satellites only. */
export function parseElements(text: string, source: string, norads?: readonly number[]): Elements[] {
  const entries = entriesIn(text.replaceAll('\uFEFF', ''), source, (norad) => norads?.includes(norad) ?? true);
  if (entries) return entries.map(elementsIn);
  const start = text.trim().slice(0, 40).replace(/\s+/g, ' ');
  const content = start ? `it starts "${printable(start)}"` : 'it is empty';
  return refuse(source, `there are no orbital elements in it (${content}). Give TLE, or OMM in JSON or CSV.`);
}

export function readElementsFile(path: string, norads?: readonly number[]): Elements[] {
  return parseElements(readTextFile(path, LARGEST_ELEMENTS_BYTES, 'orbital elements'), path, norads);
}
