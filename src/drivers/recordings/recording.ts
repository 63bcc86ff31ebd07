import { codeOf, describeFileError, UsageError } from '../../common/errors.js';
import { RAW_FORMATS, SAMPLE_RATE_LIMITS, type ChannelUse } from '../../common/samples.js';
import { listOf, printable } from '../../common/text.js';
import { formatHertz } from '../../common/units.js';
import { FileReader } from '../byte-reader.js';
import type { SampleSink, Source, SourceInfo, Tuning } from '../source.js';
import {
  Converter,
  encodingOf,
  frameBytes,
  nameOf,
  type Downmix,
  type Encoding,
  type Facts,
  type Header,
} from './encoding.js';
import type { FormContext, Samples } from './form.js';
import { surveyFile, surveyPipe } from './survey.js';
import { STANDARD_INPUT, Unpacker } from './unpack.js';

const HIGHEST_FREQUENCY = 1e12;
/** No sound card is faster. */
const HIGHEST_AUDIO_RATE = 384_000;

interface Settled<T> {
  value: T;
  text: string;
}

/** A flag overrides the header, and the header the name. Also says which it was, and what a flag overrode. */
function settle<T>(
  [given, inHeader, inName]: (T | undefined)[],
  show: (value: T) => string,
  header: string,
): Settled<T> | undefined {
  const value = given ?? inHeader ?? inName;
  if (value === undefined) return undefined;
  const origin = given !== undefined ? 'as given' : inHeader !== undefined ? `from ${header}` : 'from the name';
  const overridden =
    inHeader !== undefined && show(inHeader) !== show(value) ? `; ${header} says ${show(inHeader)}` : '';
  return { value, text: `${show(value)} (${origin}${overridden})` };
}

function settleAll(
  { name, flags }: FormContext,
  header: Header,
  named: Facts,
): { encoding: Settled<Encoding>; rate: Settled<number>; centre?: Settled<number> } {
  const told = <Key extends keyof Facts>(key: Key): Facts[Key][] =>
    [flags, header, named].map((facts: Facts) => facts[key]);
  const origin = header.damaged ? 'the damaged header' : 'the header';
  const encoding = settle(told('encoding'), nameOf, origin);
  const rate = settle(told('sampleRate'), (value) => formatHertz(value, 'S/s', 7), origin);
  const centre = settle(told('frequency'), (value) => formatHertz(value, 'Hz', 10), origin);
  if (!encoding || !rate) {
    const lacking = [
      ...(encoding ? [] : [['format', `--format (${listOf(RAW_FORMATS)})`]]),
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
  const { channels } = header.encoding ?? encoding.value;
  if (channels !== 1 && channels !== 2)
    throw new UsageError(
      `Cannot read ${name}: it has ${channels} channels. Save I and Q as two channels, or audio as one.`,
    );
  return { encoding, rate, centre: centre && centre.value <= HIGHEST_FREQUENCY ? centre : undefined };
}

/** Samples from a file, a named pipe or standard input, in any form that can be unpacked. */
export class Recording implements Source {
  readonly type: string;
  /** Known once it is open. */
  kind: 'recording' | 'pipe' = 'recording';
  private readonly name: string;
  private unpacker: Unpacker | null = null;
  private samples: (Samples & { converter: Converter; sampleBytes: number }) | null = null;
  /** Each is told once. Those from before the stream wait for it. */
  private readonly warnings = new Set<string>();
  private sink: SampleSink | null = null;

  constructor(private readonly path: string) {
    this.type = path === STANDARD_INPUT ? 'stdin' : 'file';
    this.name = path === STANDARD_INPUT ? 'standard input' : printable(path);
  }

  async open({ format, sampleRate, frequency, channels = 'auto' }: Tuning): Promise<SourceInfo> {
    const { name } = this;
    const flags = { encoding: format && encodingOf(format), sampleRate, frequency };
    const context = { name, flags, warn: (message: string) => this.warn(message) };
    const unpacker = (this.unpacker = new Unpacker(this.path, context));
    const samples = await unpacker.open().catch((error: unknown) => {
      // A header may be unreadable because the gzip stream around it is.
      throw error instanceof UsageError ? new UsageError([error.message, ...this.warnings].join(' ')) : error;
    });
    const { reader, header } = samples;
    this.kind = unpacker.isPipe ? 'pipe' : 'recording';
    const { encoding, rate, centre } = settleAll(context, header, unpacker.named);
    const use = await this.settleChannels(channels, samples, encoding.value, rate.value, context);
    const converter = new Converter(encoding.value, use?.value);
    this.samples = { ...samples, converter, sampleBytes: frameBytes(encoding.value) };
    // A file may still be growing, so one without a header is read to wherever its end is by then.
    const presentBytes = Math.min(header.dataBytes, reader.size ?? Infinity);
    const forms = unpacker.forms.filter((form) => form !== 'WAV');
    return {
      format: converter.format,
      sampleRate: rate.value,
      frequency: centre?.value ?? null,
      gain: null,
      description: [
        name,
        ...forms,
        `${encoding.text} at ${rate.text}`,
        centre && `centred on ${centre.text}`,
        use?.text,
      ]
        .filter(Boolean)
        .join(', '),
      totalSamples:
        header.totalSamples ?? (presentBytes < Infinity ? Math.floor(presentBytes / frameBytes(encoding.value)) : null),
    };
  }

  async seek(count: number): Promise<boolean> {
    const { samples } = this;
    if (!samples || !(samples.reader instanceof FileReader) || samples.reader.size === null) return false;
    const bytes = Math.min(count * samples.sampleBytes, samples.header.dataBytes);
    await samples.reader.skip(bytes);
    samples.header = { ...samples.header, dataBytes: samples.header.dataBytes - bytes };
    return true;
  }

  async stream(sink: SampleSink, stop: AbortSignal): Promise<void> {
    if (!this.samples) return;
    const { reader, header, converter } = this.samples;
    for (const warning of this.warnings) sink.warn(warning);
    this.sink = sink;
    try {
      await reader.pour((bytes) => sink.write(converter.convert(bytes)), stop, header.dataBytes);
      // gzip's checksum comes after the last sample.
      if (this.unpacker?.forms.includes('gzip')) await reader.pour(() => undefined, stop);
    } catch (error) {
      throw codeOf(error) ? new Error(describeFileError('read', this.name, error)) : error;
    } finally {
      this.sink = null;
    }
  }

  async close(): Promise<void> {
    const { unpacker } = this;
    this.unpacker = this.samples = null;
    await unpacker?.close();
    this.warnings.clear();
  }

  private warn(message: string): void {
    if (!this.warnings.has(message)) this.sink?.warn(message);
    this.warnings.add(message);
  }

  /** Nothing where the form leaves no doubt. The value is undefined for I and Q. */
  private async settleChannels(
    use: ChannelUse,
    samples: Samples,
    encoding: Encoding,
    sampleRate: number,
    context: FormContext,
  ): Promise<Settled<Downmix | undefined> | undefined> {
    if (encoding.channels === 1 && use === 'iq')
      throw new UsageError(`${this.name} has one channel, which cannot be I and Q. Leave --channels out.`);
    if (encoding.channels === 1 || (use === 'auto' && !samples.header.mayBeAudio)) return undefined;
    const taken = (value: Downmix | undefined, origin: string): Settled<Downmix | undefined> => ({
      value,
      text: `two channels taken as ${value ? 'audio' : 'I and Q'} (${origin})`,
    });
    if (use === 'iq') return taken(undefined, 'as given');
    if (use === 'auto' && sampleRate > HIGHEST_AUDIO_RATE) return taken(undefined, 'from the rate');
    const survey = await (this.kind === 'pipe'
      ? surveyPipe(samples, encoding, sampleRate)
      : surveyFile(new Unpacker(this.path, { ...context, warn: () => undefined }), encoding, sampleRate));
    if (use === 'audio') return taken(survey.downmix(), 'as given');
    const downmix = survey.verdict();
    const origin = survey.heardSamples > 0 ? 'from the samples' : 'too little sound to tell';
    return taken(downmix, `${origin}; --channels overrules`);
  }
}
