import { basename, extname } from 'node:path';
import type { IqFormat } from '../../common/samples.js';
import { parseHertz } from '../../common/units.js';
import { encodingOf, type Encoding, type Facts } from './encoding.js';

const EXTENSIONS = new Map<string, IqFormat>([
  ['.cu8', 'cu8'],
  ['.u8', 'cu8'],
  ['.cs8', 'cs8'],
  ['.s8', 'cs8'],
  ['.cs16', 'cs16'],
  ['.s16', 'cs16'],
  ['.cf32', 'cf32'],
  ['.f32', 'cf32'],
  ['.fc32', 'cf32'],
  ['.cfile', 'cf32'],
]);

/** Forms that are read, and converted before a receiver gets them. */
const OTHER_EXTENSIONS: [RegExp, Encoding][] = [
  [/\.(cs32|sc32|s32|ci32)$/i, { type: 's32', channels: 2 }],
  [/\.rs16$/i, encodingOf('rs16')],
  [/\.rf32$/i, encodingOf('rf32')],
];

const GQRX = /gqrx_\d{8}_\d{6}_(\d+)_(\d+)_fc\.raw$/i;
const GQRX_AUDIO = /gqrx_\d{8}_\d{6}_(\d+)\.\w+$/i;
const OSMOCOM = /-f(\d(?:\.\d+)?e\+\d\d)-s(\d(?:\.\d+)?e\+\d\d)(?!\d)/;
/** A number and the letters after it, standing alone: neither "9k6" nor the end of "2,4M" is one. */
const QUANTITY = /(?<![a-z\d]|\d[.,])(\d+(?:\.\d+)?)([a-z]+)(?![a-z\d])/gi;
/** A bare k marks a rate and a bare M a frequency, as rtl_433 has it. A bare m would be a band, in metres. */
const RATE_UNIT = /^(?:([kK])|([kKmM]?)(?:sps|SPS|Sps))$/;
const FREQUENCY_UNIT = /^(?:(M)|([kKmMgG]?)[hH][zZ])$/;

export function formatOfExtension(path: string): IqFormat | undefined {
  return EXTENSIONS.get(extname(path).toLowerCase());
}

function quantities(name: string, unit: RegExp): number[] {
  const values = new Set<number>();
  for (const [, digits, letters] of name.matchAll(QUANTITY)) {
    const match = unit.exec(letters);
    if (match) values.add(parseHertz(digits + (match[1] ?? match[2]).toUpperCase()) ?? NaN);
  }
  return [...values];
}

/** Nothing where the name gives two different values, since either could be meant. */
function onlyOf(values: number[]): number | undefined {
  return values.length === 1 && !Number.isNaN(values[0]) ? values[0] : undefined;
}

/** A name such as lrpt-72k_200k.cu8 ends in its sample rate, and the lower rate before it is the signal's. */
function sampleRateOf(name: string): number | undefined {
  const rates = quantities(name, RATE_UNIT);
  const endsInHighest = /-[\d.]+k_[\d.]+k\.\w+$/i.test(name) && rates.length === 2 && rates[1] > rates[0];
  return endsInHighest ? rates[1] : onlyOf(rates);
}

/** What the names that gqrx, SDR#, SDR++, SatDump, osmocom_fft and rtl_433 give their files tell. */
export function factsOfName(path: string): Facts {
  const name = basename(path);
  const gqrx = GQRX.exec(name);
  if (gqrx) return { encoding: encodingOf('cf32'), frequency: Number(gqrx[1]), sampleRate: Number(gqrx[2]) };
  const format = formatOfExtension(name);
  const [, frequency, sampleRate] = OSMOCOM.exec(name) ?? GQRX_AUDIO.exec(name) ?? [];
  return {
    encoding: format ? encodingOf(format) : OTHER_EXTENSIONS.find(([pattern]) => pattern.test(name))?.[1],
    sampleRate: sampleRate ? Number(sampleRate) : sampleRateOf(name),
    frequency: frequency ? Number(frequency) : onlyOf(quantities(name, FREQUENCY_UNIT)),
  };
}
