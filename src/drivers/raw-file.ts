import { open, type FileHandle } from 'node:fs/promises';
import { extname } from 'node:path';
import { describeFileError, UsageError } from '../common/errors.js';
import { BYTES_PER_SAMPLE, IQ_FORMATS } from '../common/samples.js';
import { listOf } from '../common/text.js';
import { formatHertz } from '../common/units.js';
import type { SampleSink, Source, SourceInfo, Tuning } from './source.js';

const READ_BYTES = 512 * 1024;

export class RawFile implements Source {
  readonly type = 'file';
  readonly kind = 'recording';
  private handle: FileHandle | null = null;

  constructor(private readonly path: string) {}

  async open(tuning: Tuning): Promise<SourceInfo> {
    const { path } = this;
    this.handle = await open(path).catch((error: unknown) => {
      throw new UsageError(describeFileError('read', path, error));
    });
    const stats = await this.handle.stat();
    if (stats.isDirectory()) throw new UsageError(`Cannot read ${path}: it is a folder. Name a file.`);
    const format = tuning.format ?? IQ_FORMATS.find((name) => extname(path).toLowerCase() === `.${name}`);
    if (!format)
      throw new UsageError(`The name of ${path} does not tell its format. Give --format ${listOf(IQ_FORMATS)}.`);
    const sampleRate = tuning.sampleRate ?? 1000 * Number(/_(\d+)k\.\w+$/.exec(path)?.[1]);
    if (!sampleRate) throw new UsageError(`The name of ${path} does not tell its sample rate. Give --sample-rate.`);
    return {
      format,
      sampleRate,
      frequency: tuning.frequency ?? null,
      gain: null,
      description: `${path}, ${format} at ${formatHertz(sampleRate, 'S/s')}`,
      totalSamples: stats.isFile() ? Math.floor(stats.size / BYTES_PER_SAMPLE[format]) : null,
    };
  }

  async stream(sink: SampleSink, stop: AbortSignal): Promise<void> {
    const buffer = Buffer.allocUnsafe(READ_BYTES);
    while (this.handle && !stop.aborted) {
      const { bytesRead } = await this.handle.read(buffer, 0, READ_BYTES);
      if (bytesRead === 0) return;
      await sink.write(buffer.subarray(0, bytesRead));
    }
  }

  async close(): Promise<void> {
    await this.handle?.close().catch(() => undefined);
    this.handle = null;
  }
}
