import type { Device } from 'usb';
import { messageOf } from '../../common/errors.js';
import { SerialQueue } from '../../common/serial-queue.js';
import { listOf, printable } from '../../common/text.js';
import { explainFault, RadioFault } from './faults.js';
import { UsbLink } from './link.js';

export interface UsbModel {
  /** As a source is named. */
  type: string;
  title: string;
  productsByVendor: Partial<Record<number, readonly number[]>>;
  serialOf(link: UsbLink): Promise<string>;
  /** Whether what the user typed names this serial. */
  hasSerial(serial: string, typed: string): boolean;
}

export interface Sighting {
  device: Device;
  /** Counts the radios of one model, in the order of their ports. */
  index: number;
  /** As Linux writes it, such as 1-2.4. */
  port: string;
  serial: string | null;
  /** Why it could not be asked for its serial. */
  fault: Error | null;
}

/** Serials such as 00000001 or 1090 are not taken for an index. */
export const INDEX_PATTERN = /^(0|[1-9]\d?)$/;

/** The library gives everyone in this process the same handle, so one receiver must keep off another's radio. */
const taken = new WeakMap<Device, { link: UsbLink; serial: string | null }>();
const searches = new SerialQueue();

function holderOf(device: Device): { serial: string | null } | undefined {
  const holder = taken.get(device);
  return holder?.link.closed ? undefined : holder;
}

/** The native module is loaded only now, so that a machine without USB can use every other source. */
async function deviceList(): Promise<Device[]> {
  try {
    return (await import('usb')).getDeviceList();
  } catch (error) {
    throw new RadioFault(
      `USB cannot be used here (${messageOf(error).split('\n')[0]}). In a container, pass /dev/bus/usb in.`,
    );
  }
}

async function identify(model: UsbModel, device: Device): Promise<Pick<Sighting, 'serial' | 'fault'>> {
  const holder = holderOf(device);
  if (holder) return { serial: holder.serial, fault: null };
  let link: UsbLink | undefined;
  try {
    link = new UsbLink(device);
    return { serial: await model.serialOf(link), fault: null };
  } catch (error) {
    return { serial: null, fault: explainFault(model.title, error) };
  } finally {
    await link?.close();
  }
}

/** The radios of a model that are plugged in. None is claimed. */
export async function survey(model: UsbModel): Promise<Sighting[]> {
  const radios = (await deviceList())
    .filter(({ deviceDescriptor: ids }) => model.productsByVendor[ids.idVendor]?.includes(ids.idProduct))
    .map((device) => ({ device, port: `${device.busNumber}-${device.portNumbers?.join('.') ?? 0}` }))
    .sort((a, b) => a.port.localeCompare(b.port, 'en', { numeric: true }));
  const sightings: Sighting[] = [];
  for (const [index, radio] of radios.entries())
    sightings.push({ ...radio, index, ...(await identify(model, radio.device)) });
  return sightings;
}

/** Finds and claims the radio that a source names, and the same one again after a fault. */
export class RadioFinder {
  private last: { port: string; radiosThen: number } | null = null;

  /** `selector` is a serial, an index, or empty for any radio that is free. */
  constructor(
    private readonly model: UsbModel,
    private readonly selector: string,
  ) {}

  claim(): Promise<{ link: UsbLink; serial: string }> {
    return searches.run(() => this.search());
  }

  private async search(): Promise<{ link: UsbLink; serial: string }> {
    const { title } = this.model;
    const radios = await survey(this.model);
    const faults: Error[] = [];
    for (const { device, port, serial } of this.candidates(radios)) {
      let link: UsbLink | undefined;
      try {
        if (holderOf(device)) throw new RadioFault(`Another receiver is using the ${title}. Give each its own radio.`);
        link = new UsbLink(device);
        link.claim();
        taken.set(device, { link, serial });
        this.last = { port, radiosThen: radios.length };
        return { link, serial: serial ?? '' };
      } catch (error) {
        await link?.close();
        faults.push(explainFault(title, error));
      }
    }
    throw faults[0] ?? this.absence(radios);
  }

  private candidates(radios: Sighting[]): Sighting[] {
    const { model, selector, last } = this;
    const atLastPort = (among: Sighting[]): Sighting[] => among.filter(({ port }) => port === last?.port);
    if (selector === '' || INDEX_PATTERN.test(selector)) {
      if (atLastPort(radios).length > 0) return atLastPort(radios);
      // While ours is away, its place in the order belongs to a radio on another antenna.
      if (last && radios.length < last.radiosThen) return [];
      return radios.filter(({ index }) => selector === '' || index === Number(selector));
    }
    const matches = radios.filter(({ serial }) => serial !== null && model.hasSerial(serial, selector));
    if (matches.length < 2) return matches;
    if (atLastPort(matches).length > 0) return atLastPort(matches);
    const names = matches.map(({ index, port }) => `${model.type}:${index} (USB port ${port})`);
    throw new RadioFault(
      `${matches.length} radios have the serial ${printable(selector)}. Name one by its index: ${listOf(names)}.`,
    );
  }

  private absence(radios: Sighting[]): Error {
    const { model, selector } = this;
    if (radios.length === 0) return new RadioFault(`No ${model.title} is plugged in. Plug it in, or check its cable.`);
    const bySerial = selector !== '' && !INDEX_PATTERN.test(selector);
    const unread = radios.find(({ fault }) => fault !== null)?.fault;
    if (bySerial && unread) return unread;
    const which =
      selector === '' ? 'that was in use' : `with the ${bySerial ? 'serial' : 'index'} ${printable(selector)}`;
    return new RadioFault(`The ${model.title} ${which} is not plugged in. "phaselock devices" lists those that are.`);
  }
}
