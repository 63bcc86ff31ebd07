// The packets of the MSU-MR scanner on Meteor-M.
import { DAY_MS, HOUR_MS } from '../../common/time.js';
import { viewOf } from '../space-packets.js';

export const INSERT_ZONE_BYTES = 2;
export const PICTURE_VIRTUAL_CHANNEL = 5;
/** Channel n has the APID 63 + n. */
export const APID_BEFORE_CHANNELS = 63;
export const CHANNELS = 6;
export const TELEMETRY_APID = 70;

export const LINE_PIXELS = 1568;
export const ROW_LINES = 8;
export const ROW_MS = 1231.14;
export const PACKETS_PER_ROW = 14;
export const BLOCKS_PER_PACKET = 14;
/** A packet holds a strip, one row high. */
export const STRIP_PIXELS = LINE_PIXELS / PACKETS_PER_ROW;

/** Places in a packet's data. */
export const FIRST_BLOCK_AT = 8;
export const MARKER_AT = 11;
export const MARKER = 0xfff0;
export const QUALITY_AT = 13;
export const BLOCKS_AT = 14;
export const SATELLITE_AT = 20;

/** No Meteor has this number. */
export const SIMULATED_ID = 15;
export const SATELLITES: Partial<Record<number, string>> = {
  0: 'meteor-m2',
  2: 'meteor-m2-2',
  3: 'meteor-m2-3',
  4: 'meteor-m2-4',
  [SIMULATED_ID]: 'simulated',
};

const EPOCH_MS = Date.UTC(2000, 11, 31);
const MOSCOW_AHEAD_MS = 3 * HOUR_MS;

/** The older satellites send Moscow's time and no day. They get the day that comes nearest to `nearMs`. */
export function readTimeMs(data: Uint8Array, nearMs: number): number {
  const view = viewOf(data);
  const day = view.getUint16(0);
  const ofDayMs = view.getUint32(2);
  if (day > 0) return EPOCH_MS + day * DAY_MS + ofDayMs;
  const utcMs = ofDayMs - MOSCOW_AHEAD_MS;
  return utcMs + Math.round((nearMs - utcMs) / DAY_MS) * DAY_MS;
}

export function writeTimeMs(data: Uint8Array, timeMs: number): void {
  const view = viewOf(data);
  const day = Math.floor((timeMs - EPOCH_MS) / DAY_MS);
  const ofDayMs = timeMs - EPOCH_MS - day * DAY_MS;
  view.setUint16(0, day);
  view.setUint32(2, ofDayMs);
  view.setUint16(6, (ofDayMs % 1) * 1000);
}
