import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { Device, Transfer } from 'usb';
import { printable } from '../../common/text.js';
import type { SampleSink } from '../source.js';

const SAMPLE_ENDPOINT = 0x81;
const VENDOR_OUT = 0x40;
const VENDOR_IN = 0xc0;
const QUEUED_TRANSFERS = 16;
/** How long cancelled transfers get to come back. */
const CANCEL_MS = 300;
/** A radio that has sent nothing at all for this long after it was opened is reset. */
const MUTE_MS = 1000;

/** An open USB radio: vendor requests, and samples by queued bulk transfers. */
export class UsbLink {
  closed = false;
  private claimed = false;
  private mute = false;

  constructor(readonly device: Device) {
    device.open();
  }

  get heldByKernel(): boolean {
    return process.platform === 'linux' && this.device.interface(0).isKernelDriverActive();
  }

  /** Takes the radio from the kernel's driver, for good: given a Blog V4 back, that would switch its bias tee on. */
  claim(): void {
    if (this.heldByKernel) this.device.interface(0).detachKernelDriver();
    this.device.interface(0).claim();
    this.claimed = true;
  }

  async text(descriptor: 'iManufacturer' | 'iProduct' | 'iSerialNumber'): Promise<string> {
    const { device } = this;
    // Index 0 stands for no text. Asked for, it would give the list of languages.
    if (device.deviceDescriptor[descriptor] === 0) return '';
    const text = await promisify(device.getStringDescriptor.bind(device))(device.deviceDescriptor[descriptor]);
    return printable((text ?? '').replaceAll('\0', '').trim());
  }

  async send(request: number, value = 0, index = 0, data: Buffer = Buffer.alloc(0)): Promise<void> {
    await this.control(VENDOR_OUT, request, value, index, data);
  }

  async ask(request: number, length: number, index = 0, value = 0): Promise<Buffer> {
    return (await this.control(VENDOR_IN, request, value, index, length)) as Buffer;
  }

  /**
   * Keeps transfers queued until it is stopped or one fails. The library's own `startPoll` never ends, and then throws
   * from a callback, once a transfer cannot be submitted: as when the radio is unplugged or usbfs has no memory.
   */
  async stream(transferBytes: number, sink: SampleSink, stop: AbortSignal): Promise<void> {
    const endpoint = this.device.interface(0).endpoint(SAMPLE_ENDPOINT);
    if (!endpoint) throw new Error('it has no endpoint for samples');
    const startMs = performance.now();
    const queued = new Set<Transfer>();
    const state = { running: !stop.aborted, heard: false, failure: undefined as unknown };
    let changed = (): void => undefined;
    const halt = (failure?: unknown): void => {
      if (state.running) Object.assign(state, { running: false, failure });
      changed();
    };
    const submit = (transfer: Transfer, buffer: Buffer): void => {
      try {
        transfer.submit(buffer);
        queued.add(transfer);
      } catch (error) {
        halt(error);
      }
    };
    for (let count = 0; count < QUEUED_TRANSFERS && state.running; count++) {
      const transfer = endpoint.makeTransfer(0, (error, buffer, length) => {
        queued.delete(transfer);
        if (error || !state.running) return halt(error);
        state.heard ||= length > 0;
        if (length > 0) void sink.write(buffer.subarray(0, length));
        if (state.running) submit(transfer, buffer);
      });
      submit(transfer, Buffer.alloc(transferBytes));
    }
    const until = async (done: () => boolean): Promise<void> => {
      while (!done()) await new Promise<void>((resolve) => (changed = resolve));
    };
    const stopped = (): void => halt();
    stop.addEventListener('abort', stopped);
    await until(() => !state.running);
    stop.removeEventListener('abort', stopped);
    this.mute = !state.heard && performance.now() - startMs > MUTE_MS;
    for (const transfer of queued) ignoringFaults(() => transfer.cancel());
    await Promise.race([until(() => queued.size === 0), sleep(CANCEL_MS)]);
    if (state.failure !== undefined) throw state.failure as Error;
  }

  async close(): Promise<void> {
    const { device } = this;
    const release = async (): Promise<void> => device.interface(0).releaseAsync();
    if (this.mute) await promisify(device.reset.bind(device))().catch(() => undefined);
    if (this.claimed) await release().catch(() => undefined);
    ignoringFaults(() => device.close());
    this.closed = true;
  }

  private control(
    type: number,
    request: number,
    value: number,
    index: number,
    data: Buffer | number,
  ): Promise<unknown> {
    return promisify(this.device.controlTransfer.bind(this.device))(type, request, value, index, data);
  }
}

/** For tidying up after a radio that may have left the bus. */
function ignoringFaults(action: () => unknown): void {
  try {
    action();
  } catch {
    // There is nothing left to tidy.
  }
}
