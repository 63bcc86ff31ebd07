import { UsageError } from '../../common/errors.js';
import { FileReader, type ByteReader } from '../byte-reader.js';
import { frameBytes, type Encoding, type ValueType } from './encoding.js';

export const WAV_SIGNATURE_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;
const MOST_CHUNKS = 1000;
const LONGEST_HEADER_BYTES = 16 * 2 ** 20;
/** All that is read of a chunk: the length of the extensible format. */
const FORMAT_BYTES = 40;
const EXTENSIBLE = 0xfffe;
/** By format tag and bytes in a value. */
const TYPES: Partial<Record<string, ValueType>> = {
  '1/1': 'u8',
  '1/2': 's16',
  '1/3': 's24',
  '1/4': 's32',
  '3/4': 'f32',
  '3/8': 'f64',
};
/** Programs that write to a pipe claim about 2 or 4 GB, for want of a way to say "unknown". */
const LEAST_PLACEHOLDER_BYTES = 0x7fff0000;

export interface WavHeader {
  encoding: Encoding;
  sampleRate: number;
  /** Infinity for a pipe that is to be read to its end. */
  dataBytes: number;
}

export function isWav(start: Buffer): boolean {
  return /^(RIFF|RIFX|RF64|BW64).{4}WAVE/s.test(start.toString('latin1'));
}

type Refuse = (problem: string, fix?: string) => UsageError;

function parseFormat(body: Buffer, rateIsGiven: boolean, refuse: Refuse): Omit<WavHeader, 'dataBytes'> {
  const extensible = body.length >= 2 && body.readUInt16LE(0) === EXTENSIBLE;
  if (body.length < (extensible ? 26 : 16)) throw refuse('its format chunk is cut short');
  const [tag, channels, alignment, bits] = [extensible ? 24 : 0, 2, 12, 14].map((at) => body.readUInt16LE(at));
  const [sampleRate, byteRate] = [body.readUInt32LE(4), body.readUInt32LE(8)];
  const type = TYPES[`${tag}/${Math.ceil(bits / 8)}`];
  if (!type) {
    throw refuse(
      `its samples (format ${tag}, ${bits} bits) are not plain integers or floats`,
      'Convert it with: ffmpeg -i FILE -c:a pcm_s16le OUT.wav',
    );
  }
  const encoding = { type, channels };
  if (channels === 0 || alignment !== frameBytes(encoding))
    throw refuse(`its header contradicts itself, with ${channels} channels of ${bits} bits in ${alignment} bytes`);
  if (!rateIsGiven && (sampleRate === 0 || byteRate !== (sampleRate * alignment) % 2 ** 32)) {
    throw refuse(
      `its header contradicts itself, with ${sampleRate} samples of ${alignment} bytes in ${byteRate} bytes a second`,
      'Save it again, or give --sample-rate to decode it',
    );
  }
  return { encoding, sampleRate };
}

async function chunkStartsAt(file: FileReader, position: number, size: number): Promise<boolean> {
  const header = await file.readAt(position, CHUNK_HEADER_BYTES);
  if (header.length < CHUNK_HEADER_BYTES || !/^[\w ]{4}$/.test(header.toString('latin1', 0, 4))) return false;
  return position + CHUNK_HEADER_BYTES + header.readUInt32LE(4) <= size;
}

/** A recorder that was killed leaves a length of 0, or too short or too long. One that passed 4 GB leaves it wrapped. */
async function trueLength(reader: ByteReader, claimed: number): Promise<number> {
  const { size, position } = reader;
  if (size === null || !(reader instanceof FileReader))
    return claimed === 0 || claimed >= LEAST_PLACEHOLDER_BYTES ? Infinity : claimed;
  const present = size - position;
  if (claimed >= present) return present;
  const unwrapped = present - ((present - claimed) % 2 ** 32);
  for (const length of new Set([claimed, unwrapped])) {
    const end = position + length + (length % 2);
    if (end >= size || (await chunkStartsAt(reader, end, size))) return length;
  }
  return present;
}

/** Reads up to the first sample. `rateIsGiven` forgives a header whose rate is in doubt. */
export async function readWavHeader(reader: ByteReader, name: string, rateIsGiven = false): Promise<WavHeader> {
  const refuse: Refuse = (problem, fix = 'Copy or record it again') =>
    new UsageError(`Cannot read ${name} as WAV: ${problem}. ${fix}.`);
  const signature = await reader.take(WAV_SIGNATURE_BYTES);
  if (signature.length < WAV_SIGNATURE_BYTES) throw refuse('its header is cut short');
  if (!isWav(signature))
    throw refuse('it does not start as one', 'Convert it to WAV, or give --format if it is raw I/Q');
  if (signature.toString('latin1', 0, 4) === 'RIFX') throw refuse('it is big-endian', 'Convert it with ffmpeg or sox');
  let format: Omit<WavHeader, 'dataBytes'> | undefined;
  let longDataBytes: number | undefined;
  for (let chunks = 0; chunks < MOST_CHUNKS; chunks++) {
    const header = await reader.take(CHUNK_HEADER_BYTES);
    if (header.length < CHUNK_HEADER_BYTES) throw refuse('its header is cut short');
    const [id, length] = [header.toString('latin1', 0, 4), header.readUInt32LE(4)];
    if (id === 'data') {
      if (!format) throw refuse('no format comes before its samples');
      return {
        ...format,
        dataBytes: await trueLength(reader, length === 0xffffffff ? (longDataBytes ?? Infinity) : length),
      };
    }
    if (reader.position + length > LONGEST_HEADER_BYTES)
      throw refuse(`a chunk claims ${length} bytes, and at most 16 MiB may come before the samples`);
    const body = await reader.take(Math.min(length, FORMAT_BYTES));
    if (id === 'fmt ') format = parseFormat(body, rateIsGiven, refuse);
    if (id === 'ds64' && body.length >= 16) longDataBytes = Number(body.readBigUInt64LE(8));
    await reader.skip(length + (length % 2) - body.length);
  }
  throw refuse(`there are no samples in its first ${MOST_CHUNKS} chunks`);
}
