import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf, describeFileError } from '../../common/errors.js';
import { highestNumber, numberedPath } from './numbered-name.js';
import { OpenFile, type FileHeader } from './open-file.js';

/**
 * `keep`: where the name is taken, a numbered one is used, and a file that is deleted, moved or emptied is made anew.
 * `overwrite`: the name is opened once, and may be a device's.
 */
export type ExistingFiles = 'keep' | 'overwrite';

/** Many players, and WAV headers read as signed, fail from 2 GB on. */
const LARGEST_FILE_BYTES = 2e9;
/** Small writes are gathered, since the system calls cost more than their bytes. */
const GATHER_MS = 200;
const GATHER_BYTES = 2 ** 20;

/**
 * Appends to a file without ever making its caller wait, and goes on in a numbered file before that grows too large.
 * What is written in one call stays together: it is never split between files, nor left in part on a full disk.
 */
export class FileWriter {
  queuedBytes = 0;
  writtenBytes = 0;
  /** While there is one, what is written is dropped. */
  error: string | null = null;
  /** Told when another program has deleted, moved or emptied the file. */
  onInterference?: (message: string) => void;
  private path: string;
  private number = 1;
  private readonly queue: Uint8Array[] = [];
  private readonly headerBytes: number;
  private file: OpenFile | null = null;
  private gathering: NodeJS.Timeout | undefined;
  private working: Promise<void> | null = null;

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
    if (this.queuedBytes >= GATHER_BYTES || !this.file) this.flush();
    else this.gathering ??= setTimeout(() => this.flush(), GATHER_MS);
  }

  /** Lets go of a file that is no longer under its name, and writes what is waiting, also after a fault. */
  flush(): void {
    clearTimeout(this.gathering);
    this.gathering = undefined;
    this.working ??= this.work();
  }

  async drained(): Promise<void> {
    if (this.error === null && this.queue.length > 0) this.flush();
    await this.working;
  }

  async close(): Promise<void> {
    await this.drained();
    clearTimeout(this.gathering);
    await this.closeFile().catch((error: unknown) => (this.error ??= describeFileError('write', this.path, error)));
  }

  private async work(): Promise<void> {
    try {
      do {
        await this.followName();
        if (this.queue.length > 0) await this.writeSome();
      } while (this.queue.length > 0);
      this.error = null;
    } catch (error) {
      this.error = describeFileError('write', this.path, error);
      clearTimeout(this.gathering);
    }
    this.working = null;
  }

  private async followName(): Promise<void> {
    const { file } = this;
    const interference = file && this.existing === 'keep' && (await file.interference());
    if (!interference) return;
    const sequel = interference === 'emptied' ? 'starts again at its beginning' : 'goes on in a new file';
    this.onInterference?.(`${this.path} was ${interference} while it was being written. The output ${sequel}.`);
    if (interference === 'emptied') file.size = 0;
    else await this.closeFile().catch(() => undefined);
  }

  private async writeSome(): Promise<void> {
    const file = (this.file ??= await this.create());
    let room = this.largestBytes - this.headerBytes - file.dataBytes;
    const firstLeft = this.queue.findIndex(({ length }) => (room -= length) <= 0);
    const pieces = this.queue.slice(0, firstLeft < 0 ? undefined : Math.max(firstLeft, file.dataBytes === 0 ? 1 : 0));
    if (pieces.length === 0) {
      this.number++;
      return this.closeFile();
    }
    try {
      await file.append(pieces.length === 1 ? pieces[0] : Buffer.concat(pieces));
    } catch (error) {
      this.dequeue(await file.salvage(pieces).catch(() => 0));
      throw error;
    }
    this.dequeue(pieces.length);
  }

  private dequeue(count: number): void {
    for (const { length } of this.queue.splice(0, count)) {
      this.queuedBytes -= length;
      this.writtenBytes += length;
    }
  }

  private async closeFile(): Promise<void> {
    const { file } = this;
    this.file = null;
    await file?.close();
  }

  private async create(): Promise<OpenFile> {
    const keep = this.existing === 'keep';
    if (keep) {
      await mkdir(dirname(this.firstPath), { recursive: true });
      this.number = Math.max(this.number, (await highestNumber(this.firstPath)) + 1);
    }
    for (; ; this.number++) {
      this.path = numberedPath(this.firstPath, this.number);
      try {
        return await OpenFile.create(this.path, keep ? 'ax' : 'w', this.header);
      } catch (error) {
        if (codeOf(error) !== 'EEXIST') throw error;
      }
    }
  }
}
