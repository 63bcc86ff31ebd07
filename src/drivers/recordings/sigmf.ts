import { existsSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { UsageError } from '../../common/errors.js';
import { packageVersion } from '../../common/package-files.js';
import type { SampleFormat } from '../../common/samples.js';
import { readTextFile } from '../../common/text-file.js';
import { printable } from '../../common/text.js';
import type { Encoding, Facts, ValueType } from './encoding.js';
import { formatOfExtension } from './file-name.js';

export const SIGMF_EXTENSION = /\.sigmf-(meta|data)$/i;
export const LARGEST_META_BYTES = 16 * 2 ** 20;
const DATATYPE = /^([cr])(u8|i8|i16|i32|f32|f64)(?:_([lb])e)?$/;
const DATATYPES: Record<SampleFormat, string> = {
  cu8: 'cu8',
  cs8: 'ci8',
  cs16: 'ci16_le',
  cf32: 'cf32_le',
  rf32: 'rf32_le',
};

export interface SigmfHeader extends Facts {
  /** The name of the file of samples, where it is not the usual one. */
  dataset?: string;
  headerBytes: number;
  trailingBytes: number;
}

type Fields = Record<string, unknown>;

function fieldsOf(value: unknown): Fields | undefined {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as Fields) : undefined;
}

function shown(value: unknown): string {
  return typeof value === 'object' && value !== null
    ? 'a list or a map'
    : printable(String(JSON.stringify(value)).slice(0, 40));
}

function encodingOfDatatype(datatype: unknown): Encoding | undefined {
  const [, kind, type, order] = (typeof datatype === 'string' && DATATYPE.exec(datatype)) || [];
  const wide = type && !type.endsWith('8');
  if (!type || (wide && !order)) return undefined;
  return {
    type: type.replace('i', 's') as ValueType,
    channels: kind === 'c' ? 2 : 1,
    bigEndian: wide ? order === 'b' : false,
  };
}

export function parseSigmf(text: string, name: string): SigmfHeader {
  const refuse = (problem: string, fix = 'Correct it'): UsageError =>
    new UsageError(`Cannot read ${name} as SigMF: ${problem}. ${fix}.`);
  let document: Fields | undefined;
  try {
    document = fieldsOf(JSON.parse(text));
  } catch {
    throw refuse('it is not JSON, or is cut short', 'Correct it, or copy it again');
  }
  const global = fieldsOf(document?.global);
  if (!global) throw refuse('it has no "global" object');
  const captures = (Array.isArray(document?.captures) ? document.captures : []).map((entry) => fieldsOf(entry) ?? {});
  const number = (fields: Fields | undefined, key: string, valid = Number.isFinite): number | undefined => {
    const value = fields?.[key] ?? undefined;
    if (value === undefined || (typeof value === 'number' && valid(value) && value >= 0)) return value;
    throw refuse(`${key} cannot be ${shown(value)}`, 'Give a plain number');
  };
  const encoding = encodingOfDatatype(global['core:datatype']);
  if (!encoding) {
    throw refuse(
      `core:datatype is ${shown(global['core:datatype'])}`,
      'It must be cu8 or ci8, or ci16, ci32, cf32 or cf64 with _le or _be, or one of those with r for real',
    );
  }
  if ((number(global, 'core:num_channels') ?? 1) !== 1)
    throw refuse('it does not have exactly one channel', 'Save the wanted channel on its own');
  if (captures.slice(1).some((capture) => number(capture, 'core:header_bytes')))
    throw refuse('it has headers among its samples', 'Save it as a conforming dataset');
  const dataset = global['core:dataset'] ?? undefined;
  if (dataset !== undefined && (typeof dataset !== 'string' || !/^[^/\\\p{Cc}]+$/u.test(dataset)))
    throw refuse(`core:dataset cannot be ${shown(dataset)}`, 'It must name a file in the same folder');
  return {
    encoding,
    sampleRate: number(global, 'core:sample_rate'),
    frequency: number(captures[0], 'core:frequency'),
    dataset,
    headerBytes: number(captures[0], 'core:header_bytes', Number.isSafeInteger) ?? 0,
    trailingBytes: number(global, 'core:trailing_bytes', Number.isSafeInteger) ?? 0,
  };
}

/** Where the description of a file of samples belongs. Only a known extension is replaced: "137.5M" has none. */
export function metaPathOf(path: string): string {
  const known = SIGMF_EXTENSION.test(path) || formatOfExtension(path) || /\.(raw|iq|bin|dat)$/i.test(path);
  return `${known ? path.slice(0, -extname(path).length) : path}.sigmf-meta`;
}

export function dataPathOf(metaPath: string): string {
  return metaPath.replace(/meta$/i, (meta) => (meta === 'META' ? 'DATA' : 'data'));
}

/** Takes either file of a recording, its bare name, or a raw file that a description beside it names. */
export function findSigmf(path: string): { dataPath: string; header: SigmfHeader } | null {
  const isMeta = /\.sigmf-meta$/i.test(path);
  const metaPath = isMeta ? path : metaPathOf(path);
  if (!isMeta && !existsSync(metaPath)) return null;
  const header = parseSigmf(readTextFile(metaPath, LARGEST_META_BYTES, 'a SigMF description'), metaPath);
  const dataPath = header.dataset ? join(dirname(metaPath), header.dataset) : dataPathOf(metaPath);
  const isBareName = metaPath === `${path}.sigmf-meta` && !existsSync(path);
  return isMeta || isBareName || basename(dataPath) === basename(path) ? { dataPath, header } : null;
}

export interface SigmfDescription {
  format: SampleFormat;
  sampleRate: number;
  frequency?: number | null;
  description: string;
  started?: Date;
}

export function formatSigmf(dataPath: string, about: SigmfDescription): string {
  const global = {
    'core:version': '1.2.0',
    'core:datatype': DATATYPES[about.format],
    'core:sample_rate': about.sampleRate,
    'core:dataset': dataPath.endsWith('.sigmf-data') ? undefined : basename(dataPath),
    'core:description': about.description,
    'core:recorder': `phaselock ${packageVersion()}`,
  };
  const capture = {
    'core:sample_start': 0,
    'core:frequency': about.frequency ?? undefined,
    'core:datetime': about.started?.toISOString(),
  };
  return `${JSON.stringify({ global, captures: [capture], annotations: [] }, null, 2)}\n`;
}
