import { printable } from '../common/text.js';
import { formatGain, hackRfSettings, HIGHEST_RATE, LOWEST_RATE, type HackRfSettings } from './hackrf-settings.js';
import type { RateLimits, SampleSink, Source, SourceInfo, Tuning } from './source.js';
import { usbDevices, UsbLink } from './usb-link.js';

const VENDOR = 0x1d50;
const PRODUCTS = [0x6089, 0x604b, 0xcc15];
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

async function serialOf(link: UsbLink): Promise<string> {
  const reply = await link.ask(REQUEST.serial, 24);
  return [8, 12, 16, 20].map((at) => reply.readUInt32LE(at).toString(16).padStart(8, '0')).join('');
}

export class HackRf implements Source {
  readonly type = 'hackrf';
  readonly kind = 'radio';
  readonly rates: RateLimits = {
    radio: 'a HackRF',
    highest: HIGHEST_RATE,
    choose: (least) => [LOWEST_RATE, 4e6, 8e6, 10e6].find((rate) => rate >= least) ?? HIGHEST_RATE,
  };
  private link: UsbLink | null = null;
  private description = '';

  /** The end of a serial number is enough. */
  constructor(private readonly serial = '') {}

  check(tuning: Tuning): void {
    hackRfSettings(tuning);
  }

  async open(tuning: Tuning): Promise<SourceInfo> {
    const settings = hackRfSettings(tuning);
    const link = await this.find();
    link.claim();
    await link.send(REQUEST.mode, OFF);
    await link.send(REQUEST.sampleRate, 0, 0, words(Math.round(settings.sampleRate / settings.crystalRatio), 1));
    await link.send(REQUEST.antennaPower, Number(settings.biasTee));
    return this.tune(link, settings);
  }

  retune(tuning: Tuning): Promise<SourceInfo> {
    return this.tune(this.opened(), hackRfSettings(tuning));
  }

  async stream(sink: SampleSink, stop: AbortSignal): Promise<void> {
    const link = this.opened();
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

  async close(): Promise<void> {
    const { link } = this;
    this.link = null;
    for (const request of [REQUEST.mode, REQUEST.antennaPower]) await link?.send(request, OFF).catch(() => undefined);
    await link?.close();
  }

  private opened(): UsbLink {
    if (!this.link) throw new Error('The HackRF is not open.');
    return this.link;
  }

  private async find(): Promise<UsbLink> {
    for (const device of await usbDevices(VENDOR, PRODUCTS)) {
      const link = new UsbLink(device);
      const serial = await serialOf(link);
      if (serial.endsWith(this.serial.toLowerCase())) {
        const version = printable((await link.ask(REQUEST.version, 255)).toString());
        this.description = `HackRF ${serial.slice(16)}, firmware ${version}`;
        return (this.link = link);
      }
      await link.close();
    }
    throw new Error(`No HackRF${this.serial && ` with the serial ${this.serial}`} is plugged in. Check its cable.`);
  }

  private async tune(
    link: UsbLink,
    { frequency, sampleRate, filterHz, gain, crystalRatio }: HackRfSettings,
  ): Promise<SourceInfo> {
    const asked = Math.round(frequency / crystalRatio);
    await link.send(REQUEST.filter, filterHz & 0xffff, filterHz >>> 16);
    await link.send(REQUEST.frequency, 0, 0, words(Math.floor(asked / 1e6), asked % 1e6));
    await link.send(REQUEST.amplifier, Number(gain.amp));
    for (const stage of ['lna', 'vga'] as const) {
      const [accepted] = await link.ask(REQUEST[stage], 1, gain[stage]);
      if (!accepted) throw new Error(`The HackRF refused ${gain[stage]} dB of ${stage.toUpperCase()} gain. Try less.`);
    }
    return {
      format: 'cs8',
      sampleRate,
      frequency,
      gain: formatGain(gain),
      description: this.description,
      totalSamples: null,
    };
  }
}
