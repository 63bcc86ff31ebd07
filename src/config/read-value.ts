import type { Static, TSchema } from '@sinclair/typebox';
import { closest, distance } from 'fastest-levenshtein';
import { UsageError } from '../common/errors.js';
import { listOf, printable } from '../common/text.js';
import { HERTZ_EXAMPLES, parseHertz } from '../common/units.js';

export type SettingPath = readonly (string | number)[];

/** A fault in one setting. Whoever knows where settings came from puts the line or the flag before `problem`. */
export class SettingError extends UsageError {
  constructor(
    readonly path: SettingPath,
    readonly problem: string,
  ) {
    super(`${path.join('.') || 'The configuration'} ${problem}`);
  }
}

/** The part of JSON Schema that settings use. */
interface Rule {
  type?: 'object' | 'array' | 'string' | 'number' | 'integer' | 'boolean';
  properties?: Record<string, Rule>;
  required?: string[];
  items?: Rule;
  anyOf?: Rule[];
  enum?: (string | number)[];
  default?: unknown;
  description?: string;
  minimum?: number;
  maximum?: number;
  minItems?: number;
  minLength?: number;
  maxLength?: number;
  pattern?: string;
  'x-unit'?: 'Hz';
  /** What `pattern` asks for, in words. */
  'x-expected'?: string;
}

const BOOLEANS = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$|^0x[0-9a-f]+$/i;

/**
 * Checks settings against their schema and fills in the defaults. Values may be text, as from a command line or YAML,
 * and become what the schema asks for: so `syncWord: 1E10` stays text, and `sampleRate: 2.4M` becomes a number.
 */
export function readValue<T extends TSchema>(schema: T, raw: unknown, path: SettingPath = []): Static<T> {
  return read(schema, raw, path);
}

function isMap(raw: unknown): raw is Record<string, unknown> {
  return typeof raw === 'object' && raw !== null && !Array.isArray(raw);
}

function quote(text: string): string {
  return `"${printable(text.slice(0, 60))}"`;
}

function suggest(given: string, choices: string[]): string {
  if (choices.length === 0) return 'Leave it out.';
  const lowered = choices.map((choice) => choice.toLowerCase());
  const nearest = closest(given.toLowerCase().slice(0, 60), lowered);
  const near = distance(given.toLowerCase().slice(0, 60), nearest) <= Math.max(2, nearest.length / 2);
  return `${near ? `Did you mean ${choices[lowered.indexOf(nearest)]}? ` : ''}Choose from ${listOf(choices, 'and')}.`;
}

function read(rule: Rule, given: unknown, path: SettingPath): unknown {
  const raw = isBlank(given) ? structuredClone(rule.default) : given;
  if (rule.anyOf) return readVariant(rule.anyOf, raw, path);
  if (rule.type === 'object') return readObject(rule, raw ?? {}, path);
  if (raw === undefined)
    throw new SettingError(path, `is missing.${rule.enum ? ` Choose ${listOf(rule.enum)}.` : ' Give it a value.'}`);
  if (rule.type === 'array') return readArray(rule, raw, path);
  if (typeof raw !== 'string' && typeof raw !== 'number' && typeof raw !== 'boolean')
    throw new SettingError(path, 'must be a single value, not a list or a map.');
  const text = String(raw).trim();
  if (text.includes('\uFFFD'))
    fail(path, `is ${quote(text)}, with a character that is not UTF-8. Save the file as UTF-8.`);
  if (/^[“”„‘’].*[“”‘’]$/.test(text))
    fail(path, `is ${text.slice(0, 1)}quoted${text.slice(-1)} with curly quotes. Use straight ones.`);
  if (rule.enum) return readChoice(rule.enum, text, path);
  if (rule.type === 'boolean')
    return BOOLEANS.get(text.toLowerCase()) ?? fail(path, `is ${quote(text)}. Give true or false.`);
  return rule.type === 'string' ? readText(rule, text, path) : readNumber(rule, text, path);
}

export function isBlank(raw: unknown): boolean {
  return raw === undefined || raw === null || raw === '';
}

function fail(path: SettingPath, problem: string): never {
  throw new SettingError(path, problem);
}

function readObject({ properties, required = [] }: Rule, raw: unknown, path: SettingPath): unknown {
  if (!isMap(raw))
    fail(path, `must be a map of settings${properties ? `, such as ${Object.keys(properties)[0]}: …` : ''}.`);
  if (!properties) return raw;
  const unknownKey = Object.keys(raw).find((key) => !Object.hasOwn(properties, key));
  if (unknownKey !== undefined) {
    // Between braces, a comma ends the value, and the rest of "2,4M" becomes a key.
    const fix = /^\d/.test(unknownKey)
      ? 'If it is the end of a number, write that without a comma, as in 2.4M.'
      : suggest(unknownKey, Object.keys(properties));
    fail([...path, printable(unknownKey.slice(0, 60))], `is not a setting. ${fix}`);
  }
  const wanted = Object.entries(properties).filter(([key]) => required.includes(key) || !isBlank(raw[key]));
  return Object.fromEntries(wanted.map(([key, rule]) => [key, read(rule, raw[key], [...path, key])]));
}

function readVariant(variants: Rule[], raw: unknown, path: SettingPath): unknown {
  const types = variants.map((variant) => variant.properties?.type.enum?.[0] ?? '');
  if (!isMap(raw)) fail(path, `must be a map with a type, such as { type: ${types[0]} }.`);
  const type = read({ enum: types }, raw.type, [...path, 'type']);
  return readObject(variants[types.findIndex((candidate) => candidate === type)], raw, path);
}

function readArray({ items = {}, minItems = 0 }: Rule, raw: unknown, path: SettingPath): unknown[] {
  if (!Array.isArray(raw)) fail(path, 'must be a list. Start each of its entries with "- ".');
  if (raw.length < minItems) fail(path, `is too short. Give at least ${minItems}.`);
  return raw.map((item, index) => read(items, item, [...path, index]));
}

function readChoice(choices: (string | number)[], text: string, path: SettingPath): string | number {
  return (
    choices.find((choice) => String(choice).toLowerCase() === text.toLowerCase()) ??
    fail(path, `cannot be ${quote(text)}. ${suggest(text, choices.map(String))}`)
  );
}

function readText(rule: Rule, text: string, path: SettingPath): string {
  const { minLength = 0, maxLength = Infinity, pattern } = rule;
  if (text.length < minLength) fail(path, `is too short. Give ${minLength} or more characters.`);
  if (text.length > maxLength) fail(path, `is too long. Give at most ${maxLength} characters.`);
  if (pattern && !new RegExp(pattern).test(text))
    fail(path, `cannot be ${quote(text)}. Give ${rule['x-expected'] ?? pattern}.`);
  return text;
}

function readNumber(rule: Rule, text: string, path: SettingPath): number {
  const { minimum = -Infinity, maximum = Infinity } = rule;
  const inHertz = rule['x-unit'] === 'Hz';
  const value = inHertz ? parseHertz(text) : DECIMAL.test(text) ? Number(text) : null;
  if (value === null || !Number.isFinite(value)) {
    fail(
      path,
      `is ${quote(text)}, which is not a number. Write it as ${inHertz ? HERTZ_EXAMPLES : 'digits, with a point before any decimals'}.`,
    );
  }
  if (value < minimum) fail(path, `is ${text}, which is too low. The least is ${minimum}.`);
  if (value > maximum) fail(path, `is ${text}, which is too high. The most is ${maximum}.`);
  if (rule.type === 'integer' && !Number.isInteger(value))
    fail(path, `is ${text}, but must be a whole number, such as ${Math.round(value)}.`);
  return value;
}
