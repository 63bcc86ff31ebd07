import { UsageError } from '../common/errors.js';
import { printable } from '../common/text.js';
import { formatGain, hackRfSettings, HIGHEST_RATE } from './hackrf-settings.js';
import { LastSent } from './last-sent.js';
import { describeRadio, type SampleSink, type SourceInfo, type Tuning } from './source.js';
import { libusbCode, RadioFault } from './usb/faults.js';
import type { UsbLink } from './usb/link.js';
import type { RadioSession, UsbDriver } from './usb/radio.js';

const REQUEST = {
  mode: 1,
  sampleRate: 6,
  filter: 7,
  version: 15,
  frequency: 16,
  amplifier: 17,
  serial: 18,
  lna: 19,
  vga: 20,
  antennaPower: 23,
  syncMode: 29,
  state: 41,
};
const [OFF, RECEIVE] = [0, 1];
const FIRST_RELEASE_WITH_STATE = 0x0106;
const TRANSFER_BYTES = 256 * 1024;
const OVERRUN_POLL_MS = 500;

function words(...values: number[]): Buffer {
  const data = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => data.writeUInt32LE(value, 4 * index));
  return data;
}

class HackRfSession implements RadioSession {
  private readonly sent = new LastSent();
  private firmware = '';

  constructor(
    private readonly link: UsbLink,
    private readonly serial: string,
  ) {}

  async start(tuning: Tuning): Promise<SourceInfo> {
    const { link } = this;
    const { sampleRate, crystalRatio, biasTee } = hackRfSettings(tuning);
    this.firmware = printable((await link.ask(REQUEST.version, 255)).toString().replaceAll('\0', ''));
    await link.send(REQUEST.mode, OFF);
    await link.send(REQUEST.sampleRate, 0, 0, words(Math.round(sampleRate / crystalRatio), 1));
    // The last program may have left it waiting for a trigger.
    await this.sendIfKnown(REQUEST.syncMode, OFF);
    const info = await this.tune(tuning);
    if (!(await this.sendIfKnown(REQUEST.antennaPower, Number(biasTee))) && biasTee)
      throw new UsageError(
        'This HackRF has no bias tee. Leave --bias-tee out, and power the amplifier in another way.',
      );
    return info;
  }

  async tune(tuning: Tuning): Promise<SourceInfo> {
    const { link, sent } = this;
    const { frequency, sampleRate, filterHz, gain, crystalRatio } = hackRfSettings(tuning);
    const asked = Math.round(frequency / crystalRatio);
    const megahertzAndHertz = words(Math.floor(asked / 1e6), asked % 1e6);
    await sent.update('filter', filterHz, () => link.send(REQUEST.filter, filterHz & 0xffff, filterHz >>> 16));
    await sent.update('frequency', asked, () => link.send(REQUEST.frequency, 0, 0, megahertzAndHertz));
    await sent.update('amp', gain.amp, () => link.send(REQUEST.amplifier, Number(gain.amp)));
    for (const stage of ['lna', 'vga'] as const)
      await sent.update(stage, gain[stage], () => this.setGain(stage, gain[stage]));
    const name = `HackRF ${this.serial}, firmware ${this.firmware}`;
    return describeRadio(name, { format: 'cs8', sampleRate, frequency, gain: formatGain(gain) });
  }

  async stream(sink: SampleSink, stop: AbortSignal): Promise<void> {
    const { link } = this;
    await link.send(REQUEST.mode, RECEIVE);
    const streaming = link.stream(TRANSFER_BYTES, sink, stop);
    if (link.device.deviceDescriptor.bcdDevice < FIRST_RELEASE_WITH_STATE) return streaming;
    // The radio overruns until the transfers are queued, which they now are. The count starts from there.
    let overruns = Infinity;
    const countOverruns = (): void =>
      void link
        .ask(REQUEST.state, 40)
        .then((state) => {
          const total = state.readUInt32LE(16);
          if (total > overruns) sink.overrun(total - overruns);
          overruns = total;
        })
        // A radio that has gone is noticed by its samples, not here.
        .catch(() => undefined);
    countOverruns();
    const timer = setInterval(countOverruns, OVERRUN_POLL_MS);
    await streaming.finally(() => clearInterval(timer));
  }

  async switchOff(): Promise<void> {
    for (const request of [REQUEST.mode, REQUEST.antennaPower, REQUEST.amplifier])
      await this.link.send(request, OFF).catch(() => undefined);
  }

  private async setGain(stage: 'lna' | 'vga', decibels: number): Promise<void> {
    const [accepted] = await this.link.ask(REQUEST[stage], 1, decibels);
    if (!accepted) throw new RadioFault(`The HackRF refused ${decibels} dB of ${stage.toUpperCase()} gain. Try less.`);
  }

  /** False if the radio stalls the request, as old firmware does, and a Jawbreaker or a rad1o for antenna power. */
  private async sendIfKnown(request: number, value: number): Promise<boolean> {
    try {
      await this.link.send(request, value);
      return true;
    } catch (error) {
      if (libusbCode(error) === 'STALL') return false;
      throw error;
    }
  }
}

export const HACKRF: UsbDriver = {
  type: 'hackrf',
  title: 'HackRF',
  productsByVendor: { 0x1d50: [0x6089, 0x604b, 0xcc15] },
  rates: {
    radio: 'a HackRF',
    highest: HIGHEST_RATE,
    // Below 8 MS/s its filter lets neighbours alias in.
    choose: (wanted) => [8e6, 10e6].find((rate) => rate >= wanted) ?? HIGHEST_RATE,
  },
  check: (tuning) => void hackRfSettings(tuning),
  /** Without the 16 zeros that most serials start with. */
  async serialOf(link) {
    const reply = await link.ask(REQUEST.serial, 24);
    const digits = [8, 12, 16, 20].map((at) => reply.readUInt32LE(at).toString(16).padStart(8, '0')).join('');
    return digits.replace(/^0{16}/, '');
  },
  hasSerial: (serial, typed) => serial.padStart(32, '0').endsWith(typed.toLowerCase()),
  createSession: (link, serial) => new HackRfSession(link, serial),
};
