import { printable } from '../../common/text.js';
import { DerivedReader, type ByteReader } from '../byte-reader.js';
import { frameBytes } from './encoding.js';
import { cutShort, refusal, type FormContext, type Samples } from './form.js';
import { LARGEST_META_BYTES, parseSigmf, type SigmfHeader } from './sigmf.js';

export const TAR_BLOCK_BYTES = 512;
const FORM = 'a SigMF archive';
const MOST_MEMBERS = 10_000;
const LARGEST_EXTENDED_HEADER_BYTES = 2 ** 16;
/** macOS adds a `._` twin of each file. */
const MEMBER = /^((?:.*\/)?(?!\._)[^/]*)\.sigmf-(meta|data)$/is;

interface Member {
  path: string;
  size: number;
}

const textOf = (field: Buffer): string => field.toString().replace(/\0.*/s, '');

/** Octal, or from 8 GiB on binary with the top bit set. */
function numberOf(field: Buffer): number {
  return field[0] === 0x80 ? Number(field.readBigUInt64BE(field.length - 8)) : parseInt(textOf(field), 8);
}

/** A tar header holds the sum of its own bytes, with spaces in the place of the sum. */
export function isTar(start: Buffer): boolean {
  if (start.length < TAR_BLOCK_BYTES || start.toString('latin1', 257, 262) !== 'ustar') return false;
  const block = Buffer.from(start.subarray(0, TAR_BLOCK_BYTES)).fill(' ', 148, 156);
  return block.reduce((sum, byte) => sum + byte, 0) === numberOf(start.subarray(148, 156));
}

/** The files in a POSIX, pax or GNU tar, each with the reader at its first byte. Returns why it ended early, if it did. */
async function* membersOf(reader: ByteReader): AsyncGenerator<Member, string | null> {
  let extended: Partial<Member> = {};
  for (let count = 0; count < MOST_MEMBERS; count++) {
    const block = await reader.take(TAR_BLOCK_BYTES);
    if (block.length < TAR_BLOCK_BYTES) return 'it is cut short';
    if (block.every((byte) => byte === 0)) return null;
    const size = extended.size ?? numberOf(block.subarray(124, 136));
    if (!isTar(block) || !Number.isSafeInteger(size) || size < 0) return 'a header in it is damaged';
    const end = reader.position + Math.ceil(size / TAR_BLOCK_BYTES) * TAR_BLOCK_BYTES;
    const kind = block.toString('latin1', 156, 157);
    if (kind === 'x' || kind === 'L') {
      const body = await reader.take(Math.min(size, LARGEST_EXTENDED_HEADER_BYTES));
      const value = (key: string): string | undefined => new RegExp(`^\\d+ ${key}=(.*)$`, 'm').exec(String(body))?.[1];
      extended =
        kind === 'L' ? { path: textOf(body) } : { path: value('path'), size: Number(value('size')) || undefined };
    } else {
      const folder = block[262] === 0 ? textOf(block.subarray(345, 500)) : '';
      const path = extended.path ?? `${folder && `${folder}/`}${textOf(block.subarray(0, 100))}`;
      if (kind === '0' || kind === '\0') yield { path, size };
      extended = {};
    }
    await reader.skip(end - reader.position);
  }
  return `it has more than ${MOST_MEMBERS} files`;
}

async function* bytesOf(reader: ByteReader, size: number, { name, warn }: FormContext): AsyncGenerator<Buffer> {
  for (let left = size; left > 0;) {
    const piece = await reader.next(left);
    if (piece.length === 0) return warn(cutShort(name, 'archive'));
    left -= piece.length;
    yield piece;
  }
  // gzip tells of damage only at its end.
  if (reader.size === null) await reader.skip(Infinity);
}

/**
 * The first recording in a `.sigmf` archive. Its samples often come before their description, and are then reached by
 * reading it again from the start, which `rewind` does. A pipe has none.
 */
export async function openSigmfArchive(
  first: ByteReader,
  context: FormContext,
  rewind?: () => Promise<ByteReader>,
): Promise<Samples> {
  const { name, flags, warn } = context;
  let reader = first;
  let stem: string | undefined;
  let description: SigmfHeader | undefined;
  let data: { position: number; size: number } | undefined;
  let fault: string | null = null;
  for (const members = membersOf(reader); !data || (!description && rewind);) {
    const { done, value } = await members.next();
    if (done) {
      fault = value;
      break;
    }
    const [, ownStem, part] = MEMBER.exec(value.path) ?? [];
    if (!part || ownStem !== (stem ??= ownStem)) continue;
    if (part.toLowerCase() === 'data') data = { position: reader.position, size: value.size };
    else if (value.size > LARGEST_META_BYTES) throw refusal(name, FORM, 'its description is larger than 16 MiB');
    else {
      const text = await reader.take(value.size);
      if (text.length === value.size) description = parseSigmf(new TextDecoder().decode(text), name);
    }
  }
  if (!data) throw refusal(name, FORM, `${fault ? `${fault}, and ` : ''}it holds no .sigmf-data file`);
  if (!description) {
    const problem = rewind
      ? `${fault ? `${fault}, and ` : ''}it holds no ${printable(stem ?? '')}.sigmf-meta`
      : 'its samples come before their description, and a pipe cannot be read twice';
    if (!flags.encoding || !flags.sampleRate)
      throw refusal(name, FORM, problem, 'Give --format and --sample-rate to decode the samples');
    if (fault) warn(`The archive ${name} is read without its description: ${fault}.`);
  }
  if (rewind && reader.position !== data.position) await (reader = await rewind()).skip(data.position);
  const { headerBytes = 0, trailingBytes = 0, ...facts } = description ?? {};
  await reader.skip(headerBytes);
  const dataBytes = Math.max(0, data.size - headerBytes - trailingBytes);
  const encoding = flags.encoding ?? description?.encoding;
  return {
    reader: new DerivedReader(reader, bytesOf(reader, dataBytes, context)),
    header: { ...facts, dataBytes: Infinity, totalSamples: encoding && Math.floor(dataBytes / frameBytes(encoding)) },
  };
}
