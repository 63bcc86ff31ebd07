import { extname } from 'node:path';
import { describeFileError, UsageError } from '../common/errors.js';
import type { StoredFormat } from '../common/samples.js';
import { FileReader, openReader, PipeReader, type ByteReader } from './byte-reader.js';
import type { SampleSink, Source, SourceInfo } from './source.js';

const EXTENSIONS: Record<string, StoredFormat> = { '.cadu': 'cadu', '.vcdu': 'vcdu', '.s': 'soft', '.soft': 'soft' };

export function storedFormatOfName(path: string): StoredFormat | undefined {
  return EXTENSIONS[extname(path).toLowerCase()];
}

/** A file or a pipe of frames or soft symbols. They travel as samples do, with each pair of bytes counted as one. */
export class StoredFile implements Source {
  readonly type: string;
  kind: 'recording' | 'pipe' = 'recording';
  private reader: ByteReader | null = null;

  constructor(
    private readonly path: string,
    private readonly format: StoredFormat,
    private readonly bytesPerSecond: number,
  ) {
    this.type = path === '-' ? 'stdin' : 'file';
  }

  async open(): Promise<SourceInfo> {
    const { path, format } = this;
    if (path === '-' && process.stdin.isTTY)
      throw new UsageError('Standard input is a terminal. Pipe the data in, or name a file.');
    const reader = (this.reader = path === '-' ? new PipeReader(process.stdin) : await openReader(path));
    const size = reader instanceof FileReader ? reader.size : null;
    this.kind = reader instanceof PipeReader ? 'pipe' : 'recording';
    return {
      format: 'cs8',
      sampleRate: this.bytesPerSecond / 2,
      frequency: null,
      gain: null,
      description: `${path === '-' ? 'standard input' : path}, read as ${format}`,
      totalSamples: size === null ? null : Math.floor(size / 2),
    };
  }

  async stream(sink: SampleSink, stop: AbortSignal): Promise<void> {
    await this.reader
      ?.pour((bytes) => sink.write(bytes), stop)
      .catch((error: unknown) => {
        if (!stop.aborted) throw new Error(describeFileError('read', this.path, error));
      });
  }

  async close(): Promise<void> {
    await this.reader?.close();
    this.reader = null;
  }
}
