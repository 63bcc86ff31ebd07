import { access, constants, mkdir, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { describeFileError, UsageError } from '../../common/errors.js';
import type { DecodedFrame } from '../../common/records.js';
import type { OutputStatus } from '../../common/status.js';
import { FileWriter } from './file-writer.js';
import type { Output } from './output.js';

const LARGEST_BACKLOG_BYTES = 16 * 2 ** 20;

/** One file of bare frames, back to back. It is made at the first frame. */
export class FramesOutput implements Output {
  private readonly writer: FileWriter;
  private tooSlow = false;

  static async open(path: string): Promise<FramesOutput> {
    if (path.endsWith('/') || (await stat(path).catch(() => null))?.isDirectory())
      throw new UsageError(`Cannot write ${path}: it is a folder. Name a file in it.`);
    try {
      await mkdir(dirname(path), { recursive: true });
      await access(dirname(path), constants.W_OK);
    } catch (error) {
      throw new UsageError(describeFileError('create', dirname(path), error));
    }
    return new FramesOutput(path);
  }

  private constructor(private readonly path: string) {
    this.writer = new FileWriter(path, 'keep');
  }

  frame({ bytes }: DecodedFrame): void {
    this.tooSlow ||= this.writer.queuedBytes > LARGEST_BACKLOG_BYTES;
    if (!this.tooSlow) this.writer.write(bytes);
  }

  status(): OutputStatus {
    const { path, writer } = this;
    const error = this.tooSlow
      ? `The disk cannot keep up, so ${path} gets no more frames. Use a faster one.`
      : writer.error;
    return { type: 'frames', target: path, bytes: writer.writtenBytes, error };
  }

  close(): Promise<void> {
    return this.writer.close();
  }
}
