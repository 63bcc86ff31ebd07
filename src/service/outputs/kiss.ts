import { once } from 'node:events';
import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { UsageError } from '../../common/errors.js';
import { describeListenError, hostAndPort } from '../../common/network.js';
import type { DecodedFrame } from '../../common/records.js';
import type { OutputStatus } from '../../common/status.js';
import type { KissOutputConfig } from '../../config/output-schema.js';
import type { Output } from './output.js';

const FRAME_END = 0xc0;
const ESCAPE = 0xdb;
const ESCAPED_FRAME_END = 0xdc;
const ESCAPED_ESCAPE = 0xdd;
const DATA_ON_PORT_0 = 0x00;

const MOST_CLIENTS = 64;
const LARGEST_BACKLOG_BYTES = 2 ** 20;
const READ_PAUSE_MS = 100;
const PROBE_AFTER_MS = 60_000;
const CLOSE_MS = 300;

export function encodeKiss(frame: Uint8Array): Buffer {
  const bytes = [FRAME_END, DATA_ON_PORT_0];
  for (const byte of frame) {
    if (byte === FRAME_END) bytes.push(ESCAPE, ESCAPED_FRAME_END);
    else if (byte === ESCAPE) bytes.push(ESCAPE, ESCAPED_ESCAPE);
    else bytes.push(byte);
  }
  bytes.push(FRAME_END);
  return Buffer.from(bytes);
}

/** A KISS TNC over TCP that only receives. A client that does not read loses its connection. */
export class KissOutput implements Output {
  private readonly clients = new Set<Socket>();
  private readonly target: string;
  private bytes = 0;

  static async open(config: KissOutputConfig): Promise<KissOutput> {
    const server = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: PROBE_AFTER_MS });
    try {
      await once(server.listen(config.port, config.host), 'listening');
    } catch (error) {
      throw new UsageError(describeListenError(error, config, "the kiss output's "));
    }
    return new KissOutput(server, config.host);
  }

  private constructor(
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
    const message = encodeKiss(bytes);
    for (const client of this.clients) {
      if (client.writableLength > LARGEST_BACKLOG_BYTES) client.destroy();
      else if (client.writable) client.write(message);
    }
    this.bytes += bytes.length;
  }

  status(): OutputStatus {
    return { type: 'kiss', target: this.target, bytes: this.bytes, error: null };
  }

  async close(): Promise<void> {
    const timeUp = setTimeout(() => this.clients.forEach((client) => client.destroy()), CLOSE_MS);
    for (const client of this.clients) client.end();
    await new Promise((resolve) => this.server.close(resolve));
    clearTimeout(timeUp);
  }

  private welcome(client: Socket): void {
    this.clients.add(client);
    client.on('close', () => this.clients.delete(client));
    client.on('error', () => client.destroy());
    // Packet software sends settings and frames, which are dropped. The pause keeps a flood from taking the thread.
    client.on('data', () => {
      client.pause();
      setTimeout(() => client.resume(), READ_PAUSE_MS).unref();
    });
  }
}
