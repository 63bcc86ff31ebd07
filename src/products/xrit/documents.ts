// Files that are no raster: texts, charts in formats such as GIF, and ZIPs of either.
import { createRequire } from 'node:module';
import type { ReceivedFile } from '../../common/pictures.js';
import { printable } from '../../common/text.js';
import { dayFolder, safeName } from '../paths.js';
import { MOST_FILE_BYTES, MOST_ZIP_ENTRIES } from './limits.js';

/** By a file's first bytes, the extensions that it may have. The first is given to a name that has none of them. */
const SIGNATURES: [start: string, extensions: string[]][] = [
  ['GIF87a', ['gif']],
  ['GIF89a', ['gif']],
  ['\xff\xd8\xff', ['jpg', 'jpeg']],
  ['\x89PNG\r\n\x1a\n', ['png']],
];
const ZIP_SIGNATURE = 'PK\x03\x04';
/** Deflate packs at most 1,032 to 1, so one step cannot overshoot the limit by much. */
const UNZIP_STEP_BYTES = 1024;

function startsWith(bytes: Uint8Array, start: string): boolean {
  return String.fromCharCode(...bytes.subarray(0, start.length)) === start;
}

/** The files that one from the air amounts to, or why it is refused. */
export function documentsOf(name: string, bytes: Uint8Array, timeMs: number): ReceivedFile[] | string {
  const entries = startsWith(bytes, ZIP_SIGNATURE) ? unzip(bytes) : [{ name, bytes }];
  return typeof entries === 'string' ? entries : entries.map((entry) => documentOf(entry.name, entry.bytes, timeMs));
}

/** The extension follows the content and never the name, so that nothing from the air is opened as a page or run. */
function documentOf(sentName: string, bytes: Uint8Array, timeMs: number): ReceivedFile {
  const title = printable(sentName.slice(0, 200)).replace(/\.[lh]rit$/i, '');
  const chartExtensions = SIGNATURES.find(([start]) => startsWith(bytes, start))?.[1];
  const extensions = chartExtensions ?? [startsWith(bytes, ZIP_SIGNATURE) ? 'zip' : 'txt'];
  let name = safeName(title || `unnamed_${timeMs}`);
  if (!extensions.some((extension) => name.toLowerCase().endsWith(`.${extension}`))) name += `.${extensions[0]}`;
  const time = new Date(timeMs).toISOString();
  return {
    path: `${chartExtensions ? 'charts' : 'texts'}/${dayFolder(timeMs)}/${name}`,
    bytes: new Uint8Array(bytes),
    chart: chartExtensions
      ? { kind: 'chart', satellite: null, channel: null, region: null, title: title || 'Chart', time, receivedRatio: 1 }
      : null,
  };
}

/** It counts what comes out, and believes no size that the ZIP states. */
function unzip(bytes: Uint8Array): { name: string; bytes: Uint8Array }[] | string {
  const { Unzip, UnzipInflate } = createRequire(import.meta.url)('fflate') as typeof import('fflate');
  const entries: { name: string; parts: Uint8Array[]; isWhole: boolean }[] = [];
  let totalBytes = 0;
  const reader = new Unzip((file) => {
    const entry = { name: file.name, parts: [] as Uint8Array[], isWhole: false };
    entries.push(entry);
    file.ondata = (error, part, isLast) => {
      if (error) throw error;
      totalBytes += part.length;
      entry.parts.push(part);
      entry.isWhole = isLast;
    };
    file.start();
  });
  reader.register(UnzipInflate);
  try {
    for (let at = 0; at < bytes.length; at += UNZIP_STEP_BYTES) {
      reader.push(bytes.subarray(at, at + UNZIP_STEP_BYTES), at + UNZIP_STEP_BYTES >= bytes.length);
      if (totalBytes > MOST_FILE_BYTES || entries.length > MOST_ZIP_ENTRIES) return 'its ZIP unpacks to too much';
    }
  } catch {
    return 'its ZIP is damaged';
  }
  if (entries.length === 0 || entries.some(({ isWhole }) => !isWhole)) return 'its ZIP is damaged';
  return entries
    .filter(({ name }) => !name.endsWith('/'))
    .map(({ name, parts }) => ({ name, bytes: Buffer.concat(parts) }));
}
