import { addAbortSignal } from 'node:stream';
import { UsageError } from '../common/errors.js';
import type { SampleSink, Source, SourceInfo, Tuning } from './source.js';

export class StandardInput implements Source {
  readonly type = 'stdin';
  readonly kind = 'pipe';

  open({ format, sampleRate, frequency }: Tuning): Promise<SourceInfo> {
    if (!format || !sampleRate) {
      return Promise.reject(
        new UsageError('Standard input does not say what it holds. Give --format and --sample-rate.'),
      );
    }
    return Promise.resolve({
      format,
      sampleRate,
      frequency: frequency ?? null,
      gain: null,
      description: `standard input, ${format}`,
      totalSamples: null,
    });
  }

  async stream(sink: SampleSink, stop: AbortSignal): Promise<void> {
    try {
      for await (const bytes of addAbortSignal(stop, process.stdin)) await sink.write(bytes as Buffer);
    } catch (error) {
      if (!stop.aborted) throw error;
    }
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
