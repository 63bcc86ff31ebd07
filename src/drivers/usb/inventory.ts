import { explainFault } from './faults.js';
import { INDEX_PATTERN, survey, type Sighting, type UsbModel } from './finder.js';
import { UsbLink } from './link.js';

export interface RadioListing {
  type: string;
  /** The name to give as a source. */
  source: string;
  index: number;
  port: string;
  product: string;
  serial: string | null;
  /** The kernel's TV driver has it, until a receiver opens it. */
  kernelDriver: boolean;
  available: boolean;
  /** Why it cannot be opened, with the fix. */
  error: string | null;
}

type Probe = Pick<RadioListing, 'product' | 'kernelDriver' | 'error'>;

async function probe({ title }: UsbModel, { device }: Sighting): Promise<Probe> {
  const found: Probe = { product: title, kernelDriver: false, error: null };
  let link: UsbLink | undefined;
  try {
    link = new UsbLink(device);
    found.product = (await link.text('iProduct').catch(() => '')) || title;
    found.kernelDriver = link.heldByKernel;
    // Someone may be watching television with it, so a mere listing leaves that driver alone.
    if (!found.kernelDriver) link.claim();
  } catch (error) {
    found.error = explainFault(title, error).message;
  }
  await link?.close();
  return found;
}

export async function listRadios(model: UsbModel): Promise<RadioListing[]> {
  const { type } = model;
  const radios = await survey(model);
  const listings: RadioListing[] = [];
  for (const radio of radios) {
    const { index, port, serial } = radio;
    const bySerial =
      serial && !INDEX_PATTERN.test(serial) && radios.every((other) => other === radio || other.serial !== serial);
    const source = radios.length === 1 ? type : `${type}:${bySerial ? serial : index}`;
    const { product, kernelDriver, error } = await probe(model, radio);
    listings.push({ type, source, index, port, product, serial, kernelDriver, available: error === null, error });
  }
  return listings;
}
