import type { OggVorbisDecoder } from '@wasm-audio-decoders/ogg-vorbis';
import { DerivedReader, FileReader, type ByteReader } from '../byte-reader.js';
import { crcOf, cutShort, damagedInPart, interleave, refusal, type FormContext, type Samples } from './form.js';

const CAPTURE_PATTERN = 'OggS';
const HEADER_BYTES = 27;
const LARGEST_PAGE_BYTES = HEADER_BYTES + 255 + 255 * 255;
const READ_BYTES = 2 ** 16;
const FIRST_PAGE = 2;
const LAST_PAGE = 4;
/** A packet is held whole until its last page. Only the comments, with a picture in them, come near this. */
const LARGEST_PACKET_BYTES = 8 * 2 ** 20;
const pageCrc = crcOf(32, 0x04c11db7);

/** RFC 3533. */
interface Page {
  bytes: Buffer;
  flags: number;
  serial: number;
  sequence: number;
  /** The lengths of its segments. One under 255 ends a packet. */
  lacing: Buffer;
  body: Buffer;
}

interface Layout {
  channels: number;
  sampleRate: number;
}

export function isOgg(start: Buffer): boolean {
  return start.toString('latin1', 0, 5) === `${CAPTURE_PATTERN}\0`;
}

/** The page at the start of `bytes`, null if there is none, and undefined if more bytes are needed to tell. */
function parsePage(bytes: Buffer): Page | null | undefined {
  if (bytes.length < HEADER_BYTES || bytes.length < HEADER_BYTES + bytes[26]) return undefined;
  const lacing = bytes.subarray(HEADER_BYTES, HEADER_BYTES + bytes[26]);
  const bodyAt = HEADER_BYTES + lacing.length;
  const end = lacing.reduce((sum, length) => sum + length, bodyAt);
  if (bytes.length < end) return undefined;
  const crc = pageCrc(bytes.subarray(26, end), pageCrc(Buffer.alloc(4), pageCrc(bytes.subarray(0, 22))));
  if (crc !== bytes.readUInt32LE(22)) return null;
  const [serial, sequence] = [bytes.readUInt32LE(14), bytes.readUInt32LE(18)];
  return {
    bytes: bytes.subarray(0, end),
    flags: bytes[5],
    serial,
    sequence,
    lacing,
    body: bytes.subarray(bodyAt, end),
  };
}

/** The pages that pass their checksum, which the decoder does not look at. */
async function* pagesOf(reader: ByteReader): AsyncGenerator<Page, void> {
  let held = Buffer.alloc(0);
  for (let ended = false; !ended;) {
    const piece = await reader.next(READ_BYTES);
    ended = piece.length === 0;
    held = Buffer.concat([held, piece]);
    for (;;) {
      const at = held.indexOf(CAPTURE_PATTERN);
      held = held.subarray(at < 0 ? 1 - CAPTURE_PATTERN.length : at);
      const page = parsePage(held);
      if (at < 0 || (page === undefined && !ended)) break;
      held = held.subarray(page?.bytes.length ?? 1);
      if (page) yield page;
    }
  }
}

/** From Vorbis's identification header. */
function layoutOf({ flags, body }: Page): Layout | null {
  const isVorbis = flags & FIRST_PAGE && body.length >= 16 && body.toString('latin1', 0, 7) === '\x01vorbis';
  return isVorbis ? { channels: body[11], sampleRate: body.readUInt32LE(12) } : null;
}

/** Decodes one logical stream, from the page that starts it. */
async function* decodeStream(
  first: Page,
  pages: AsyncGenerator<Page, void>,
  decoder: OggVorbisDecoder,
  { name, warn }: FormContext,
): AsyncGenerator<Buffer> {
  let packetBytes = 0;
  let expected = first.sequence;
  for (let page: Page | void = first; ; page = (await pages.next()).value) {
    if (page && page.serial !== first.serial) continue;
    if (page && page.sequence !== expected) warn(damagedInPart(name, 'Ogg pages are missing or fail their checksum'));
    packetBytes = page?.lacing.every((length) => length === 255) ? packetBytes + page.body.length : 0;
    if (packetBytes > LARGEST_PACKET_BYTES) throw new RangeError('A packet has no end.');
    const last = !page || page.flags & LAST_PAGE;
    const parts = [...(page ? [await decoder.decode(page.bytes)] : []), ...(last ? [await decoder.flush()] : [])];
    for (const { channelData, samplesDecoded } of parts)
      if (samplesDecoded > 0) yield interleave(channelData, samplesDecoded);
    if (!page) return warn(cutShort(name, 'Ogg stream'));
    if (last) return;
    expected = page.sequence + 1;
  }
}

/** Files that were joined are a chain of streams. */
async function* decodeChain(
  first: Page,
  pages: AsyncGenerator<Page, void>,
  layout: Layout,
  context: FormContext,
): AsyncGenerator<Buffer> {
  const { name, warn } = context;
  const { OggVorbisDecoder } = await import('@wasm-audio-decoders/ogg-vorbis');
  const decoder = new OggVorbisDecoder();
  await decoder.ready;
  try {
    for (let page: Page | void = first; page; page = (await pages.next()).value) {
      const own = layoutOf(page);
      if (!own) continue;
      if (own.channels !== layout.channels || own.sampleRate !== layout.sampleRate)
        return warn(`${name} goes on at another rate or with other channels, and is read up to there.`);
      yield* decodeStream(page, pages, decoder, context);
    }
  } catch (error) {
    if (error instanceof Error && 'syscall' in error) throw error;
    warn(`${name} is damaged: its Vorbis stream cannot be decoded to its end. Copy or download it again.`);
  } finally {
    decoder.free();
  }
}

/** The last page tells how many samples came before it. */
async function lengthOf(reader: ByteReader, serial: number): Promise<number | undefined> {
  if (!(reader instanceof FileReader) || reader.size === null) return undefined;
  const tail = await reader.readAt(Math.max(0, reader.size - LARGEST_PAGE_BYTES), LARGEST_PAGE_BYTES);
  const page = parsePage(tail.subarray(Math.max(0, tail.lastIndexOf(CAPTURE_PATTERN))));
  return page?.serial === serial && page.flags & LAST_PAGE ? Number(page.bytes.readBigUInt64LE(6)) : undefined;
}

export async function openOgg(reader: ByteReader, context: FormContext): Promise<Samples> {
  const refuse = (problem: string, fix?: string): Error => refusal(context.name, 'Ogg Vorbis', problem, fix);
  const pages = pagesOf(reader);
  let page = (await pages.next()).value;
  if (!page || !(page.flags & FIRST_PAGE)) throw refuse('its header is damaged or cut short');
  // The first pages of all its streams come first, and a picture's or an index's may be among them.
  while (page && page.flags & FIRST_PAGE && !layoutOf(page)) page = (await pages.next()).value;
  const layout = page && layoutOf(page);
  if (!page || !layout) throw refuse('it holds another codec, such as Opus', 'Convert it with: ffmpeg -i FILE OUT.wav');
  return {
    reader: new DerivedReader(reader, decodeChain(page, pages, layout, context)),
    header: {
      encoding: { type: 'f32', channels: layout.channels },
      sampleRate: layout.sampleRate,
      dataBytes: Infinity,
      totalSamples: await lengthOf(reader, page.serial),
      mayBeAudio: true,
    },
  };
}
