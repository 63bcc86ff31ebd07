import type { Fact } from '../widgets/tables.js';
import { capitalised, count, UNKNOWN } from './format.js';

/** Names in the API end in their unit. */
const UNITS: Record<string, string> = { Hz: ' Hz', Db: ' dB', Dbfs: ' dBFS', Ppm: ' ppm', Seconds: ' s', Degrees: '°' };
const UNIT_ENDING = new RegExp(`(?<=[a-z\\d])(${Object.keys(UNITS).join('|')})$`);
const SPELLINGS = new Map([
  ['esn0', 'Es/N0'],
  ['crc', 'CRC'],
  ['pid', 'PID'],
  ['nrzm', 'NRZ-M'],
]);

/** "carrierOffsetHz" becomes "carrier offset". A key that is data, such as a callsign, stays as it is. */
function wordsOf(name: string): string {
  if (!/^[a-z][A-Za-z\d]*$/.test(name)) return name;
  const words = name.replace(UNIT_ENDING, '').split(/(?=[A-Z])/);
  return words.map((word) => SPELLINGS.get(word.toLowerCase()) ?? word.toLowerCase()).join(' ');
}

function valueText(name: string, value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value === 'number') {
    const digits = Number.isInteger(value) ? count(value) : String(Number(value.toPrecision(7)));
    return digits.replace(/^-/, '−') + (UNITS[UNIT_ENDING.exec(name)?.[0] ?? ''] ?? '');
  }
  if (typeof value !== 'object' || value === null) return UNKNOWN;
  if (Array.isArray(value)) return value.map((item) => valueText(name, item)).join('; ') || 'none';
  const parts = Object.entries(value).map(([key, item]) => `${wordsOf(key)} ${valueText(key, item)}`);
  return parts.join(', ') || 'none';
}

/** Any object as labels and values, so that the fields of a new mode show without a change to the page. */
export function describeFields(fields: object): Fact[] {
  return Object.entries(fields).map(([name, value]) => [capitalised(wordsOf(name)), valueText(name, value)]);
}
