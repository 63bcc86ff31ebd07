import { HACKRF } from './hackrf.js';
import { Recording } from './recordings/recording.js';
import { RTL_SDR } from './rtl-sdr.js';
import { RtlTcp } from './rtl-tcp.js';
import type { Source } from './source.js';
import { UsbRadio } from './usb/radio.js';

export const USB_DRIVERS = [HACKRF, RTL_SDR];

const SERVER = /^rtl[-_]?tcp(?::(?:\/\/)?(.*))?$/is;
const USB_RADIO = /^(?:(hackrf)|rtl[-_]?sdr)(?::(.*))?$/is;

/** The source that a name stands for. Nothing is opened yet. The spellings of other programs are taken too. */
export function createSource(name: string): Source {
  const server = SERVER.exec(name);
  if (server) return new RtlTcp(server[1] ?? '');
  const radio = USB_RADIO.exec(name);
  return radio ? new UsbRadio(radio[1] ? HACKRF : RTL_SDR, radio[2]) : new Recording(name);
}

/** One spelling for all the names of a radio. Null for what is no radio. */
export function radioNamed(name: string): string | null {
  const server = SERVER.exec(name);
  if (server) return `rtl-tcp://${(server[1] ?? '').toLowerCase().replace(/(:1234)?\/?$/, '')}`;
  const radio = USB_RADIO.exec(name);
  return radio && [(radio[1] ? HACKRF : RTL_SDR).type, radio[2]].filter(Boolean).join(':');
}
