import { DerivedReader, type ByteReader } from '../byte-reader.js';
import { crcOf, cutShort, damagedInPart, interleave, refusal, type FormContext, type Samples } from './form.js';

// RFC 9639. Frames are found here, since the decoder's own search drops half a megabyte after a damaged one.
const MARKER = 'fLaC';
const BLOCK_HEADER_BYTES = 4;
const STREAM_INFO_BYTES = 34;
const LAST_BLOCK = 0x80;
const MOST_BLOCKS = 1000;
const LONGEST_FRAME_HEADER_BYTES = 16;
/** 65,535 samples in two channels of 32 bits, stored as they are, and to spare. */
const LARGEST_FRAME_BYTES = 2 ** 20;
/** Audio looks like a frame header once in megabytes, so a true start is among the last few. */
const MOST_OPEN_STARTS = 4;
const READ_BYTES = 2 ** 16;
const ID3V1_BYTES = 128;
const ID3V2_HEADER_BYTES = 10;
const headerCrc = crcOf(8, 0x07);
const frameCrc = crcOf(16, 0x8005);

interface Frame {
  bytes: Buffer;
  afterDamage: boolean;
}

export function isFlac(start: Buffer): boolean {
  return start.toString('latin1', 0, 4) === MARKER && (start[4] & ~LAST_BLOCK) === 0;
}

/** Some taggers put an ID3v2 tag before the marker. Its length has seven bits in each byte. */
export async function skipId3(reader: ByteReader): Promise<void> {
  const tag = await reader.peek(ID3V2_HEADER_BYTES);
  if (tag.toString('latin1', 0, 3) === 'ID3')
    await reader.skip(ID3V2_HEADER_BYTES + tag.subarray(6).reduce((sum, byte) => 128 * sum + byte, 0));
}

function isFrameHeader(bytes: Buffer, at: number): boolean {
  if ((bytes[at + 1] & 0xfe) !== 0xf8) return false;
  const [sizeCode, rateCode] = [bytes[at + 2] >> 4, bytes[at + 2] & 15];
  // The frame's number is coded as UTF-8 is, with its length in the leading ones.
  const numberBytes = Math.max(1, Math.clz32(~(bytes[at + 4] << 24)));
  const sizeBytes = sizeCode === 6 ? 1 : sizeCode === 7 ? 2 : 0;
  const rateBytes = rateCode === 12 ? 1 : rateCode > 12 ? 2 : 0;
  const end = at + 4 + numberBytes + sizeBytes + rateBytes;
  return sizeCode !== 0 && rateCode !== 15 && headerCrc(bytes.subarray(at, end)) === bytes[end];
}

/**
 * A frame does not tell its length. It runs from a header to a later one at which its checksum comes out.
 * Returns whether the stream ended with a whole frame.
 */
async function* framesOf(reader: ByteReader): AsyncGenerator<Frame, boolean> {
  let held = Buffer.alloc(0);
  let starts: number[] = [];
  let searched = 0;
  let lost = false;
  const frameTo = (end: number): Frame | undefined => {
    const start = starts.find((candidate) => end > candidate && frameCrc(held.subarray(candidate, end)) === 0);
    return start === undefined ? undefined : { bytes: held.subarray(start, end), afterDamage: lost || start > 0 };
  };
  for (let ended = false; !ended;) {
    const piece = await reader.next(READ_BYTES);
    ended = piece.length === 0;
    held = Buffer.concat([held, piece]);
    const searchable = (): number => Math.max(0, held.length - (ended ? 0 : LONGEST_FRAME_HEADER_BYTES));
    for (let at; (at = held.indexOf(0xff, searched)) >= 0 && at < searchable();) {
      searched = at + 1;
      if (!isFrameHeader(held, at)) continue;
      const frame = frameTo(at);
      if (frame) {
        [held, starts, searched, lost] = [held.subarray(at), [0], 1, false];
        yield frame;
      } else starts = [...starts, at].slice(-MOST_OPEN_STARTS);
    }
    searched = Math.max(searched, searchable());
    const excess = held.length - LARGEST_FRAME_BYTES;
    if (excess > 0) {
      starts = starts.flatMap((start) => (start >= excess ? start - excess : []));
      [held, searched, lost] = [held.subarray(excess), searched - excess, true];
    }
  }
  const last = frameTo(held.length) ?? frameTo(held.length - ID3V1_BYTES);
  if (last) yield last;
  return last !== undefined || held.length === 0;
}

async function* decode(
  reader: ByteReader,
  streamInfo: Buffer,
  { channels, totalSamples }: { channels: number; totalSamples: number },
  { name, warn }: FormContext,
): AsyncGenerator<Buffer> {
  const { FLACDecoder } = await import('@wasm-audio-decoders/flac');
  const decoder = new FLACDecoder();
  await decoder.ready;
  const frames = framesOf(reader);
  // A frame may leave its rate and its width to the stream's header, so the decoder is given that first.
  const header = Buffer.concat([Buffer.from(MARKER), Buffer.of(LAST_BLOCK, 0, 0, STREAM_INFO_BYTES), streamInfo]);
  let [samples, damaged] = [0, false];
  try {
    await decoder.decodeFrames([header]);
    let frame = await frames.next();
    for (; !frame.done; frame = await frames.next()) {
      const { bytes, afterDamage } = frame.value;
      // The decoder would print its own complaint about the gap in the frames' numbers.
      if (afterDamage) await decoder.reset().then(() => decoder.decodeFrames([header]));
      const { channelData, samplesDecoded } = await decoder.decodeFrames([bytes]);
      const fits = channelData.length === channels;
      damaged ||= afterDamage || !fits;
      if (damaged) warn(damagedInPart(name, 'FLAC frames fail their checksum'));
      samples += samplesDecoded;
      if (fits) yield interleave(channelData, samplesDecoded);
    }
    if (!frame.value || (samples < totalSamples && !damaged)) warn(cutShort(name, 'FLAC stream'));
  } finally {
    decoder.free();
  }
}

export async function openFlac(reader: ByteReader, context: FormContext): Promise<Samples> {
  const refuse = (): Error => refusal(context.name, 'FLAC', 'its header is damaged or cut short');
  await reader.skip(MARKER.length);
  let streamInfo: Buffer | undefined;
  for (let blocks = 0, last = false; !last; blocks++) {
    const block = await reader.take(BLOCK_HEADER_BYTES);
    if (block.length < BLOCK_HEADER_BYTES || blocks === MOST_BLOCKS) throw refuse();
    last = block[0] >= LAST_BLOCK;
    if (streamInfo) await reader.skip(block.readUIntBE(1, 3));
    else streamInfo = await reader.take(STREAM_INFO_BYTES);
  }
  if (streamInfo?.length !== STREAM_INFO_BYTES) throw refuse();
  // 20 bits of rate, 3 of channels, 5 of width, and 36 of length, which is 0 if it is unknown.
  const sampleRate = streamInfo.readUIntBE(10, 3) >> 4;
  const channels = ((streamInfo[12] >> 1) & 7) + 1;
  const totalSamples = streamInfo.readUIntBE(13, 5) % 2 ** 36;
  return {
    reader: new DerivedReader(reader, decode(reader, streamInfo, { channels, totalSamples }, context)),
    header: {
      encoding: { type: 'f32', channels },
      sampleRate,
      dataBytes: Infinity,
      totalSamples: totalSamples || undefined,
      mayBeAudio: true,
    },
  };
}
