import { close, constants, fstat, open, read } from 'node:fs';
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { describeFileError, UsageError } from '../common/errors.js';

const FILE_READ_BYTES = 1024 * 1024;
const NOTHING: Buffer = Buffer.alloc(0);

/** A file, a pipe or a socket, read from front to back in bounded memory. */
export abstract class ByteReader {
  /** Of the next byte. */
  position = 0;
  /** Null unless it is a regular file. */
  abstract readonly size: number | null;
  protected held = NOTHING;

  /** A copy of the next bytes: fewer only at the end, or when stopped. */
  async take(count: number, stop?: AbortSignal): Promise<Buffer> {
    const pieces: Buffer[] = [];
    await this.pour((bytes) => void pieces.push(Buffer.from(bytes)), stop, count);
    return Buffer.concat(pieces);
  }

  /** As `take`, but the bytes will be read again. */
  async peek(count: number, stop?: AbortSignal): Promise<Buffer> {
    const bytes = await this.take(count, stop);
    this.held = Buffer.concat([bytes, this.held]);
    this.position -= bytes.length;
    return bytes;
  }

  skip(count: number): Promise<void> {
    return this.pour(() => undefined, undefined, count);
  }

  /** Lends the bytes to `use` piece by piece, until the end, the stop, or `most` of them. */
  async pour(use: (bytes: Buffer) => Promise<void> | void, stop?: AbortSignal, most = Infinity): Promise<void> {
    for (let left = most; left > 0 && !stop?.aborted;) {
      if (this.held.length === 0) this.held = await this.fetch(stop);
      const piece = this.held.subarray(0, Math.min(left, this.held.length));
      if (piece.length === 0) return;
      this.held = this.held.subarray(piece.length);
      this.position += piece.length;
      left -= piece.length;
      await use(piece);
    }
  }

  abstract close(): Promise<void>;

  /** Whatever comes next. Empty at the end, or when stopped. */
  protected abstract fetch(stop?: AbortSignal): Promise<Buffer>;
}

export class FileReader extends ByteReader {
  private readonly buffer = Buffer.allocUnsafe(FILE_READ_BYTES);

  constructor(
    readonly descriptor: number,
    readonly size: number | null,
  ) {
    super();
  }

  /** Looks elsewhere in a regular file, without moving. */
  async readAt(position: number, count: number): Promise<Buffer> {
    const { buffer, bytesRead } = await promisify(read)(this.descriptor, Buffer.alloc(count), 0, count, position);
    return buffer.subarray(0, bytesRead);
  }

  close(): Promise<void> {
    return promisify(close)(this.descriptor).catch(() => undefined);
  }

  protected async fetch(): Promise<Buffer> {
    const { bytesRead } = await promisify(read)(this.descriptor, this.buffer, 0, FILE_READ_BYTES, null);
    return this.buffer.subarray(0, bytesRead);
  }
}

export class PipeReader extends ByteReader {
  readonly size = null;
  private wake = (): void => undefined;

  constructor(private readonly stream: Readable) {
    super();
    for (const event of ['readable', 'end', 'error', 'close']) stream.on(event, () => this.wake());
  }

  close(): Promise<void> {
    this.stream.destroy();
    return Promise.resolve();
  }

  protected async fetch(stop?: AbortSignal): Promise<Buffer> {
    const { stream } = this;
    const wake = (): void => this.wake();
    while (!stop?.aborted) {
      const bytes = stream.read() as Buffer | null;
      if (bytes) return bytes;
      if (stream.errored) throw stream.errored;
      if (stream.readableEnded || stream.destroyed) break;
      stop?.addEventListener('abort', wake);
      await new Promise<void>((resolve) => (this.wake = resolve));
      stop?.removeEventListener('abort', wake);
    }
    return NOTHING;
  }
}

/** Opens a file or a named pipe, or throws a UsageError. */
export async function openReader(path: string): Promise<ByteReader> {
  // A blocking open or read of a named pipe would hold a thread that the process waits for at its exit.
  const descriptor = await promisify(open)(path, constants.O_RDONLY | constants.O_NONBLOCK).catch((error: unknown) => {
    throw new UsageError(describeFileError('read', path, error));
  });
  const stats = await promisify(fstat)(descriptor);
  if (stats.isFIFO()) return new PipeReader(new Socket({ fd: descriptor, readable: true, writable: false }));
  const reader = new FileReader(descriptor, stats.isFile() ? stats.size : null);
  if (!stats.isDirectory()) return reader;
  await reader.close();
  throw new UsageError(`Cannot read ${path}: it is a folder. Name a file.`);
}
