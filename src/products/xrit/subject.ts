// What a picture shows, from its headers.
import { dayFolder, picturePath, safeName } from '../paths.js';
import { PRODUCT } from './format.js';
import type { FileHeaders } from './headers.js';

export interface Subject {
  isChart: boolean;
  satellite: string | null;
  channel: number | null;
  region: string | null;
  title: string;
  timeMs: number;
  /** What tells it from other pictures of its time and region, such as channel-14. */
  label: string;
}

/** Such as IMG_DK01IR1_202602141800_003.lrit: the band, the time, and the segment. */
const HIMAWARI_NAME = /^IMG_DK\d\d(\w{3})_(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)/;
/** The names that five of Himawari's bands have kept from the satellites before it. The others are B01 to B16. */
const HIMAWARI_BANDS = new Map(Object.entries({ VIS: 3, IR1: 13, IR2: 15, IR3: 8, IR4: 7 }));
/** Such as OR_ABI-L2-RRQPEF-M6_G19…: the product, and the sector. */
const GOES_NAME = /-L2-([A-Z\d]+?)(?:F|C|M([12]))-/;

/** The same for all the segments of one picture. Himawari's are told by their names, whatever their ids. */
export function pictureKey(headers: FileHeaders): string {
  const { noaa, segment, ancillary, name = '' } = headers;
  const id = HIMAWARI_NAME.exec(name)?.[0] ?? segment?.pictureId;
  const view = [ancillary.get('Channel'), ancillary.get('Time of frame start'), regionOf(headers)];
  return JSON.stringify([noaa?.product, noaa?.subProduct, id, segment?.width, segment?.height, ...view]);
}

export function subjectOf(headers: FileHeaders, nowMs: number): Subject {
  const { noaa, ancillary, name = '' } = headers;
  const satellite = satelliteOf(headers);
  const [, band = '', year, month, day, hour, minute] = HIMAWARI_NAME.exec(name) ?? [];
  const stated = ancillary.get('Time of frame start') ?? `${year}-${month}-${day}T${hour}:${minute}Z`;
  const statedMs = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(stated) ? Date.parse(stated) : NaN;
  const timeMs = Number.isNaN(statedMs) ? (headers.timeMs ?? nowMs) : statedMs;
  if (noaa?.product === PRODUCT.weatherService || (!satellite && !headers.navigation && ancillary.size === 0)) {
    const title = name.replace(/\.[lh]rit$/i, '') || 'Chart';
    return { isChart: true, satellite: null, channel: null, region: null, title, timeMs, label: safeName(title) };
  }
  const number = /^B?(\d{1,2})$/.exec(ancillary.get('Channel') ?? band)?.[1];
  const channel = number ? Number(number) : (HIMAWARI_BANDS.get(band) ?? null);
  const region = regionOf(headers);
  const what =
    channel === null ? (GOES_NAME.exec(name)?.[1] ?? `product ${noaa?.subProduct ?? 0}`) : `channel ${channel}`;
  const sender = satellite?.replace(/^goes|^./, (start) => start.toUpperCase());
  const title = [sender, region, what].filter(Boolean).join(', ');
  return {
    isChart: false,
    satellite,
    channel,
    region,
    title,
    timeMs,
    label: safeName(what.toLowerCase().replace(' ', '-')),
  };
}

export function pathOf({ isChart, satellite, region, timeMs, label }: Subject, suffix = ''): string {
  if (isChart) return `charts/${dayFolder(timeMs)}/${label}`;
  return picturePath([satellite ?? 'unknown', region ?? 'other'], timeMs, label + suffix);
}

function satelliteOf({ noaa, ancillary }: FileHeaders): string | null {
  const product = noaa?.product ?? 0;
  const stated = ancillary.get('Satellite') ?? '';
  if (stated === 'Simulated') return 'simulated';
  if (/^G\d\d$/.test(stated)) return `goes-${stated.slice(1)}`;
  if (product >= PRODUCT.firstGoesR && product <= PRODUCT.lastGoesR) return `goes-${product}`;
  return product === PRODUCT.himawari ? 'himawari' : null;
}

function regionOf({ noaa, ancillary, name = '' }: FileHeaders): string | null {
  const sector = GOES_NAME.exec(name)?.[2] ?? /CMIPM([12])/.exec(name)?.[1];
  if (sector) return `Mesoscale ${sector}`;
  return ancillary.get('Region') || (noaa?.product === PRODUCT.himawari ? 'Full Disk' : null);
}
