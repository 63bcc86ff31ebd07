import { printable } from '../../common/text.js';
import { DAY_MS } from '../../common/time.js';
import { viewOf } from '../space-packets.js';
import { EPOCH_MS, HEADER, PRIMARY_HEADER_BYTES } from './format.js';

/** The CGMS normalised geostationary projection, in degrees of scan angle. */
export interface Navigation {
  longitude: number;
  columnsPerDegree: number;
  linesPerDegree: number;
  centreColumn: number;
  centreLine: number;
}

export interface SegmentHeader {
  pictureId: number;
  number: number;
  firstColumn: number;
  firstLine: number;
  segments: number;
  width: number;
  height: number;
}

export interface FileHeaders {
  fileType: number;
  /** Without Rice coding. */
  dataBytes: number;
  encrypted: boolean;
  /** Header 6, by its keys. */
  ancillary: Map<string, string>;
  name?: string;
  timeMs?: number;
  structure?: { bitsPerPixel: number; columns: number; lines: number; compressed: boolean };
  navigation?: Navigation;
  /** The temperatures of grey levels 0 and 255. */
  kelvin?: [black: number, white: number];
  segment?: SegmentHeader;
  noaa?: { product: number; subProduct: number; packing: number };
  rice?: { pixelsPerBlock: number; linesPerPacket: number };
}

const RECORD_HEADER_BYTES = 3;
const MOST_TEXT_CHARACTERS = 200;
const MOST_ANCILLARY_FIELDS = 20;
const FACTOR_SCALE = 2 ** 16;

/** How long each record's body must be. */
const LEAST_BODY_BYTES: Partial<Record<number, number>> = {
  [HEADER.structure]: 6,
  [HEADER.navigation]: 48,
  [HEADER.time]: 7,
  [HEADER.segment]: 14,
  [HEADER.noaa]: 11,
  [HEADER.rice]: 4,
};

/** The length of all of a file's headers, from its first 16 bytes. Null if those are no primary header. */
export function headersLength(start: Uint8Array): number | null {
  const view = viewOf(start);
  const isPrimary = start[0] === HEADER.primary && view.getUint16(1) === PRIMARY_HEADER_BYTES;
  return isPrimary && view.getUint32(4) >= PRIMARY_HEADER_BYTES ? view.getUint32(4) : null;
}

/** Null if the records do not fit together. */
export function parseHeaders(bytes: Uint8Array): FileHeaders | null {
  if (bytes.length < PRIMARY_HEADER_BYTES || headersLength(bytes) !== bytes.length) return null;
  const view = viewOf(bytes);
  const dataBytes = Math.ceil(Number(view.getBigUint64(8)) / 8);
  const headers: FileHeaders = { fileType: bytes[3], dataBytes, encrypted: false, ancillary: new Map() };
  for (let at = PRIMARY_HEADER_BYTES; at < bytes.length;) {
    if (at + RECORD_HEADER_BYTES > bytes.length) return null;
    const end = at + view.getUint16(at + 1);
    if (end > bytes.length || end < at + RECORD_HEADER_BYTES + (LEAST_BODY_BYTES[bytes[at]] ?? 0)) return null;
    Object.assign(headers, readRecord(bytes[at], bytes.subarray(at + RECORD_HEADER_BYTES, end)));
    at = end;
  }
  return headers;
}

function readRecord(type: number, body: Uint8Array): Partial<FileHeaders> {
  const view = viewOf(body);
  const word = (at: number): number => view.getUint16(at);
  switch (type) {
    case HEADER.structure:
      return { structure: { bitsPerPixel: body[0], columns: word(1), lines: word(3), compressed: body[5] !== 0 } };
    case HEADER.navigation:
      return { navigation: readNavigation(body) };
    case HEADER.calibration:
      return { kelvin: readKelvin(textOf(body)) };
    case HEADER.name:
      return { name: tidy(textOf(body.subarray(0, MOST_TEXT_CHARACTERS))) };
    case HEADER.time:
      return word(1) === 0 ? {} : { timeMs: EPOCH_MS + word(1) * DAY_MS + view.getUint32(3) };
    case HEADER.ancillary:
      return { ancillary: readAncillary(body) };
    case HEADER.key:
      return { encrypted: body.some((byte) => byte !== 0) };
    case HEADER.segment: {
      const [pictureId, number, firstColumn, firstLine, segments, width, height] = [0, 2, 4, 6, 8, 10, 12].map(word);
      return { segment: { pictureId, number, firstColumn, firstLine, segments, width, height } };
    }
    case HEADER.noaa:
      return { noaa: { product: word(4), subProduct: word(6), packing: body[10] } };
    case HEADER.rice:
      return { rice: { pixelsPerBlock: body[2], linesPerPacket: body[3] } };
    default:
      return {};
  }
}

function textOf(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
}

function tidy(text: string): string {
  return printable(text.slice(0, MOST_TEXT_CHARACTERS).replace(/\0+$/, '').trim());
}

function readNavigation(body: Uint8Array): Navigation | undefined {
  const longitude = Number(/^geos\(([^)]+)\)/i.exec(textOf(body.subarray(0, 32)))?.[1]);
  const [columnFactor, lineFactor, centreColumn, centreLine] = [32, 36, 40, 44].map((at) => viewOf(body).getInt32(at));
  if (!(Math.abs(longitude) <= 360) || columnFactor === 0 || lineFactor === 0) return undefined;
  const [columnsPerDegree, linesPerDegree] = [columnFactor / FACTOR_SCALE, lineFactor / FACTOR_SCALE];
  return { longitude, columnsPerDegree, linesPerDegree, centreColumn, centreLine };
}

function readKelvin(text: string): FileHeaders['kelvin'] {
  const [black, white] = [/^0:=([\d.]+)/m, /^255:=([\d.]+)/m].map((line) => Number(line.exec(text)?.[1]));
  return /^_UNIT:=K/m.test(text) && Number.isFinite(black + white) ? [black, white] : undefined;
}

function readAncillary(body: Uint8Array): Map<string, string> {
  const fields = textOf(body.subarray(0, 10 * MOST_TEXT_CHARACTERS)).split(';', MOST_ANCILLARY_FIELDS);
  return new Map(fields.map((field) => field.split('=', 2)).map(([key, value = '']) => [tidy(key), tidy(value)]));
}
