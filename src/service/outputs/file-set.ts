import { access, constants, mkdir } from 'node:fs/promises';
import { describeFileError, UsageError } from '../../common/errors.js';
import { FileWriter, type ExistingFiles } from './file-writer.js';
import type { FileHeader } from './open-file.js';
import { FadingMessage } from './output.js';

const CHECK_MS = 1000;
const BUSY_BYTES = 4 * 2 ** 20;
const LARGEST_BACKLOG_BYTES = 64 * 2 ** 20;

/** Throws a UsageError if files cannot be made there. */
export async function prepareFolder(directory: string): Promise<void> {
  try {
    await mkdir(directory, { recursive: true });
    await access(directory, constants.W_OK);
  } catch (error) {
    throw new UsageError(describeFileError('create', directory, error));
  }
}

/** The files of one output. A fault in one stops them all, so that they do not fight over the last of the disk. */
export class FileSet {
  readonly notice = new FadingMessage();
  private readonly writers = new Map<string, FileWriter>();
  private readonly checking: NodeJS.Timeout | undefined;
  private tooSlow = false;
  private closed = false;

  /** Unless it `resumes`, a fault is final: a command that ends should fail, and not leave a gap. */
  constructor(
    private readonly target: string,
    private readonly existing: ExistingFiles,
    resumes: boolean,
  ) {
    if (resumes) this.checking = setInterval(() => this.check(), CHECK_MS).unref();
  }

  get count(): number {
    return this.writers.size;
  }

  get error(): string | null {
    for (const { error } of this.writers.values()) if (error !== null) return error;
    return this.tooSlow
      ? `Writing to ${this.target} has stopped, because the disk cannot keep up. Use a faster one.`
      : null;
  }

  total(counter: 'queuedBytes' | 'writtenBytes'): number {
    let sum = 0;
    for (const writer of this.writers.values()) sum += writer[counter];
    return sum;
  }

  write(path: string, bytes: Uint8Array, header?: FileHeader): void {
    this.tooSlow ||= this.total('queuedBytes') > LARGEST_BACKLOG_BYTES;
    if (this.error !== null) return;
    let writer = this.writers.get(path);
    if (!writer) {
      this.writers.set(path, (writer = new FileWriter(path, this.existing, header)));
      writer.onInterference = (message) => this.notice.show(message);
    }
    writer.write(bytes);
  }

  /** Tries again after a fault, and lets go of lost files even if nothing is being written, which frees their space. */
  check(): void {
    if (this.closed) return;
    if (this.total('queuedBytes') <= BUSY_BYTES) this.tooSlow = false;
    for (const writer of this.writers.values()) writer.flush();
  }

  async ready(): Promise<void> {
    if (this.total('queuedBytes') > BUSY_BYTES)
      await Promise.all([...this.writers.values()].map((writer) => writer.drained()));
  }

  async close(): Promise<void> {
    this.closed = true;
    clearInterval(this.checking);
    await Promise.all([...this.writers.values()].map((writer) => writer.close()));
  }
}
