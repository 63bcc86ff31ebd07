import { printable } from '../../../common/text.js';

const ADDRESS_BYTES = 7;
const CALLSIGN_LETTERS = 6;
/** The destination, the source and up to eight repeaters. */
const MOST_ADDRESSES = 10;
const UNNUMBERED_INFORMATION = 0x03;
const POLL_BIT = 0x10;
const NO_LAYER_3 = 0xf0;
const REPEATED_BIT = 0x80;

export interface Ax25Fields {
  /** Such as CQ or N0CALL-7. Null where the bytes are no callsign. */
  destination: string | null;
  source: string | null;
  /** The repeaters, with a * on each that has passed the frame on. */
  path: string[];
  control: number | null;
  /** Only information frames have one. */
  pid: number | null;
  infoHex: string;
  /** The same bytes as UTF-8, with U+FFFD for whatever is not printable. */
  info: string;
}

/** Letters are sent one bit to the left, and padded with spaces. */
function callsignAt(frame: Uint8Array, index: number): string | null {
  const address = frame.subarray(index * ADDRESS_BYTES, (index + 1) * ADDRESS_BYTES);
  const letters = address.subarray(0, CALLSIGN_LETTERS);
  const text = String.fromCharCode(...letters.map((byte) => byte >> 1));
  if (address.length < ADDRESS_BYTES || letters.some((byte) => byte & 1) || !/^[ -~]+$/.test(text)) return null;
  const ssid = (address[CALLSIGN_LETTERS] >> 1) & 15;
  return text.trim() + (ssid === 0 ? '' : `-${ssid}`);
}

/** Whether a frame starts with two callsigns of capitals and digits. Random bytes do so once in 10¹⁰. */
export function hasPlausibleAddresses(frame: Uint8Array): boolean {
  return [0, 1].every((index) => /^[A-Z0-9][A-Z0-9 ]*(-\d+)?$/.test(callsignAt(frame, index) ?? ''));
}

/** The last address has its lowest bit set. Some senders forget it, so the list also ends where the callsigns do. */
function countAddresses(frame: Uint8Array): number {
  let count = 2;
  while (count < MOST_ADDRESSES && !(frame[count * ADDRESS_BYTES - 1] & 1) && callsignAt(frame, count) !== null)
    count++;
  return count;
}

export function readFields(frame: Uint8Array): Ax25Fields {
  const [destination, source] = [callsignAt(frame, 0), callsignAt(frame, 1)];
  const addresses = countAddresses(frame);
  const path = Array.from({ length: addresses - 2 }, (_, n) => {
    const repeated = frame[(n + 3) * ADDRESS_BYTES - 1] & REPEATED_BIT;
    return `${callsignAt(frame, n + 2)}${repeated ? '*' : ''}`;
  });
  const control = frame.at(addresses * ADDRESS_BYTES) ?? null;
  const hasPid = control !== null && ((control & 1) === 0 || (control & ~POLL_BIT) === UNNUMBERED_INFORMATION);
  const pid = hasPid ? (frame.at(addresses * ADDRESS_BYTES + 1) ?? null) : null;
  const info = Buffer.from(frame.subarray(addresses * ADDRESS_BYTES + (hasPid ? 2 : 1)));
  return { destination, source, path, control, pid, infoHex: info.toString('hex'), info: printable(info.toString()) };
}

function addressBytes(callsign: string, topBits: number, last: boolean): number[] {
  const [letters, ssid = '0'] = callsign.split('-');
  const shifted = [...letters.padEnd(CALLSIGN_LETTERS)].map((letter) => letter.charCodeAt(0) << 1);
  return [...shifted, topBits | (Number(ssid) << 1) | Number(last)];
}

/** An unnumbered information frame, sent as a command: what beacons are. */
export function beaconFrame(destination: string, source: string, info: Uint8Array): Uint8Array {
  const addresses = [...addressBytes(destination, 0xe0, false), ...addressBytes(source, 0x60, true)];
  return Uint8Array.from([...addresses, UNNUMBERED_INFORMATION, NO_LAYER_3, ...info]);
}
