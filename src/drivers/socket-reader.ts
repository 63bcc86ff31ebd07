import { connect, type Socket } from 'node:net';
import { EventReader } from './byte-reader.js';

const READ_BYTES = 2 ** 18;

/**
 * A TCP connection, read into one buffer. A stream would allocate for every read, and tens of megabytes of that garbage
 * gather before the collector takes notice.
 */
export class SocketReader extends EventReader {
  readonly socket: Socket;
  private readonly buffer = Buffer.allocUnsafe(READ_BYTES);
  private filled = 0;

  constructor(host: string, port: number) {
    super();
    const callback = (count: number): boolean => {
      this.filled = count;
      this.wake();
      // Pauses the socket, until the buffer is free again.
      return false;
    };
    this.socket = connect({ host, port, noDelay: true, onread: { buffer: this.buffer, callback } });
    for (const event of ['end', 'error', 'close']) this.socket.on(event, () => this.wake());
  }

  close(): Promise<void> {
    this.socket.destroy();
    return Promise.resolve();
  }

  protected async fetch(_wanted: number, stop?: AbortSignal): Promise<Buffer> {
    const { socket } = this;
    while (this.filled === 0 && !stop?.aborted) {
      if (socket.errored) throw socket.errored;
      if (socket.readableEnded || socket.destroyed) break;
      socket.resume();
      await this.woken(stop);
    }
    const bytes = this.buffer.subarray(0, this.filled);
    this.filled = 0;
    return bytes;
  }
}
