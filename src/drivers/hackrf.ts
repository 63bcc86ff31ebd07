import { printable } from '../common/text.js';
import { formatGain, hackRfSettings, HIGHEST_RATE, LOWEST_RATE } from './hackrf-settings.js';
import { describeRadio, type SampleSink, type SourceInfo, type Tuning } from './source.js';
import { RadioFault } from './usb/faults.js';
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
    const info = await this.tune(tuning);
    await link.send(REQUEST.antennaPower, Number(biasTee));
    return info;
  }

  async tune(tuning: Tuning): Promise<SourceInfo> {
    const { link } = this;
    const { frequency, sampleRate, filterHz, gain, crystalRatio } = hackRfSettings(tuning);
    const asked = Math.round(frequency / crystalRatio);
    await link.send(REQUEST.filter, filterHz & 0xffff, filterHz >>> 16);
    await link.send(REQUEST.frequency, 0, 0, words(Math.floor(asked / 1e6), asked % 1e6));
    await link.send(REQUEST.amplifier, Number(gain.amp));
    for (const stage of ['lna', 'vga'] as const) {
      const [accepted] = await link.ask(REQUEST[stage], 1, gain[stage]);
      if (!accepted)
        throw new RadioFault(`The HackRF refused ${gain[stage]} dB of ${stage.toUpperCase()} gain. Try less.`);
    }
    const name = `HackRF ${this.serial}, firmware ${this.firmware}`;
    return describeRadio(name, { format: 'cs8', sampleRate, frequency, gain: formatGain(gain) });
  }

  async stream(sink: SampleSink, stop: AbortSignal): Promise<void> {
    const { link } = this;
    await link.send(REQUEST.mode, RECEIVE);
    let overruns = 0;
    const countOverruns = async (): Promise<void> => {
      const total = (await link.ask(REQUEST.state, 40)).readUInt32LE(16);
      if (total > overruns) sink.overrun(total - overruns);
      overruns = total;
    };
    // A radio that has gone is noticed by its samples, not here.
    const timer =
      link.device.deviceDescriptor.bcdDevice >= FIRST_RELEASE_WITH_STATE
        ? setInterval(() => void countOverruns().catch(() => undefined), OVERRUN_POLL_MS)
        : undefined;
    await link.stream(TRANSFER_BYTES, sink, stop).finally(() => clearInterval(timer));
  }

  async switchOff(): Promise<void> {
    for (const request of [REQUEST.mode, REQUEST.antennaPower, REQUEST.amplifier])
      await this.link.send(request, OFF).catch(() => undefined);
  }
}

export const HACKRF: UsbDriver = {
  type: 'hackrf',
  title: 'HackRF',
  vendor: 0x1d50,
  products: [0x6089, 0x604b, 0xcc15],
  rates: {
    radio: 'a HackRF',
    highest: HIGHEST_RATE,
    choose: (wanted) => [LOWEST_RATE, 4e6, 8e6, 10e6].find((rate) => rate >= wanted) ?? HIGHEST_RATE,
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
