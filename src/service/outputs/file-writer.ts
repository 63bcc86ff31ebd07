import { open, type FileHandle } from 'node:fs/promises';
import { format, parse } from 'node:path';
import { codeOf, describeFileError } from '../../common/errors.js';

/** `keep`: where the name is taken, a numbered one is used. */
export type ExistingFiles = 'keep' | 'overwrite';

/** Without a length, the header must say that the length is unknown. */
export type FileHeader = (dataBytes?: number) => Uint8Array;

/** Many players, and WAV headers read as signed, fail from 2 GB on. */
const LARGEST_FILE_BYTES = 2e9;

/**
 * Appends to a file without ever making its caller wait, and goes on in a numbered file before that grows too large.
 * What is written in one call stays together: it is never split between files, nor left in part on a full disk.
 */
export class FileWriter {
  queuedBytes = 0;
  writtenBytes = 0;
  error: string | null = null;
  private path: string;
  private number = 0;
  private readonly queue: Uint8Array[] = [];
  private readonly headerBytes: number;
  private handle: FileHandle | null = null;
  /** In the present file, after its header. */
  private dataBytes = 0;
  private writing: Promise<void> | null = null;

  constructor(
    private readonly firstPath: string,
    private readonly existing: ExistingFiles,
    private readonly header?: FileHeader,
    private readonly largestBytes = LARGEST_FILE_BYTES,
  ) {
    this.path = firstPath;
    this.headerBytes = header?.().length ?? 0;
  }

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
    await this.finishFile().catch((error: unknown) => (this.error ??= describeFileError('write', this.path, error)));
  }

  private async flush(): Promise<void> {
    let pieces: Uint8Array[] = [];
    try {
      while (this.queue.length > 0) {
        const handle = this.handle ?? (await this.create());
        pieces = this.takeWhatFits();
        const bytes = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
        if (pieces.length === 0) await this.finishFile();
        else await handle.writeFile(bytes);
        this.count(bytes.length);
        pieces = [];
      }
    } catch (error) {
      this.error = describeFileError('write', this.path, error);
      await this.salvage(pieces).catch(() => undefined);
      await this.finishFile().catch(() => undefined);
      this.queue.length = this.queuedBytes = 0;
    }
    this.writing = null;
  }

  private takeWhatFits(): Uint8Array[] {
    let room = this.largestBytes - this.headerBytes - this.dataBytes;
    const firstLeft = this.queue.findIndex(({ length }) => (room -= length) <= 0);
    return this.queue.splice(0, firstLeft < 0 ? this.queue.length : Math.max(firstLeft, this.dataBytes === 0 ? 1 : 0));
  }

  private count(bytes: number): void {
    this.queuedBytes -= bytes;
    this.writtenBytes += bytes;
    this.dataBytes += bytes;
  }

  /** After a write that failed part of the way: keeps the pieces that are whole, and cuts off the rest. */
  private async salvage(pieces: Uint8Array[]): Promise<void> {
    if (!this.handle) return;
    const { size } = await this.handle.stat();
    for (const { length } of pieces) {
      if (this.headerBytes + this.dataBytes + length > size) break;
      this.count(length);
    }
    await this.handle.truncate(Math.min(size, this.headerBytes + this.dataBytes));
  }

  private async finishFile(): Promise<void> {
    const { handle } = this;
    this.handle = null;
    try {
      const header = this.header?.(this.dataBytes);
      if (header) await handle?.write(header, 0, header.length, 0);
    } finally {
      await handle?.close();
    }
  }

  private async create(): Promise<FileHandle> {
    const { dir, name, ext } = parse(this.firstPath);
    while (!this.handle) {
      if (++this.number > 1) this.path = format({ dir, name: `${name}-${String(this.number).padStart(3, '0')}`, ext });
      this.handle = await open(this.path, this.existing === 'keep' ? 'wx' : 'w').catch((error: unknown) => {
        if (codeOf(error) === 'EEXIST') return null;
        throw error;
      });
    }
    this.dataBytes = 0;
    if (this.header) await this.handle.writeFile(this.header());
    return this.handle;
  }
}
