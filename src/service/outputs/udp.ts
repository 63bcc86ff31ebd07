import { createSocket, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf, UsageError } from '../../common/errors.js';
import { hostAndPort } from '../../common/network.js';
import type { OutputStatus } from '../../common/status.js';
import { listOf } from '../../common/text.js';
import type { UdpOutputConfig } from '../../config/output-schema.js';
import type { StreamChunk } from '../protocol.js';
import { FadingMessage, type Output } from './output.js';
import { Pacer } from './pacer.js';

/** Seven packets are the most that fit into an Ethernet frame. */
const DATAGRAM_BYTES = 7 * 188;
/** 1.6 s of the fastest stream, 52 Mbit/s. */
const LONGEST_QUEUE = 8000;
/** A new burst can shorten a wait, so none is longer than this. */
const LONGEST_WAIT_MS = 20;
/** When other streams have brought this many chunks and the wanted one none, its id is probably wrong. */
const CHUNKS_BEFORE_DOUBT = 50;
const CLOSE_MS = 700;

/** Sends one transport stream. A fault of the network does not stop it: it goes on when the network is back. */
export class UdpOutput implements Output {
  private readonly pacer = new Pacer<Uint8Array>();
  private readonly streamId: string;
  private readonly otherIds = new Set<string>();
  private otherChunks = 0;
  private found = false;
  private partial: Uint8Array = new Uint8Array(0);
  private sending: Promise<void> | null = null;
  private inFlight = 0;
  private bytes = 0;
  private readonly dropping = new FadingMessage();
  private fault: string | null = null;
  private closeByMs = Infinity;

  static async open(config: UdpOutputConfig): Promise<UdpOutput> {
    try {
      const addresses = await lookup(config.host, { all: true });
      // Players listen on IPv4 unless told otherwise, and "localhost" may give ::1 first.
      const { address, family } = addresses.find((entry) => entry.family === 4) ?? addresses[0];
      return new UdpOutput(config, address, createSocket(family === 6 ? 'udp6' : 'udp4'));
    } catch (error) {
      throw new UsageError(
        `Cannot find the host ${config.host} (${codeOf(error) ?? messageOf(error)}). Check the udp output's host, or give an address.`,
      );
    }
  }

  private constructor(
    private readonly config: UdpOutputConfig,
    private readonly address: string,
    private readonly socket: Socket,
  ) {
    this.streamId = parseInt(config.stream, 16).toString(16).padStart(4, '0');
    socket.on('error', (error) => (this.fault = codeOf(error) ?? error.message));
  }

  chunk({ stream, bytes }: StreamChunk): void {
    if (stream.kind !== 'ts' || this.closeByMs < Infinity) return;
    if (stream.id === this.streamId) {
      this.found = true;
      const joined = Buffer.concat([this.partial, bytes]);
      const wholeBytes = joined.length - (joined.length % DATAGRAM_BYTES);
      this.partial = joined.subarray(wholeBytes);
      this.enqueue(joined.subarray(0, wholeBytes));
    } else if (!this.found && this.otherChunks++ < CHUNKS_BEFORE_DOUBT) this.otherIds.add(stream.id);
  }

  status(): OutputStatus {
    const target = hostAndPort(this.config.host, this.config.port);
    return { type: 'udp', target, bytes: this.bytes, error: this.problem(target) };
  }

  async close(): Promise<void> {
    this.enqueue(this.partial);
    this.pacer.hurry(performance.now());
    this.closeByMs = performance.now() + CLOSE_MS;
    await this.sending;
    while (this.inFlight > 0 && performance.now() < this.closeByMs) await sleep(1);
    this.socket.close();
  }

  private enqueue(bytes: Uint8Array): void {
    const count = Math.ceil(bytes.length / DATAGRAM_BYTES);
    const room = LONGEST_QUEUE - this.pacer.length - this.inFlight;
    if (count > room) {
      this.dropping.show(
        `Packets for ${this.status().target} are being dropped, because they come faster than they can be sent. Use a faster network, or feed the receiver at the signal's own speed.`,
      );
    }
    const datagrams = Array.from({ length: Math.min(count, room) }, (_, index) =>
      bytes.subarray(index * DATAGRAM_BYTES, (index + 1) * DATAGRAM_BYTES),
    );
    this.pacer.add(datagrams, performance.now());
    if (this.pacer.length > 0) this.sending ??= this.sendQueue();
  }

  private async sendQueue(): Promise<void> {
    do {
      await sleep(Math.ceil(Math.min(LONGEST_WAIT_MS, this.pacer.waitMs())));
      for (const datagram of this.pacer.take(performance.now())) this.send(datagram);
    } while (this.pacer.length > 0 && performance.now() < this.closeByMs);
    this.sending = null;
  }

  private send(datagram: Uint8Array): void {
    this.inFlight++;
    this.socket.send(datagram, this.config.port, this.address, (error) => {
      this.inFlight--;
      this.fault = error && (codeOf(error) ?? error.message);
      if (!error) this.bytes += datagram.length;
    });
  }

  private problem(target: string): string | null {
    if (this.fault !== null) return `Cannot send to ${target} (${this.fault}). Check the address and the network.`;
    if (this.dropping.text !== null) return this.dropping.text;
    if (this.found || this.otherChunks < CHUNKS_BEFORE_DOUBT) return null;
    return `Nothing of stream ${this.streamId} has come for ${target}. If that id is wrong, choose ${listOf([...this.otherIds])}.`;
  }
}
