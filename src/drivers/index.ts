import { HACKRF } from './hackrf.js';
import { Recording } from './recordings/recording.js';
import { RTL_SDR } from './rtl-sdr.js';
import { RtlTcp } from './rtl-tcp.js';
import type { Source } from './source.js';
import { UsbRadio } from './usb/radio.js';

export const USB_DRIVERS = [HACKRF, RTL_SDR];

/** The source that a name stands for. Nothing is opened yet. The spellings of other programs are taken too. */
export function createSource(name: string): Source {
  const server = /^rtl[-_]?tcp(?::(?:\/\/)?(.*))?$/is.exec(name);
  if (server) return new RtlTcp(server[1] ?? '');
  const radio = /^(?:(hackrf)|rtl[-_]?sdr)(?::(.*))?$/is.exec(name);
  return radio ? new UsbRadio(radio[1] ? HACKRF : RTL_SDR, radio[2]) : new Recording(name);
}
