import type { Planar } from '../../dsp/planar.js';
import { Workspace } from '../../kernels/workspace.js';
import type { Transmitter, TransmitterContext } from '../../transmit/transmitter.js';
import { BASES, Codeblock, randomiserBytes } from './codeblock.js';
import { LineEncoder, MARKER, variantsOf } from './line-code.js';
import { choicesOf, type CcsdsOptions, type Modulation } from './options.js';

const MADE_UP_CHANNELS = [13, 13, 2, 13];
const AOS_VERSION = 0x40;
/** Filler before the first frame and after the last, which takes the decoder through both ends. */
const FILLER = randomiserBytes(16);

/** The input files cut into frames, the last of each padded with zeros; or else made-up AOS frames for ever. */
export function* transferFrames({ files, random }: TransmitterContext, frameBytes: number): Generator<Uint8Array> {
  for (const file of files) {
    for (let frame; file.read((frame = new Uint8Array(frameBytes))) > 0;) yield frame;
  }
  const counts = new Map<number, number>();
  for (let n = 0; files.length === 0; n++) {
    const channel = MADE_UP_CHANNELS[n % MADE_UP_CHANNELS.length];
    const count = counts.get(channel) ?? 0;
    counts.set(channel, (count + 1) & 0xffffff);
    const frame = random.bytes(frameBytes);
    frame.set([AOS_VERSION, channel, count >> 16, count >> 8, count, 0].slice(0, frameBytes));
    yield frame;
  }
}

/** The values on the line for these frames: marker, codeblock and convolutional code. */
export function* encodeFrames(frames: Iterable<Uint8Array>, options: CcsdsOptions): Generator<Float32Array> {
  const [basis] = choicesOf(options.basis, BASES);
  const line = new LineEncoder(variantsOf(options)[0]);
  const codeblock = new Codeblock(new Workspace('small'), options.frameBytes, options.interleave);
  yield line.encode(FILLER);
  for (const frame of frames) {
    yield line.encode(MARKER);
    yield line.encode(codeblock.encode(frame, basis));
  }
  yield line.encode(FILLER);
}

/** Sends runs of ±1, each of even length. */
export class LineTransmitter implements Transmitter {
  readonly staggered: boolean;

  constructor(
    private readonly runs: Iterator<Float32Array>,
    private readonly modulation: Modulation,
  ) {
    this.staggered = modulation === 'oqpsk';
  }

  next(): Planar | null {
    const run = this.runs.next();
    if (run.done) return null;
    const values = run.value;
    if (this.modulation === 'bpsk') return { i: values, q: new Float32Array(values.length) };
    const [i, q] = [new Float32Array(values.length / 2), new Float32Array(values.length / 2)];
    for (let n = 0; n < i.length; n++) {
      i[n] = values[2 * n] * Math.SQRT1_2;
      q[n] = values[2 * n + 1] * Math.SQRT1_2;
    }
    return { i, q };
  }
}

export class CcsdsTransmitter extends LineTransmitter {
  constructor(frames: Iterable<Uint8Array>, options: CcsdsOptions) {
    super(encodeFrames(frames, options), options.modulation);
  }
}
