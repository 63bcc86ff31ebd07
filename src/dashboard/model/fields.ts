import type { Fact } from '../widgets/tables.js';
import { capitalised, count, UNKNOWN } from './format.js';

/** Names in the API end in their unit. */
const UNITS: Record<string, string> = { Hz: 'Hz', Db: 'dB', Dbfs: 'dBFS', Ppm: 'ppm', Seconds: 's', Degrees: '°' };
const UNIT_ENDING = new RegExp(`(${Object.keys(UNITS).join('|')})$`);
const SPELLINGS: Record<string, string> = { esn0: 'Es/N0', crc: 'CRC', nrzm: 'NRZ-M' };

function wordsOf(name: string): string {
  return name
    .replace(UNIT_ENDING, '')
    .split(/(?=[A-Z])/)
    .map((word) => SPELLINGS[word.toLowerCase()] ?? word.toLowerCase())
    .join(' ');
}

function valueText(name: string, value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (Array.isArray(value)) return value.map((item) => valueText(name, item)).join(', ') || 'none';
  if (typeof value !== 'number') return value === null ? UNKNOWN : JSON.stringify(value);
  const digits = Number.isInteger(value) ? count(value) : String(Number(value.toPrecision(4)));
  return `${digits.replace(/^-/, '−')} ${UNITS[UNIT_ENDING.exec(name)?.[0] ?? ''] ?? ''}`.trim();
}

/** Any object as labels and values, so that the fields of a new mode show without a change to the page. */
export function describeFields(fields: object): Fact[] {
  return Object.entries(fields).flatMap(([name, value]: [string, unknown]): Fact[] =>
    typeof value === 'object' && value !== null && !Array.isArray(value)
      ? describeFields(value)
      : [[capitalised(wordsOf(name)), valueText(name, value)]],
  );
}
