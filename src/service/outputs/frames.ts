import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { UsageError } from '../../common/errors.js';
import type { DecodedFrame } from '../../common/records.js';
import type { OutputStatus } from '../../common/status.js';
import { FileSet, prepareFolder } from './file-set.js';
import { FramesPipe } from './frames-pipe.js';
import type { Output } from './output.js';

/** Bare frames, back to back, in a file that is made at the first of them. */
class FramesFile implements Output {
  private readonly files: FileSet;

  constructor(private readonly path: string) {
    this.files = new FileSet(path, 'keep', true);
  }

  frame({ bytes }: DecodedFrame): void {
    this.files.write(this.path, bytes);
  }

  reopen(): void {
    this.files.check();
  }

  notice(): string | null {
    return this.files.notice.text;
  }

  status(): OutputStatus {
    return { type: 'frames', target: this.path, bytes: this.files.total('writtenBytes'), error: this.files.error };
  }

  close(): Promise<void> {
    return this.files.close();
  }
}

export async function openFramesOutput(path: string): Promise<Output> {
  const existing = await stat(path).catch(() => null);
  if (existing?.isFIFO()) return FramesPipe.open(path);
  if (path.endsWith('/') || existing?.isDirectory())
    throw new UsageError(`Cannot write ${path}: it is a folder. Name a file in it.`);
  await prepareFolder(dirname(path));
  return new FramesFile(path);
}
