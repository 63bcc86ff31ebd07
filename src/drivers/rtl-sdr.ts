import { UsageError } from '../common/errors.js';
import { formatHertz } from '../common/units.js';
import { LastSent } from './last-sent.js';
import { LOWEST_TUNER_FREQUENCY, RTL_RATES, rtlSettings } from './rtl-settings.js';
import { boardOf, type Board } from './rtl/boards.js';
import { ifFilter } from './rtl/r82xx-fields.js';
import { R82xx } from './rtl/r82xx.js';
import { achievedRate, Rtl2832u } from './rtl/rtl2832u.js';
import { findTuner, nearestGain, R820T, R828D } from './rtl/tuners.js';
import { RTL_SDR_IDS } from './rtl/usb-ids.js';
import { describeRadio, type SampleSink, type SourceInfo, type Tuning } from './source.js';
import { RadioFault } from './usb/faults.js';
import type { UsbLink } from './usb/link.js';
import type { RadioSession, UsbDriver } from './usb/radio.js';

/** Of the R820T and the R828D. */
const LIMITS = { highestFrequency: 1766e6, lowestGainDb: 0 };
const PIN = { biasTee: 0, upconverterOff: 5 };
const TRANSFER_SECONDS = 0.02;
const TRANSFER_UNIT_BYTES = 16 * 1024;

class RtlSdrSession implements RadioSession {
  private readonly chip: Rtl2832u;
  private readonly sent = new LastSent();
  private tuner?: R82xx;
  private board!: Board;
  private name = '';
  private crystalRatio = 1;
  private sampleRate = 0;
  private achievedFrequency = 0;

  constructor(
    private readonly link: UsbLink,
    private readonly serial: string,
  ) {
    this.chip = new Rtl2832u(link);
  }

  async start(tuning: Tuning): Promise<SourceInfo> {
    const { link, chip } = this;
    const { sampleRate, ppm, biasTee } = rtlSettings(tuning, LIMITS);
    const maker = await link.text('iManufacturer').catch(() => '');
    const product = await link.text('iProduct').catch(() => '');
    await chip.powerOn();
    const model = await findTuner(chip);
    if (model !== R820T && model !== R828D) {
      throw new RadioFault(
        `The tuner of this RTL-SDR is ${model ? `an ${model.name}, and ` : ''}not an R820T or an R828D. Run rtl_tcp for it, and use rtl-tcp://localhost.`,
      );
    }
    this.name = `RTL-SDR ${this.serial} (${maker} ${product})`;
    this.board = boardOf(model, maker, product);
    [this.sampleRate, this.crystalRatio] = [achievedRate(sampleRate), 1 + ppm / 1e6];
    this.tuner = new R82xx(chip, model.i2cAddress, this.board.tunerCrystalHz * this.crystalRatio);
    // The kernel's driver may have left it on. It comes on last, so that a dongle that keeps failing gives no pulses.
    if (!biasTee) await chip.setGpio(PIN.biasTee, false);
    await this.tuner.powerOn();
    await chip.setSampleRate(sampleRate, ppm);
    const info = await this.tune(tuning);
    if (biasTee) await chip.setGpio(PIN.biasTee, true);
    return info;
  }

  async tune(tuning: Tuning): Promise<SourceInfo> {
    const { sent, sampleRate } = this;
    const tuner = this.tuner!;
    const settings = rtlSettings(tuning, LIMITS);
    if (settings.frequency < LOWEST_TUNER_FREQUENCY && !this.board.hasUpconverter) {
      throw new UsageError(
        `This RTL-SDR cannot tune to ${formatHertz(settings.frequency)}. Give 24 MHz or more, or use an upconverter.`,
      );
    }
    const gainDb = settings.gainDb === null ? null : nearestGain(R820T, settings.gainDb);
    await sent.update('frequency', settings.frequency, () => this.setFrequency(tuner, settings.frequency));
    await sent.update('gain', gainDb, () => tuner.setGain(gainDb));
    const gain = String(gainDb ?? 'auto');
    return describeRadio(this.name, { format: 'cu8', sampleRate, frequency: this.achievedFrequency, gain });
  }

  async stream(sink: SampleSink, stop: AbortSignal): Promise<void> {
    const units = Math.ceil((2 * this.sampleRate * TRANSFER_SECONDS) / TRANSFER_UNIT_BYTES);
    await this.chip.flush();
    await this.link.stream(units * TRANSFER_UNIT_BYTES, sink, stop);
  }

  async switchOff(): Promise<void> {
    const { chip, tuner } = this;
    if (tuner) await chip.setGpio(PIN.biasTee, false);
    await tuner?.standBy();
    await chip.powerOff();
  }

  private async setFrequency(tuner: R82xx, frequency: number): Promise<void> {
    const { chip, board } = this;
    const path = board.pathOf(frequency);
    const atTunerHz = frequency + path.shiftHz * this.crystalRatio;
    const filter = ifFilter(Math.floor(this.sampleRate), atTunerHz);
    const oscillatorHz = await tuner.tune(atTunerHz + filter.centreHz, path, filter);
    if (oscillatorHz === null) {
      throw new RadioFault(
        `The PLL of the RTL-SDR's tuner does not lock at ${formatHertz(frequency)}. Above 1.3 GHz the cause is usually heat: cool the dongle. Otherwise check its power, or try another.`,
      );
    }
    if (board.hasUpconverter) await chip.setGpio(PIN.upconverterOff, path.shiftHz === 0);
    const intermediateHz = await chip.setIntermediateFrequency(filter.centreHz, this.crystalRatio);
    this.achievedFrequency = Math.round(frequency + (oscillatorHz - intermediateHz - atTunerHz));
  }
}

export const RTL_SDR: UsbDriver = {
  type: 'rtl-sdr',
  title: 'RTL-SDR',
  productsByVendor: RTL_SDR_IDS,
  rates: RTL_RATES,
  check: (tuning) => void rtlSettings(tuning, LIMITS),
  serialOf: (link) => link.text('iSerialNumber'),
  hasSerial: (serial, typed) => serial === typed,
  createSession: (link, serial) => new RtlSdrSession(link, serial),
};
