import { once } from 'node:events';
import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { UsageError } from '../../common/errors.js';
import { describeListenError, hostAndPort } from '../../common/network.js';
import type { DecodedFrame } from '../../common/records.js';
import type { OutputStatus } from '../../common/status.js';
import { FadingMessage, type Output } from './output.js';

const MOST_CLIENTS = 64;
const READ_PAUSE_MS = 100;
const PROBE_AFTER_MS = 60_000;
const CLOSE_MS = 300;

/** How frames go over TCP. */
export interface FrameProtocol {
  type: string;
  /** What each side sends first. A client that sends something else is cut off. */
  greetings?: { server: Buffer; client: Buffer };
  /** A client with more than this unread is cut off. */
  largestBacklogBytes: number;
  encode(frame: Uint8Array): Buffer;
}

/** A TCP server that gives every frame to every client. A client that does not read loses its connection. */
export class FrameServer implements Output {
  private readonly clients = new Set<Socket>();
  private readonly cutOff = new FadingMessage();
  private readonly target: string;
  private bytes = 0;

  static async open(protocol: FrameProtocol, address: { host: string; port: number }): Promise<FrameServer> {
    const server = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: PROBE_AFTER_MS });
    try {
      await once(server.listen(address.port, address.host), 'listening');
    } catch (error) {
      throw new UsageError(describeListenError(error, address, `the ${protocol.type} output's `));
    }
    return new FrameServer(protocol, server, address.host);
  }

  private constructor(
    private readonly protocol: FrameProtocol,
    private readonly server: Server,
    host: string,
  ) {
    this.target = hostAndPort(host, (server.address() as AddressInfo).port);
    server.maxConnections = MOST_CLIENTS;
    server.on('connection', (client) => this.welcome(client));
    // A connection that could not be accepted leaves the server listening.
    server.on('error', () => undefined);
  }

  frame({ bytes }: DecodedFrame): void {
    if (this.clients.size === 0) return;
    const message = this.protocol.encode(bytes);
    for (const client of this.clients) {
      if (client.writableLength > this.protocol.largestBacklogBytes) this.expel(client, 'did not keep up');
      else if (client.writable) client.write(message);
    }
    this.bytes += bytes.length;
  }

  notice(): string | null {
    return this.cutOff.text;
  }

  status(): OutputStatus {
    return { type: this.protocol.type, target: this.target, bytes: this.bytes, error: null };
  }

  async close(): Promise<void> {
    const timeUp = setTimeout(() => this.clients.forEach((client) => client.destroy()), CLOSE_MS);
    for (const client of this.clients) client.end();
    await new Promise((resolve) => this.server.close(resolve));
    clearTimeout(timeUp);
  }

  private welcome(client: Socket): void {
    const { greetings } = this.protocol;
    let awaited = greetings?.client ?? Buffer.alloc(0);
    this.clients.add(client);
    client.on('close', () => this.clients.delete(client));
    client.on('error', () => client.destroy());
    client.on('data', (bytes) => {
      const count = Math.min(awaited.length, bytes.length);
      if (awaited.compare(bytes, 0, count, 0, count) !== 0) return this.expel(client, 'is not a subscriber');
      awaited = awaited.subarray(count);
      // All else is dropped, such as packet software's settings. The pause keeps a flood from taking the thread.
      client.pause();
      setTimeout(() => client.resume(), READ_PAUSE_MS).unref();
    });
    if (greetings) client.write(greetings.server);
  }

  private expel(client: Socket, reason: string): void {
    this.cutOff.show(`A client of the ${this.protocol.type} output at ${this.target} ${reason}, and was cut off.`);
    client.destroy();
  }
}
