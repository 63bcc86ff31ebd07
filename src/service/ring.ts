// A ring of records in shared memory, for one writer and one reader. A record is a header, the tuning, and
// then whole samples.
// The two positions count bytes modulo 2³², which the capacity divides.
import { copyBytes } from '../common/copy-bytes.js';

/** ORIGIN is the position that lies at the ring's first byte. */
const [WRITTEN, READ, ENDED, CHANGES, ORIGIN] = [0, 1, 2, 3, 4];
const CONTROL_BYTES = 32;
/** The number of its first sample as f64, the samples' length in bytes as u32, and as u16 the tuning's and 1 after a break. */
const HEADER_BYTES = 16;
/** A length that sends the reader back to the start of the ring. */
const WRAP = 0xffffffff;

export interface SampleRecord {
  /** Counts every sample since the start, dropped ones too. */
  firstSample: number;
  /** The samples do not continue those before. */
  afterBreak: boolean;
  /** How these very samples were tuned, in a form that the ring leaves to its users. */
  tuning: Uint8Array;
  bytes: Uint8Array;
}

/** Headers and samples stay aligned. */
function padded(length: number): number {
  return HEADER_BYTES * Math.ceil(length / HEADER_BYTES);
}

export class SampleRing {
  /** A record of this length always fits once the ring has emptied. */
  readonly largestRecordBytes: number;
  private readonly control: Int32Array;
  private readonly data: Uint8Array;
  private readonly view: DataView;

  static withCapacity(leastBytes: number): SampleRing {
    return new SampleRing(new SharedArrayBuffer(CONTROL_BYTES + 2 ** Math.ceil(Math.log2(leastBytes))));
  }

  constructor(readonly memory: SharedArrayBuffer) {
    this.control = new Int32Array(memory, 0, CONTROL_BYTES / 4);
    this.data = new Uint8Array(memory, CONTROL_BYTES);
    this.view = new DataView(memory, CONTROL_BYTES);
    this.largestRecordBytes = this.data.length / 4;
  }

  /** True once the writer has finished and every record has been read. */
  get drained(): boolean {
    return Atomics.load(this.control, ENDED) === 1 && this.usedBytes === 0;
  }

  /** Returns false, and writes nothing, if there is no room. */
  write({ firstSample, afterBreak, tuning, bytes }: SampleRecord): boolean {
    const { control, data, view } = this;
    // An empty ring starts over at its front, so that only as much of it is ever resident as the reader falls behind.
    if (this.usedBytes === 0) Atomics.store(control, ORIGIN, control[WRITTEN]);
    let at = this.placeOf(WRITTEN);
    const size = HEADER_BYTES + padded(tuning.length) + padded(bytes.length);
    const skipped = at + size > data.length ? data.length - at : 0;
    if (this.usedBytes + skipped + size > data.length) return false;
    if (skipped > 0) {
      view.setUint32(at + 8, WRAP, true);
      at = 0;
    }
    view.setFloat64(at, firstSample, true);
    view.setUint32(at + 8, bytes.length, true);
    view.setUint16(at + 12, tuning.length, true);
    view.setUint16(at + 14, Number(afterBreak), true);
    data.set(tuning, at + HEADER_BYTES);
    copyBytes(bytes, data, at + HEADER_BYTES + padded(tuning.length));
    Atomics.add(control, WRITTEN, skipped + size);
    this.wakeReader();
    return true;
  }

  end(): void {
    Atomics.store(this.control, ENDED, 1);
    this.wakeReader();
  }

  private wakeReader(): void {
    Atomics.add(this.control, CHANGES, 1);
    Atomics.notify(this.control, CHANGES);
  }

  /** For the writer: resolves when a record has been read, or after the timeout. */
  async progress(timeoutMs: number): Promise<void> {
    const read = Atomics.load(this.control, READ);
    if (read !== this.control[WRITTEN]) await Atomics.waitAsync(this.control, READ, read, timeoutMs).value;
  }

  /** Lends the oldest record to `use`, and then frees it. Returns false if there is none. */
  read(use: (record: SampleRecord) => void): boolean {
    const { control, data, view } = this;
    if (this.usedBytes === 0) return false;
    let at = this.placeOf(READ);
    const skipped = view.getUint32(at + 8, true) === WRAP ? data.length - at : 0;
    if (skipped > 0) at = 0;
    const length = view.getUint32(at + 8, true);
    const tuningLength = view.getUint16(at + 12, true);
    const start = at + HEADER_BYTES + padded(tuningLength);
    use({
      firstSample: view.getFloat64(at, true),
      afterBreak: view.getUint16(at + 14, true) === 1,
      tuning: data.subarray(at + HEADER_BYTES, at + HEADER_BYTES + tuningLength),
      bytes: data.subarray(start, start + length),
    });
    Atomics.add(control, READ, skipped + start - at + padded(length));
    Atomics.notify(control, READ);
    return true;
  }

  /** For the reader: resolves when there is something to do, or after the timeout. */
  async waitForWork(timeoutMs: number): Promise<void> {
    const changes = Atomics.load(this.control, CHANGES);
    if (this.usedBytes === 0 && !this.drained) await Atomics.waitAsync(this.control, CHANGES, changes, timeoutMs).value;
  }

  private placeOf(position: number): number {
    return (this.control[position] - Atomics.load(this.control, ORIGIN)) & (this.data.length - 1);
  }

  private get usedBytes(): number {
    return (Atomics.load(this.control, WRITTEN) - Atomics.load(this.control, READ)) >>> 0;
  }
}
