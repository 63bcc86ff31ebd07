import { UsageError } from '../../common/errors.js';
import { openReader, PipeReader, type ByteReader } from '../byte-reader.js';
import type { Facts } from './encoding.js';
import { factsOfName } from './file-name.js';
import { isFlac, openFlac, skipId3 } from './flac.js';
import { refusal, type FormContext, type Samples } from './form.js';
import { gunzip, isGzip } from './gzip.js';
import { isOgg, openOgg } from './ogg.js';
import { isSdriq, openSdriq } from './sdriq.js';
import { isTar, openSigmfArchive, TAR_BLOCK_BYTES } from './sigmf-archive.js';
import { findSigmf, type SigmfHeader } from './sigmf.js';
import { isWav, readWavHeader, WAV_SIGNATURE_BYTES } from './wav.js';

export const STANDARD_INPUT = '-';
/** A pipe whose format was not given has this long to show a header. */
const PIPE_HEADER_MS = 5000;
const GZIP_EXTENSION = /\.(gz|gzip|tgz)$/i;
const UNREAD: [RegExp, string][] = [
  [/\.(opus|mp3|m4a)$/i, 'compressed audio other than Ogg Vorbis or FLAC. Convert it with: ffmpeg -i FILE OUT.wav'],
  [/\.(zip|xz|zst|bz2|7z)$/i, 'an archive other than gzip or SigMF. Unpack it first'],
];

interface Form {
  name: string;
  extension: RegExp;
  startsAsOne(start: Buffer): boolean;
  /** Its reader can make sense of a file that has only the extension. */
  forgiving?: boolean;
  open(reader: ByteReader, context: FormContext, rewind?: () => Promise<ByteReader>): Promise<Samples>;
}

async function openWav(reader: ByteReader, { name, flags }: FormContext): Promise<Samples> {
  return {
    reader,
    header: { ...(await readWavHeader(reader, name, flags.sampleRate !== undefined)), mayBeAudio: true },
  };
}

const FORMS: Form[] = [
  { name: 'WAV', extension: /\.(wav|rf64)$/i, startsAsOne: isWav, open: openWav },
  { name: 'Ogg Vorbis', extension: /\.og[ga]$/i, startsAsOne: isOgg, open: openOgg },
  { name: 'FLAC', extension: /\.flac$/i, startsAsOne: isFlac, open: openFlac },
  { name: 'a SigMF archive', extension: /\.(sigmf|tar)$/i, startsAsOne: isTar, open: openSigmfArchive },
  { name: 'SDRangel', extension: /\.sdriq$/i, startsAsOne: isSdriq, forgiving: true, open: openSdriq },
];

/** Takes the wrappings off a file or a pipe, as a stream. The form is known by the content, under any name. */
export class Unpacker {
  /** Known once it is open. */
  isPipe = false;
  /** The forms that it came through, outermost first. */
  readonly forms: string[] = [];
  readonly named: Facts;
  private readonly unzippedPath: string;
  private reader: ByteReader | null = null;

  constructor(
    private readonly path: string,
    private readonly context: FormContext,
  ) {
    this.unzippedPath = path.replace(/\.tgz$/i, '.tar').replace(GZIP_EXTENSION, '');
    this.named = factsOfName(this.unzippedPath);
  }

  async open(): Promise<Samples> {
    const { path, unzippedPath, context } = this;
    const unread = UNREAD.find(([pattern]) => pattern.test(path));
    if (unread) throw new UsageError(`Cannot read ${context.name}: it is ${unread[1]}.`);
    const sigmf = path === STANDARD_INPUT ? null : findSigmf(unzippedPath);
    const dataPath = path === unzippedPath ? (sigmf?.dataPath ?? path) : path;
    const samples = await this.readHeader(await this.openFile(dataPath), sigmf?.header);
    this.reader = samples.reader;
    return samples;
  }

  async close(): Promise<void> {
    await this.reader?.close();
  }

  private async openFile(path: string): Promise<ByteReader> {
    if (path === STANDARD_INPUT && process.stdin.isTTY)
      throw new UsageError('Standard input is a terminal. Pipe the samples in, or name a file.');
    this.reader = path === STANDARD_INPUT ? new PipeReader(process.stdin) : await openReader(path);
    this.isPipe = this.reader instanceof PipeReader;
    return this.reader;
  }

  private async readHeader(file: ByteReader, sigmf?: SigmfHeader): Promise<Samples> {
    const { path, unzippedPath, context } = this;
    const claimsGzip = path !== unzippedPath;
    const raw = (reader: ByteReader): Samples => ({ reader, header: { dataBytes: Infinity } });
    if (sigmf && !claimsGzip) return this.skipToDataset(file, sigmf);
    const claimed = FORMS.find(({ extension }) => extension.test(unzippedPath));
    // A pipe may stay empty for a long time, which is no reason to hold up the start if its format is known.
    const claimsPacked = claimsGzip || (claimed && claimed.open !== openWav);
    if (this.isPipe && !claimsPacked && (context.flags.encoding ?? this.named.encoding)) return raw(file);

    const patience = this.isPipe ? AbortSignal.timeout(PIPE_HEADER_MS) : undefined;
    const zipped = isGzip(await file.peek(WAV_SIGNATURE_BYTES, patience));
    const unzip = (bytes: ByteReader): ByteReader => (this.reader = zipped ? gunzip(bytes, context) : bytes);
    const reader = unzip(file);
    if (zipped) this.forms.push('gzip');
    if (claimed?.open === openFlac) await skipId3(reader);
    const formOf = (start: Buffer): Form | undefined => FORMS.find((form) => form.startsAsOne(start));
    // A short header must not wait for samples to follow it down a pipe.
    const found =
      formOf(await reader.peek(WAV_SIGNATURE_BYTES, patience)) ?? formOf(await reader.peek(TAR_BLOCK_BYTES, patience));
    if (!found && claimsGzip && !zipped)
      throw refusal(
        context.name,
        'gzip',
        'it does not start as one',
        'If it is unpacked already, take .gz off its name',
      );
    if (sigmf) return this.skipToDataset(reader, sigmf);
    const form = found ?? (claimed?.forgiving || !context.flags.encoding ? claimed : undefined);
    if (!form) return raw(reader);
    if (!found && !form.forgiving) {
      const problem = 'it does not start as one, or its header is cut short';
      throw refusal(context.name, form.name, problem, 'Copy or download it again, or give --format if it is raw');
    }
    this.forms.push(form.name);
    const rewind = async (): Promise<ByteReader> => {
      await this.close();
      return unzip(await this.openFile(path));
    };
    return form.open(reader, context, this.isPipe ? undefined : rewind);
  }

  private async skipToDataset(reader: ByteReader, header: SigmfHeader): Promise<Samples> {
    const dataBytes = (reader.size ?? Infinity) - header.headerBytes - header.trailingBytes;
    if (dataBytes < 0) {
      const problem = 'core:header_bytes and core:trailing_bytes claim more than the file holds';
      throw refusal(this.context.name, 'SigMF', problem, 'Correct them');
    }
    await reader.skip(header.headerBytes);
    return { reader, header: { ...header, dataBytes } };
  }
}
