/// <reference types="w3c-web-usb" />
import { R8xx } from '@jtarrio/webrtlsdr/rtlsdr/r8xx.js';
import { RTL2832U } from '@jtarrio/webrtlsdr/rtlsdr/rtl2832u.js';
import { UsageError } from '../common/errors.js';
import { formatHertz, roundTo } from '../common/units.js';
import { achievedRate, RTL_RATES, rtlSettings } from './rtl-settings.js';
import { describeRadio, type SampleSink, type SourceInfo, type Tuning } from './source.js';
import { libusbCode, RadioFault } from './usb/faults.js';
import type { UsbLink } from './usb/link.js';
import type { RadioSession, UsbDriver } from './usb/radio.js';

/** Of the R820T and the R828D. The Blog V4 goes lower, through its own upconverter. */
const [LOWEST_FREQUENCY, HIGHEST_FREQUENCY] = [24e6, 1766e6];
const TRANSFER_SECONDS = 0.02;
const TRANSFER_UNIT_BYTES = 16 * 1024;

/** The library raises the LNA (2.3 dB a step) and the mixer (1.2 dB) in turn. */
const GAINS_DB = Array.from({ length: 31 }, (_, step) => roundTo(3.5 * (step >> 1) + 2.3 * (step & 1), 1));
/** It rounds down, so it is asked for a little more than the step that is meant. */
const GAIN_MARGIN_DB = 0.05;

// The library does not await its probe for an R828D, so a dongle pulled out just then would end the process.
const probeTuner = R8xx.check.bind(R8xx);
R8xx.check = (com, address) => probeTuner(com, address).catch(() => false);

function nearestGain(decibels: number): number {
  return GAINS_DB.reduce((best, gain) => (Math.abs(gain - decibels) < Math.abs(best - decibels) ? gain : best));
}

/** As much of a WebUSB device as the library uses for control. The link does the claiming and the closing. */
function asWebUsb(link: UsbLink, manufacturerName: string, productName: string): USBDevice {
  const done = (): Promise<void> => Promise.resolve();
  const device: Partial<USBDevice> = {
    manufacturerName,
    productName,
    claimInterface: done,
    releaseInterface: done,
    close: done,
    async controlTransferIn({ request, value, index }, length) {
      const reply = await link.ask(request, length, index, value);
      return { status: 'ok', data: new DataView(Uint8Array.from(reply).buffer) };
    },
    async controlTransferOut({ request, value, index }, data) {
      const bytes = Buffer.from(data as ArrayBuffer);
      await link.send(request, value, index, bytes);
      return { status: 'ok', bytesWritten: bytes.length };
    },
  };
  return device as USBDevice;
}

class RtlSdrSession implements RadioSession {
  private chip!: RTL2832U;
  private name = '';
  private isBlogV4 = false;
  private sampleRate = 0;

  constructor(
    private readonly link: UsbLink,
    private readonly serial: string,
  ) {}

  async start(tuning: Tuning): Promise<SourceInfo> {
    const { link } = this;
    const { sampleRate, ppm, biasTee } = rtlSettings(tuning, HIGHEST_FREQUENCY);
    const maker = await link.text('iManufacturer').catch(() => '');
    const product = await link.text('iProduct').catch(() => '');
    this.name = `RTL-SDR ${this.serial} (${maker} ${product})`;
    this.isBlogV4 = maker === 'RTLSDRBlog' && product === 'Blog V4';
    this.chip = await RTL2832U.open(asWebUsb(link, maker, product)).catch((error: unknown) => {
      // A write to a tuner that is not there stalls.
      throw libusbCode(error) === 'STALL'
        ? new RadioFault(
            'The tuner of this RTL-SDR is not an R820T or an R828D. Run rtl_tcp for it, and use rtl-tcp://localhost.',
          )
        : error;
    });
    // The rate comes first. Set after the correction, the library would correct it twice.
    await this.chip.setSampleRate(sampleRate);
    await this.chip.setFrequencyCorrection(ppm);
    // The library's own figure is wrong below 300 kS/s.
    this.sampleRate = achievedRate(sampleRate);
    const info = await this.tune(tuning);
    await this.chip.enableBiasTee(biasTee);
    return info;
  }

  async tune(tuning: Tuning): Promise<SourceInfo> {
    const { chip, sampleRate } = this;
    const settings = rtlSettings(tuning, HIGHEST_FREQUENCY);
    if (settings.frequency < LOWEST_FREQUENCY && !this.isBlogV4) {
      throw new UsageError(
        `This RTL-SDR cannot tune to ${formatHertz(settings.frequency)}. Give 24 MHz or more, or use an upconverter.`,
      );
    }
    const gainDb = settings.gainDb === null ? null : nearestGain(settings.gainDb);
    const frequency = Math.round(await chip.setCenterFrequency(settings.frequency));
    await chip.setGain(gainDb === null ? null : gainDb + GAIN_MARGIN_DB);
    return describeRadio(this.name, { format: 'cu8', sampleRate, frequency, gain: String(gainDb ?? 'auto') });
  }

  async stream(sink: SampleSink, stop: AbortSignal): Promise<void> {
    const units = Math.ceil((2 * this.sampleRate * TRANSFER_SECONDS) / TRANSFER_UNIT_BYTES);
    await this.chip.resetBuffer();
    await this.link.stream(units * TRANSFER_UNIT_BYTES, sink, stop);
  }

  async switchOff(): Promise<void> {
    if (!this.chip) return;
    await this.chip.enableBiasTee(false);
    await this.chip.close();
  }
}

export const RTL_SDR: UsbDriver = {
  type: 'rtl-sdr',
  title: 'RTL-SDR',
  vendor: 0x0bda,
  products: [0x2832, 0x2838],
  rates: RTL_RATES,
  check: (tuning) => void rtlSettings(tuning, HIGHEST_FREQUENCY),
  serialOf: (link) => link.text('iSerialNumber'),
  hasSerial: (serial, typed) => serial === typed,
  createSession: (link, serial) => new RtlSdrSession(link, serial),
};
