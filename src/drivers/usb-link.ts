import { promisify } from 'node:util';
import type { Device, InEndpoint } from 'usb';
import { messageOf } from '../common/errors.js';
import type { SampleSink } from './source.js';

const SAMPLE_ENDPOINT = 0x81;
const VENDOR_OUT = 0x40;
const VENDOR_IN = 0xc0;
const QUEUED_TRANSFERS = 8;

/** The native module is loaded only when a USB source is opened. */
export async function usbDevices(vendor: number, products: readonly number[]): Promise<Device[]> {
  const { getDeviceList } = await import('usb');
  return getDeviceList().filter(
    ({ deviceDescriptor: { idVendor, idProduct } }) => idVendor === vendor && products.includes(idProduct),
  );
}

/** An open USB radio: vendor requests, and samples by queued bulk transfers. */
export class UsbLink {
  constructor(readonly device: Device) {
    device.open();
  }

  claim(): void {
    this.device.interface(0).claim();
  }

  async send(request: number, value = 0, index = 0, data: Buffer = Buffer.alloc(0)): Promise<void> {
    await promisify(this.device.controlTransfer.bind(this.device))(VENDOR_OUT, request, value, index, data);
  }

  async ask(request: number, length: number, index = 0): Promise<Buffer> {
    return (await promisify(this.device.controlTransfer.bind(this.device))(
      VENDOR_IN,
      request,
      0,
      index,
      length,
    )) as Buffer;
  }

  stream(transferBytes: number, sink: SampleSink, stop: AbortSignal): Promise<void> {
    const endpoint = this.device.interface(0).endpoint(SAMPLE_ENDPOINT) as InEndpoint;
    return new Promise((resolve, reject) => {
      let failure: Error | null = null;
      const halt = (): void => {
        if (endpoint.pollActive) endpoint.stopPoll();
      };
      endpoint.on('data', (bytes: Buffer) => void sink.write(bytes));
      endpoint.on(
        'error',
        (error) => (failure ??= new Error(`The radio stopped sending (${messageOf(error)}). Check its cable.`)),
      );
      endpoint.once('end', () => {
        stop.removeEventListener('abort', halt);
        if (failure && !stop.aborted) reject(failure);
        else resolve();
      });
      endpoint.startPoll(QUEUED_TRANSFERS, transferBytes);
      if (stop.aborted) halt();
      else stop.addEventListener('abort', halt);
    });
  }

  async close(): Promise<void> {
    await this.device
      .interface(0)
      .releaseAsync()
      .catch(() => undefined);
    try {
      this.device.close();
    } catch {
      // It has left the bus already.
    }
  }
}
