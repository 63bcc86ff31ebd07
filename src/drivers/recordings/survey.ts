import { ChannelSurvey } from './channel-use.js';
import { Converter, encodingOf, frameBytes, toFloats, type Encoding } from './encoding.js';
import type { Samples } from './form.js';
import type { Unpacker } from './unpack.js';

/** At 48 kS/s: 44 s of sound are listened to, after up to 46 minutes of silence. */
const MOST_HEARD_SAMPLES = 2 ** 21;
const MOST_SAMPLES = 2 ** 27;
/** What is read of a pipe must be kept, and holds up the start. */
const MOST_PIPE_BYTES = 16 * 2 ** 20;
const PIPE_MS = 2000;

function add(survey: ChannelSurvey, bytes: Buffer, encoding: Encoding): void {
  // A long silence is passed over without being converted.
  if (bytes.length > 8 && bytes.subarray(8).equals(bytes.subarray(0, -8))) return;
  const converter = new Converter(encoding);
  const converted = converter.convert(Buffer.from(bytes));
  const native = encodingOf(converter.format);
  const floats = new Float32Array((2 * converted.length) / frameBytes(native));
  toFloats(native.type, converted, floats);
  survey.add(floats);
}

/** Listens to the start of a file, through a reader of its own. */
export async function surveyFile(file: Unpacker, encoding: Encoding, sampleRate: number): Promise<ChannelSurvey> {
  const survey = new ChannelSurvey(sampleRate);
  try {
    const { reader, header } = await file.open();
    let left = Math.min(header.dataBytes, MOST_SAMPLES * frameBytes(encoding));
    while (left > 0 && survey.heardSamples < MOST_HEARD_SAMPLES) {
      const bytes = await reader.take(Math.min(left, survey.blockSamples * frameBytes(encoding)));
      left = bytes.length === 0 ? 0 : left - bytes.length;
      add(survey, bytes, encoding);
    }
  } finally {
    await file.close();
  }
  return survey;
}

/** Listens to the start of a pipe, and leaves it to be read again. */
export async function surveyPipe(
  { reader, header }: Samples,
  encoding: Encoding,
  sampleRate: number,
): Promise<ChannelSurvey> {
  const survey = new ChannelSurvey(sampleRate);
  const bytes = await reader.peek(Math.min(header.dataBytes, MOST_PIPE_BYTES), AbortSignal.timeout(PIPE_MS));
  const blockBytes = survey.blockSamples * frameBytes(encoding);
  for (let at = 0; at < bytes.length; at += blockBytes) add(survey, bytes.subarray(at, at + blockBytes), encoding);
  return survey;
}
