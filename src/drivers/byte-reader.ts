import { close, constants, fstat, open, read } from 'node:fs';
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { describeFileError, UsageError } from '../common/errors.js';

/** Whole samples of every size, so that none has to be pieced together from two reads. */
const FILE_READ_BYTES = 48 * 2 ** 14;
/**
 * glibc starts a large buffer 16 bytes into a page, and AMD's Zen 3 copies several times slower to a place that lies
 * less than 32 bytes further into its page than the source does. This moves it to the next cache line.
 */
const BUFFER_SHIFT_BYTES = 48;
const readBytes = promisify(read);
const NOTHING: Buffer = Buffer.alloc(0);

/** A file, a pipe or a socket, read from front to back in bounded memory. */
export abstract class ByteReader {
  /** Of the next byte. */
  position = 0;
  /** Null unless it is a regular file. */
  abstract readonly size: number | null;
  private held = NOTHING;

  /** A copy of the next bytes: fewer only at the end, or when stopped. */
  async take(count: number, stop?: AbortSignal): Promise<Buffer> {
    const pieces: Buffer[] = [];
    await this.pour((bytes) => void pieces.push(Buffer.from(bytes)), stop, count);
    return Buffer.concat(pieces);
  }

  /** As `take`, but the bytes will be read again. */
  async peek(count: number, stop?: AbortSignal): Promise<Buffer> {
    const bytes = await this.take(count, stop);
    this.putBack(bytes);
    return bytes;
  }

  /** Has the bytes that were read last come again. */
  putBack(bytes: Buffer): void {
    this.held = Buffer.concat([bytes, this.held]);
    this.position -= bytes.length;
  }

  skip(count: number): Promise<void> {
    return this.pour(() => undefined, undefined, count);
  }

  /** Lends the bytes to `use` piece by piece, until the end, the stop, or `most` of them. */
  async pour(use: (bytes: Buffer) => Promise<void> | void, stop?: AbortSignal, most = Infinity): Promise<void> {
    for (let left = most; left > 0 && !stop?.aborted;) {
      const piece = await this.next(left, stop);
      if (piece.length === 0) return;
      left -= piece.length;
      await use(piece);
    }
  }

  /** What has come, lent until the next read. Empty at the end, or when stopped. */
  async next(most: number, stop?: AbortSignal): Promise<Buffer> {
    if (this.held.length === 0) this.held = await this.fetch(most, stop);
    const piece = this.held.subarray(0, Math.min(most, this.held.length));
    this.held = this.held.subarray(piece.length);
    this.position += piece.length;
    return piece;
  }

  abstract close(): Promise<void>;

  /** Whatever comes next, which may be more than is `wanted`. Empty at the end, or when stopped. */
  protected abstract fetch(wanted: number, stop?: AbortSignal): Promise<Buffer>;
}

/** Reads into one buffer, which it lends. A regular file is read by position, so to skip or put back costs nothing. */
export class FileReader extends ByteReader {
  private readonly buffer = Buffer.allocUnsafe(BUFFER_SHIFT_BYTES + FILE_READ_BYTES).subarray(BUFFER_SHIFT_BYTES);
  private reading: Promise<unknown> | undefined;
  private closed = false;

  constructor(
    readonly descriptor: number,
    readonly size: number | null,
  ) {
    super();
  }

  /** Looks elsewhere in a regular file, without moving. */
  async readAt(position: number, count: number): Promise<Buffer> {
    const { buffer, bytesRead } = await readBytes(this.descriptor, Buffer.alloc(count), 0, count, position);
    return buffer.subarray(0, bytesRead);
  }

  override putBack(bytes: Buffer): void {
    if (this.size === null) super.putBack(bytes);
    else this.position -= bytes.length;
  }

  override async skip(count: number): Promise<void> {
    if (this.size === null) await super.skip(count);
    else this.position = Math.max(this.position, Math.min(this.position + count, this.size));
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    // The descriptor's number may be given to another file at once.
    await this.reading?.catch(() => undefined);
    await promisify(close)(this.descriptor).catch(() => undefined);
  }

  protected async fetch(wanted: number): Promise<Buffer> {
    if (this.closed) return NOTHING;
    const [count, position] = [Math.min(wanted, FILE_READ_BYTES), this.size === null ? null : this.position];
    const { bytesRead } = await (this.reading = readBytes(this.descriptor, this.buffer, 0, count, position));
    return this.buffer.subarray(0, bytesRead);
  }
}

/** A reader that waits for its source's events. */
export abstract class EventReader extends ByteReader {
  readonly size = null;
  protected wake = (): void => undefined;

  /** Resolves at the next `wake`, or at the stop. */
  protected async woken(stop?: AbortSignal): Promise<void> {
    const wake = (): void => this.wake();
    stop?.addEventListener('abort', wake);
    await new Promise<void>((resolve) => (this.wake = resolve));
    stop?.removeEventListener('abort', wake);
  }
}

export class PipeReader extends EventReader {
  constructor(private readonly stream: Readable) {
    super();
    for (const event of ['readable', 'end', 'error', 'close']) stream.on(event, () => this.wake());
  }

  close(): Promise<void> {
    this.stream.destroy();
    return Promise.resolve();
  }

  protected async fetch(_wanted: number, stop?: AbortSignal): Promise<Buffer> {
    const { stream } = this;
    while (!stop?.aborted) {
      const bytes = stream.read() as Buffer | null;
      if (bytes) return bytes;
      if (stream.errored) throw stream.errored;
      if (stream.readableEnded || stream.destroyed) break;
      await this.woken(stop);
    }
    return NOTHING;
  }
}

/** What a generator makes of another reader's bytes, such as by unpacking them. A stop loses none of them. */
export class DerivedReader extends ByteReader {
  readonly size = null;
  private pending: Promise<IteratorResult<Buffer>> | null = null;

  /** Each piece is lent until the generator is resumed. */
  constructor(
    private readonly source: ByteReader,
    private readonly pieces: AsyncGenerator<Buffer>,
  ) {
    super();
  }

  async close(): Promise<void> {
    await this.source.close();
    await this.pieces.return(undefined).catch(() => undefined);
  }

  protected async fetch(_wanted: number, stop?: AbortSignal): Promise<Buffer> {
    while (!stop?.aborted) {
      const pending = (this.pending ??= this.pieces.next());
      const result = await new Promise<IteratorResult<Buffer> | null>((resolve, reject) => {
        const giveUp = (): void => resolve(null);
        stop?.addEventListener('abort', giveUp);
        void pending.then(resolve, reject).finally(() => stop?.removeEventListener('abort', giveUp));
      });
      if (!result || result.done) break;
      this.pending = null;
      if (result.value.length > 0) return result.value;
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
