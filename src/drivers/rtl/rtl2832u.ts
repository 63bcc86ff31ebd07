// The RTL2832U: an ADC, a mixer, a resampler and a USB bridge, with the tuner on its I2C bus. Realtek documents little
// of it, so the values are those that rtl_sdr leaves in its registers, with which the tests compare them.
import type { UsbLink } from '../usb/link.js';

export const CRYSTAL_HZ = 28.8e6;

/** A request's index names a block of registers, or one of the demodulator's pages. */
const BLOCK = { usb: 0x100, system: 0x200, i2c: 0x600 };
const WRITE = 0x10;
const USB = { control: 0x2000, endpointControl: 0x2148, endpointPacketSize: 0x2158 };
const SYSTEM = { power: 0x3000, gpioLevel: 0x3001, gpioOutputEnable: 0x3003, gpioInput: 0x3004, power2: 0x300b };
const [POWER_ON, POWER_OFF] = [0xe8, 0x20];
const HALT_AND_FLUSH = [0x10, 0x02];

type Register = readonly [page: number, address: number];
const CONTROL: Register = [1, 0x01];
const [RUN, RESET, RUN_WITH_I2C] = [0x10, 0x14, 0x18];
const MIXER_STEP: Register = [1, 0x19];
const CLOCK_CORRECTION: Register = [1, 0x3e];
const RESAMPLING_RATIO: Register = [1, 0x9f];
const STATUS: Register = [0x0a, 0x01];

/** Turns the television demodulator into a receiver of raw samples, from a tuner with a low IF. */
// prettier-ignore
const RAW_SAMPLES: [Register, number[]][] = [
  [[1, 0x15], [0x01]], // The spectrum is inverted, since the tuner's oscillator lies above the signal.
  [[1, 0x16], [0, 0, 0]], // No carrier offset.
  [[1, 0x1c], [...Buffer.from('cadcd7d8e0f20e3506509c0d71111471741941a5', 'hex')]], // The anti-alias filter's taps.
  [[0, 0x19], [0x05]], // Raw samples, without the test counter or the digital AGC.
  [[1, 0x93], [0xf0, 0x0f]], // The television state machine is held.
  [[1, 0x11], [0x00]], // No AGC after the filter,
  [[1, 0x04], [0x00]], // and no loop to the tuner's.
  [[0, 0x61], [0x60]], // No PID filter.
  [[0, 0x06], [0x80]], // The ADCs are not swapped.
  [[0, 0x08], [0x4d]], // Only the I ADC runs.
  [[1, 0xb1], [0x1a]], // A real IF, with DC and I/Q correction.
  [[0, 0x0d], [0x83]], // No clock output.
];

/** The crystal over the sample rate, with 20 bits after the point, rounded down. */
function resamplingRatio(sampleRate: number): number {
  return Math.floor((CRYSTAL_HZ * 2 ** 20) / sampleRate);
}

export function achievedRate(askedRate: number): number {
  return (CRYSTAL_HZ * 2 ** 20) / resamplingRatio(askedRate);
}

/** The low bits of a number in two's complement, high byte first. */
function bytesOf(value: number, bits: number): number[] {
  const count = Math.ceil(bits / 8);
  return Array.from({ length: count }, (_, n) => ((value & (2 ** bits - 1)) >>> (8 * (count - 1 - n))) & 0xff);
}

export class Rtl2832u {
  constructor(private readonly link: UsbLink) {}

  async powerOn(): Promise<void> {
    await this.write(BLOCK.usb, USB.control, [0x09]);
    await this.write(BLOCK.usb, USB.endpointPacketSize, [0x00, 0x02]);
    await this.write(BLOCK.usb, USB.endpointControl, HALT_AND_FLUSH);
    await this.write(BLOCK.system, SYSTEM.power2, [0x22]);
    await this.write(BLOCK.system, SYSTEM.power, [POWER_ON]);
    await this.restart();
    for (const [register, bytes] of RAW_SAMPLES) await this.writeDemodulator(register, bytes);
  }

  powerOff(): Promise<void> {
    return this.write(BLOCK.system, SYSTEM.power, [POWER_OFF]);
  }

  async setSampleRate(sampleRate: number, ppm: number): Promise<void> {
    // The chip takes the ratio's top bit to be the same as the next, which is why there is a gap in its rates.
    await this.writeDemodulator(RESAMPLING_RATIO, bytesOf(4 * resamplingRatio(sampleRate), 28), 2);
    await this.writeDemodulator(CLOCK_CORRECTION, bytesOf(Math.trunc((-ppm * 2 ** 24) / 1e6), 14));
    await this.restart();
  }

  /** Has the mixer bring this IF to zero. Resolves with the IF achieved. */
  async setIntermediateFrequency(hertz: number, crystalRatio: number): Promise<number> {
    const stepHz = (CRYSTAL_HZ * crystalRatio) / 2 ** 22;
    const steps = Math.floor(hertz / stepHz);
    await this.writeDemodulator(MIXER_STEP, bytesOf(-steps, 22));
    return steps * stepHz;
  }

  /** Drops the samples that have piled up, and lets new ones through. */
  async flush(): Promise<void> {
    await this.write(BLOCK.usb, USB.endpointControl, HALT_AND_FLUSH);
    await this.write(BLOCK.usb, USB.endpointControl, [0, 0]);
  }

  async setGpio(pin: number, high: boolean): Promise<void> {
    // The level comes first, so that the pin never drives what was there before.
    await this.setPinBit(SYSTEM.gpioLevel, pin, high);
    await this.setPinBit(SYSTEM.gpioInput, pin, false);
    await this.setPinBit(SYSTEM.gpioOutputEnable, pin, true);
  }

  /** The tuner is on the I2C bus only during `use`, since the bus's traffic would be heard. */
  async withI2c<T>(use: () => Promise<T>): Promise<T> {
    await this.writeDemodulator(CONTROL, [RUN_WITH_I2C]);
    try {
      return await use();
    } finally {
      await this.writeDemodulator(CONTROL, [RUN]);
    }
  }

  writeI2c(device: number, register: number, value: number): Promise<void> {
    return this.write(BLOCK.i2c, device, [register, value]);
  }

  async readI2c(device: number, register: number, length: number): Promise<Buffer> {
    await this.write(BLOCK.i2c, device, [register]);
    return this.read(BLOCK.i2c, device, length);
  }

  private async restart(): Promise<void> {
    await this.writeDemodulator(CONTROL, [RESET]);
    await this.writeDemodulator(CONTROL, [RUN]);
  }

  private async setPinBit(address: number, pin: number, set: boolean): Promise<void> {
    const [pins] = await this.read(BLOCK.system, address, 1);
    await this.write(BLOCK.system, address, [set ? pins | (1 << pin) : pins & ~(1 << pin)]);
  }

  /** Each write is followed by a read of another page, which makes it take effect. */
  private async writeDemodulator([page, first]: Register, bytes: number[], bytesAtOnce = 1): Promise<void> {
    const selector = (address: number): number => (address << 8) | 0x20;
    for (let offset = 0; offset < bytes.length; offset += bytesAtOnce) {
      await this.write(page, selector(first + offset), bytes.slice(offset, offset + bytesAtOnce));
      await this.read(STATUS[0], selector(STATUS[1]), 1);
    }
  }

  private write(block: number, address: number, bytes: number[]): Promise<void> {
    return this.link.send(0, address, block | WRITE, Buffer.from(bytes));
  }

  private read(block: number, address: number, length: number): Promise<Buffer> {
    return this.link.ask(0, length, block, address);
  }
}
