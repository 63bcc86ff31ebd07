import { open, type FileHandle } from 'node:fs/promises';
import { format, parse } from 'node:path';
import { codeOf, describeFileError } from '../../common/errors.js';

/** `keep`: where the name is taken, a numbered one is used. */
export type ExistingFiles = 'keep' | 'overwrite';

/** Without a length, the header must say that the length is unknown. */
export type FileHeader = (dataBytes?: number) => Uint8Array;

/** Appends to a file without ever making its caller wait. */
export class FileWriter {
  queuedBytes = 0;
  writtenBytes = 0;
  error: string | null = null;
  private queue: Uint8Array[] = [];
  private handle: FileHandle | null = null;
  private writing: Promise<void> | null = null;

  constructor(
    private path: string,
    private readonly existing: ExistingFiles,
    private readonly header?: FileHeader,
  ) {}

  write(bytes: Uint8Array): void {
    if (this.error !== null) return;
    this.queue.push(bytes);
    this.queuedBytes += bytes.length;
    this.writing ??= this.flush();
  }

  async drained(): Promise<void> {
    await this.writing;
  }

  async close(): Promise<void> {
    await this.writing;
    try {
      const header = this.header?.(this.writtenBytes);
      if (header) await this.handle?.write(header, 0, header.length, 0);
      await this.handle?.close();
    } catch (error) {
      this.error ??= describeFileError('write', this.path, error);
    }
    this.handle = null;
  }

  private async flush(): Promise<void> {
    try {
      this.handle ??= await this.create();
      while (this.queue.length > 0) {
        const bytes = this.queue.length === 1 ? this.queue[0] : Buffer.concat(this.queue);
        this.queue = [];
        await this.handle.writeFile(bytes);
        this.queuedBytes -= bytes.length;
        this.writtenBytes += bytes.length;
      }
    } catch (error) {
      this.error = describeFileError('write', this.path, error);
      [this.queue, this.queuedBytes] = [[], 0];
    }
    this.writing = null;
  }

  private async create(): Promise<FileHandle> {
    const { dir, name, ext } = parse(this.path);
    for (let number = 2; ; number++) {
      try {
        const handle = await open(this.path, this.existing === 'keep' ? 'wx' : 'w');
        if (this.header) await handle.writeFile(this.header());
        return handle;
      } catch (error) {
        if (codeOf(error) !== 'EEXIST') throw error;
        this.path = format({ dir, name: `${name}-${String(number).padStart(3, '0')}`, ext });
      }
    }
  }
}
