import { extname } from 'node:path';
import { codeOf, describeFileError, UsageError } from '../../common/errors.js';
import { IQ_FORMATS, SAMPLE_RATE_LIMITS } from '../../common/samples.js';
import { listOf, printable } from '../../common/text.js';
import { formatHertz } from '../../common/units.js';
import { openReader, PipeReader, type ByteReader } from '../byte-reader.js';
import type { SampleSink, Source, SourceInfo, Tuning } from '../source.js';
import { Converter, encodingOf, frameBytes, nameOf, type Facts } from './encoding.js';
import { factsOfName } from './file-name.js';
import { findSigmf, type SigmfHeader } from './sigmf.js';
import { isWav, readWavHeader, WAV_SIGNATURE_BYTES } from './wav.js';

export const STANDARD_INPUT = '-';
/** A pipe whose format was not given has this long to show a WAV header. */
const PIPE_HEADER_MS = 5000;
const HIGHEST_FREQUENCY = 1e12;
const PACKED: [RegExp, string][] = [
  [/\.(ogg|opus|flac|mp3|m4a)$/i, 'compressed audio. Convert it with: ffmpeg -i FILE OUT.wav'],
  [/\.(sigmf|tar|zip|gz|xz|zst|bz2|7z)$/i, 'an archive. Unpack it first'],
];

type Header = Facts & { dataBytes: number };

/** A flag overrides the header, and the header the name. Also says which it was, and what a flag overrode. */
function settle<T>(
  [given, inHeader, inName]: (T | undefined)[],
  show: (value: T) => string,
): { value: T; text: string } | undefined {
  const value = given ?? inHeader ?? inName;
  if (value === undefined) return undefined;
  const origin = given !== undefined ? 'as given' : inHeader !== undefined ? 'from the header' : 'from the name';
  const overridden =
    inHeader !== undefined && show(inHeader) !== show(value) ? `; the header says ${show(inHeader)}` : '';
  return { value, text: `${show(value)} (${origin}${overridden})` };
}

/** Samples from a file, a named pipe or standard input: raw, WAV or SigMF. */
export class Recording implements Source {
  readonly type: string;
  /** Known once it is open. */
  kind: 'recording' | 'pipe' = 'recording';
  private readonly name: string;
  private reader: ByteReader | null = null;
  private samples: { converter: Converter; dataBytes: number } | null = null;

  constructor(private readonly path: string) {
    this.type = path === STANDARD_INPUT ? 'stdin' : 'file';
    this.name = path === STANDARD_INPUT ? 'standard input' : printable(path);
  }

  async open({ format, sampleRate, frequency }: Tuning): Promise<SourceInfo> {
    const { path, name } = this;
    const packed = PACKED.find(([pattern]) => pattern.test(path));
    if (packed) throw new UsageError(`Cannot read ${name}: it is ${packed[1]}.`);
    if (path === STANDARD_INPUT && process.stdin.isTTY)
      throw new UsageError('Standard input is a terminal. Pipe the samples in, or name a file.');
    const sigmf = path === STANDARD_INPUT ? null : findSigmf(path);
    const reader = (this.reader =
      path === STANDARD_INPUT ? new PipeReader(process.stdin) : await openReader(sigmf?.dataPath ?? path));
    this.kind = reader instanceof PipeReader ? 'pipe' : 'recording';
    const flags = { encoding: format && encodingOf(format), sampleRate, frequency };
    const named = factsOfName(path);
    const header = sigmf ? await this.skipToDataset(reader, sigmf.header) : await this.readHeader(reader, flags, named);
    return this.describe(flags, header, named);
  }

  async stream(sink: SampleSink, stop: AbortSignal): Promise<void> {
    if (!this.reader || !this.samples) return;
    const { converter, dataBytes } = this.samples;
    await this.reader
      .pour((bytes) => sink.write(converter.convert(bytes)), stop, dataBytes)
      .catch((error: unknown) => {
        throw codeOf(error) ? new Error(describeFileError('read', this.name, error)) : error;
      });
  }

  async close(): Promise<void> {
    const { reader } = this;
    this.reader = this.samples = null;
    await reader?.close();
  }

  private async skipToDataset(reader: ByteReader, header: SigmfHeader): Promise<Header> {
    const dataBytes = (reader.size ?? Infinity) - header.headerBytes - header.trailingBytes;
    if (dataBytes < 0) {
      throw new UsageError(
        `Cannot read ${this.name} as SigMF: core:header_bytes and core:trailing_bytes claim more than the file holds. Correct them.`,
      );
    }
    await reader.skip(header.headerBytes);
    return { ...header, dataBytes };
  }

  private async readHeader(reader: ByteReader, flags: Facts, named: Facts): Promise<Header> {
    const raw = { dataBytes: reader.size ?? Infinity };
    const isPipe = this.kind === 'pipe';
    // A pipe may stay empty for a long time, which is no reason to hold up the start if its format is known.
    if (isPipe && (flags.encoding ?? named.encoding)) return raw;
    const start = await reader.peek(WAV_SIGNATURE_BYTES, isPipe ? AbortSignal.timeout(PIPE_HEADER_MS) : undefined);
    const claimsWav = !flags.encoding && /^\.(wav|rf64)$/i.test(extname(this.path));
    if (!isWav(start) && !claimsWav) return raw;
    const header = await readWavHeader(reader, this.name, flags.sampleRate !== undefined);
    if (header.encoding.channels <= 2) return header;
    throw new UsageError(
      `Cannot read ${this.name}: it has ${header.encoding.channels} channels. Save I and Q as two channels, or audio as one.`,
    );
  }

  private describe(flags: Facts, header: Header, named: Facts): SourceInfo {
    const { name } = this;
    const told = <Key extends keyof Facts>(key: Key): Facts[Key][] =>
      [flags, header, named].map((facts: Facts) => facts[key]);
    const encoding = settle(told('encoding'), nameOf);
    const rate = settle(told('sampleRate'), (value) => formatHertz(value, 'S/s', 7));
    const centre = settle(told('frequency'), (value) => formatHertz(value, 'Hz', 10));
    if (!encoding || !rate) {
      const lacking = [
        ...(encoding ? [] : [['format', `--format (${listOf(IQ_FORMATS)})`]]),
        ...(rate ? [] : [['sample rate', '--sample-rate']]),
      ];
      const [what, fix] = [0, 1].map((column) => lacking.map((row) => row[column]).join(' and '));
      throw new UsageError(`Nothing tells the ${what} of ${name}. Give ${fix}.`);
    }
    if (!(rate.value >= SAMPLE_RATE_LIMITS.minimum && rate.value <= SAMPLE_RATE_LIMITS.maximum)) {
      throw new UsageError(
        `The sample rate of ${name} cannot be ${rate.text}. Give --sample-rate, from 1 kS/s to 1 GS/s.`,
      );
    }
    const frequency = centre && centre.value <= HIGHEST_FREQUENCY ? centre : undefined;
    const converter = new Converter(encoding.value);
    const { dataBytes } = header;
    // A file may still be growing, so one without a header is read to wherever its end is by then.
    this.samples = { converter, dataBytes: header.encoding ? dataBytes : Infinity };
    return {
      format: converter.format,
      sampleRate: rate.value,
      frequency: frequency?.value ?? null,
      gain: null,
      description: `${name}, ${encoding.text} at ${rate.text}${frequency ? `, centred on ${frequency.text}` : ''}`,
      totalSamples: Number.isFinite(dataBytes) ? Math.floor(dataBytes / frameBytes(encoding.value)) : null,
    };
  }
}
