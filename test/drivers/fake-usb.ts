// Stands in for the `usb` package, for the faults that the emulated radios lack. Use it as:
//   vi.mock('usb', () => import('./fake-usb.js'));

export const bus = [];
export const getDeviceList = () => [...bus];

const libusbError = (name) => new Error(`LIBUSB_${name}`);

class FakeRadio {
  busNumber = 1;
  isOpen = false;
  claimed = false;
  resets = 0;
  /** By operation: open, claim, submit or control. */
  faults = {};
  /** It is unplugged after this many more control requests. */
  requestsLeft = Infinity;
  requests = [];
  queue = [];
  ignoresCancel = false;

  constructor(ids, port, strings) {
    this.deviceDescriptor = { ...ids, iManufacturer: 1, iProduct: 2, iSerialNumber: 3 };
    this.portNumbers = [port];
    this.strings = strings;
    bus.push(this);
  }

  fail(operation) {
    if (this.faults[operation]) throw libusbError(this.faults[operation]);
  }

  open() {
    this.fail('open');
    this.isOpen = true;
  }

  close() {
    this.isOpen = this.claimed = false;
  }

  reset(done) {
    this.resets++;
    done();
  }

  getStringDescriptor(index, done) {
    done(undefined, this.strings[index - 1]);
  }

  controlTransfer(type, request, value, index, data, done) {
    if (this.requestsLeft-- <= 0) return queueMicrotask(() => done(libusbError('ERROR_NO_DEVICE')));
    this.requests.push({ request, value, index, data });
    const reply = this.answer(request, value, index, type & 0x80 ? data : 0);
    queueMicrotask(() => (reply ? done(undefined, reply) : done(libusbError('TRANSFER_STALL'))));
  }

  interface() {
    return {
      isKernelDriverActive: () => false,
      claim: () => {
        this.fail('claim');
        this.claimed = true;
      },
      releaseAsync: async () => void (this.claimed = false),
      endpoint: () => ({ makeTransfer: (_, done) => this.makeTransfer(done) }),
    };
  }

  makeTransfer(done) {
    const transfer = {
      done,
      submit: (buffer) => {
        this.fail('submit');
        this.queue.push(Object.assign(transfer, { buffer }));
      },
      cancel: () => {
        if (this.ignoresCancel) return;
        this.queue.splice(this.queue.indexOf(transfer), 1);
        queueMicrotask(() => done(libusbError('TRANSFER_CANCELLED'), transfer.buffer, 0));
      },
    };
    return transfer;
  }

  /** Completes the oldest transfer. */
  deliver(bytes) {
    const { done, buffer } = this.queue.shift();
    buffer.set(bytes);
    done(undefined, buffer, bytes.length);
  }

  unplug() {
    bus.splice(bus.indexOf(this), 1);
  }
}

export class FakeHackRf extends FakeRadio {
  overruns = 0;
  refusesGain = false;

  constructor({ port = 1, serial = 0x234e925f, bcdDevice = 0x0106 } = {}) {
    super({ idVendor: 0x1d50, idProduct: 0x6089, bcdDevice }, port, ['Great Scott Gadgets', 'HackRF One', '']);
    this.serial = serial;
  }

  answer(request, _value, _index, length) {
    const reply = Buffer.alloc(length);
    if (request === 18) reply.writeUInt32LE(this.serial, 20);
    if (request === 19 || request === 20) reply[0] = Number(!this.refusesGain);
    if (request === 41) reply.writeUInt32LE(this.overruns, 16);
    return reply;
  }
}

export class FakeRtlSdr extends FakeRadio {
  locks = true;
  trimOnWire = 0;

  constructor({
    port = 1,
    serial = '00000001',
    tunerAddress = 0x34,
    tunerId = 0x69,
    branding = ['Realtek', 'RTL2838UHIDIR'],
  } = {}) {
    super({ idVendor: 0x0bda, idProduct: 0x2838 }, port, [...branding, serial]);
    Object.assign(this, { tunerAddress, tunerId });
  }

  answer(_request, value, index, length) {
    const reply = Buffer.alloc(length);
    const isI2c = index >> 8 === 6;
    if (isI2c && value !== this.tunerAddress) return null;
    // The tuner's id, its PLL's lock, and its filter's calibration, each lowest bit first.
    if (isI2c && length > 0) reply.set([this.tunerId, 0, this.locks ? 2 : 0, 0, this.trimOnWire].slice(0, length));
    return reply;
  }

  /** As [register, value]. */
  get tunerWrites() {
    return this.requests.filter(({ index, data }) => index === 0x610 && data.length > 1).map(({ data }) => [...data]);
  }
}

export const RADIOS = [
  ['hackrf', 'HackRF', FakeHackRf],
  ['rtl-sdr', 'RTL-SDR', FakeRtlSdr],
];
