import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf, UsageError } from '../common/errors.js';
import { hostAndPort } from '../common/network.js';
import { printable } from '../common/text.js';
import { roundTo } from '../common/units.js';
import { LastSent } from './last-sent.js';
import { LOWEST_TUNER_FREQUENCY, RTL_RATES, rtlSettings } from './rtl-settings.js';
import { achievedRate } from './rtl/rtl2832u.js';
import { nearestGain, TUNERS_BY_NUMBER, type TunerModel } from './rtl/tuners.js';
import { SocketReader } from './socket-reader.js';
import { describeRadio, type SampleSink, type Source, type SourceInfo, type Tuning } from './source.js';

const DEFAULT_PORT = 1234;
const MAGIC = 'RTL0';
const GREETING_BYTES = 12;
const COMMAND = {
  frequency: 1,
  sampleRate: 2,
  manualGain: 3,
  gain: 4,
  ppm: 5,
  testMode: 7,
  digitalAgc: 8,
  directSampling: 9,
  biasTee: 14,
};
/** Of all tuners, since the server's is not known before it answers. */
const LIMITS = { highestFrequency: 2.2e9, lowestGainDb: -9.9 };
/** For the connection, and again for the greeting. */
const ANSWER_MS = 2000;
/** The server stops reading commands as soon as it cannot send, so the last one needs a head start on the close. */
const FAREWELL_MS = 150;
const ADDRESS_PATTERN = /^(?:\[([0-9a-f:.]+(?:%\w+)?)\]|([\w.-]+))(?::(\d{1,5}))?\/?$/i;

const CONNECT_FAULTS: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there. Start it, with -a 0.0.0.0 if it is on another machine',
  ENOTFOUND: 'there is no host of that name. Check its spelling',
  ABORT_ERR: 'the host does not answer. Check the address and the network',
};

/** An RTL-SDR behind an rtl_tcp server. */
export class RtlTcp implements Source {
  readonly type = 'rtl-tcp';
  readonly kind = 'radio';
  readonly rates = RTL_RATES;
  private readonly host: string;
  private readonly port: number;
  private readonly address: string;
  private connection: SocketReader | null = null;
  private tuner?: TunerModel;
  private sent = new LastSent();
  private powered = false;

  /** Takes HOST or HOST:PORT. */
  constructor(address: string) {
    const [, ipv6, name, port = DEFAULT_PORT] = ADDRESS_PATTERN.exec(address) ?? [];
    [this.host, this.port] = [ipv6 ?? name, Number(port)];
    if (!this.host || this.port < 1 || this.port > 65535) {
      throw new UsageError(
        `"${printable(address)}" is not the address of a server. Write it as rtl-tcp://HOST or rtl-tcp://HOST:PORT, with an IPv6 address in brackets.`,
      );
    }
    this.address = hostAndPort(this.host, this.port);
  }

  check(tuning: Tuning): void {
    rtlSettings(tuning, LIMITS);
  }

  async open(tuning: Tuning): Promise<SourceInfo> {
    const { frequency, sampleRate, ppm, biasTee } = rtlSettings(tuning, LIMITS);
    const reader = (this.connection = new SocketReader(this.host, this.port));
    await once(reader.socket, 'connect', { signal: AbortSignal.timeout(ANSWER_MS) }).catch((error: unknown) => {
      const fault = CONNECT_FAULTS[codeOf(error) ?? ''] ?? `${messageOf(error)}. Check the address and the network`;
      throw new Error(`Cannot reach rtl_tcp at ${this.address}: ${fault}.`);
    });
    await this.readGreeting(reader);
    this.sent = new LastSent();
    // The server keeps the last client's modes. Leaving direct sampling resets the IF filter, so the rate comes after.
    this.send(COMMAND.testMode, 0);
    if (frequency >= LOWEST_TUNER_FREQUENCY) this.send(COMMAND.directSampling, 0);
    this.send(COMMAND.sampleRate, sampleRate);
    this.send(COMMAND.ppm, Math.round(ppm));
    this.send(COMMAND.digitalAgc, 0);
    this.send(COMMAND.biasTee, Number(biasTee));
    this.powered = biasTee;
    return this.retune(tuning);
  }

  async retune(tuning: Tuning): Promise<SourceInfo> {
    const { tuner, sent } = this;
    const { frequency, sampleRate, ppm, gainDb: askedDb } = rtlSettings(tuning, LIMITS);
    // The protocol takes whole ppm, and half of one is 850 Hz at 1.7 GHz.
    const askedHz = Math.round(frequency / (1 + (ppm - Math.round(ppm)) / 1e6));
    // The server passes any figure on, and an E4000 ignores one that it does not have.
    const gainDb = askedDb === null ? null : tuner ? nearestGain(tuner, askedDb) : roundTo(askedDb, 1);
    await sent.update('frequency', askedHz, () => this.send(COMMAND.frequency, askedHz));
    // Sent again, this would drop the gain to its lowest for a moment.
    await sent.update('manual', gainDb !== null, () => this.send(COMMAND.manualGain, Number(gainDb !== null)));
    await sent.update('gain', gainDb, () => {
      if (gainDb !== null) this.send(COMMAND.gain, Math.round(10 * gainDb));
    });
    const name = `rtl_tcp at ${this.address} (${tuner?.name ?? 'unknown'} tuner)`;
    const gain = String(gainDb ?? 'auto');
    return describeRadio(name, { format: 'cu8', sampleRate: achievedRate(sampleRate), frequency, gain });
  }

  async stream(sink: SampleSink, stop: AbortSignal): Promise<void> {
    // Whether it was closed or reset makes no difference to the user.
    await this.connection?.pour((bytes) => sink.write(bytes), stop).catch(() => undefined);
    if (!stop.aborted)
      throw new Error(`rtl_tcp at ${this.address} has closed the connection. Check that it still runs.`);
  }

  async close(): Promise<void> {
    if (this.powered && this.connection?.socket.writable) {
      this.send(COMMAND.biasTee, 0);
      await sleep(FAREWELL_MS);
    }
    await this.connection?.close();
    [this.connection, this.powered] = [null, false];
  }

  private async readGreeting(reader: SocketReader): Promise<void> {
    const signal = AbortSignal.timeout(ANSWER_MS);
    const greeting = await reader.take(GREETING_BYTES, signal).catch(() => Buffer.alloc(0));
    const text = greeting.toString('latin1');
    if (!MAGIC.startsWith(text.slice(0, MAGIC.length))) {
      const shown = text.replace(/[^ -~]/g, '.');
      throw new Error(`${this.address} is not an rtl_tcp server: it began with "${shown}". Check the port.`);
    }
    if (greeting.length < GREETING_BYTES) {
      throw new Error(
        `${this.address} sent no greeting, so it is not an rtl_tcp server, or it is busy with another client. Check the port, and stop other clients.`,
      );
    }
    this.tuner = TUNERS_BY_NUMBER[greeting.readUInt32BE(4)];
  }

  private send(command: number, value: number): void {
    const message = Buffer.of(command, 0, 0, 0, 0);
    message.writeUInt32BE(value >>> 0, 1);
    this.connection?.socket.write(message);
  }
}
