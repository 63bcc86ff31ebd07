import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import { codeOf, describeFileError, UsageError } from '../../common/errors.js';
import type { DecodedFrame } from '../../common/records.js';
import type { OutputStatus } from '../../common/status.js';
import { FadingMessage, type Output } from './output.js';

/** Five minutes of HRIT. */
const LARGEST_BACKLOG_BYTES = 16 * 2 ** 20;
const CHECK_MS = 1000;
const CLOSE_MS = 300;

/** Bare frames into a named pipe. Readers may come and go, and one that stalls loses whole frames. */
export class FramesPipe implements Output {
  private pipe: { socket: Socket; inode: number } | null = null;
  private readonly checking = setInterval(() => this.reopen(), CHECK_MS).unref();
  private readonly unread = new FadingMessage();
  private readonly stalled = new FadingMessage();
  private fault: string | null = null;
  private bytes = 0;
  private closed = false;

  static async open(path: string): Promise<FramesPipe> {
    await access(path, constants.W_OK).catch((error: unknown) => {
      throw new UsageError(describeFileError('write', path, error));
    });
    return new FramesPipe(path);
  }

  private constructor(private readonly path: string) {
    this.connect();
  }

  frame({ bytes }: DecodedFrame): void {
    const socket = this.connect();
    if (!socket) this.unread.show(`Nothing is reading ${this.path}, so its frames are dropped.`);
    else if (socket.writableLength > LARGEST_BACKLOG_BYTES)
      this.stalled.show(`The program that reads ${this.path} does not keep up, so frames are being dropped.`);
    else socket.write(bytes, (error) => (this.bytes += error || socket.destroyed ? 0 : bytes.length));
  }

  /** Follows the name, if the pipe was made anew. */
  reopen(): void {
    const { pipe } = this;
    void stat(this.path)
      .catch(() => null)
      .then((named) => {
        if (named?.ino !== pipe?.inode) pipe?.socket.destroy();
        this.connect();
      });
  }

  notice(): string | null {
    return this.pipe || this.fault !== null ? null : this.unread.text;
  }

  status(): OutputStatus {
    return { type: 'frames', target: this.path, bytes: this.bytes, error: this.fault ?? this.stalled.text };
  }

  async close(): Promise<void> {
    const socket = this.connect();
    this.closed = true;
    clearInterval(this.checking);
    if (!socket) return;
    const timeUp = setTimeout(() => socket.destroy(), CLOSE_MS);
    await new Promise((resolve) => socket.once('close', resolve).destroySoon());
    clearTimeout(timeUp);
  }

  /** The open never blocks: without a reader it fails with ENXIO. */
  private connect(): Socket | undefined {
    if (this.closed) return undefined;
    if (this.pipe?.socket.writable) return this.pipe.socket;
    [this.pipe, this.fault] = [null, null];
    try {
      const descriptor = openSync(this.path, constants.O_WRONLY | constants.O_NONBLOCK);
      const stats = fstatSync(descriptor);
      if (stats.isFIFO()) {
        const socket = new Socket({ fd: descriptor, readable: false, writable: true }).on('error', () => undefined);
        this.pipe = { socket, inode: stats.ino };
        return socket;
      }
      closeSync(descriptor);
      this.fault = `Cannot write ${this.path}: it is no longer a named pipe. Make it again with mkfifo.`;
    } catch (error) {
      if (codeOf(error) !== 'ENXIO') this.fault = describeFileError('write', this.path, error);
    }
    return undefined;
  }
}
