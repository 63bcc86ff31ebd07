import { readFileSync } from 'node:fs';
import { builtFile } from '../../common/package-files.js';

/** A byte address in a workspace: the `byteOffset` of one of its arrays. */
export type Address = number;

const PAGE_BYTES = 65536;
/**
 * Never grown, since growing would detach every array. Pages that are never touched cost no memory, but V8 counts them,
 * and answers each large workspace with a full collection of garbage.
 */
const PAGES = { small: 32, large: 2048 };
/** Kernels work in whole vectors, and may read or write this far past the end of an array. */
const OVERRUN_BYTES = 128;
const CACHE_LINE_BYTES = 64;

const compiled = new Map<string, WebAssembly.Module>();

interface ArrayType<T> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/**
 * The memory that one receiver or transmitter shares with its kernels. Arrays start as zeros and are never freed, so
 * take them when a stage is built. Kernels keep no data of their own: all of them share this memory.
 */
export class Workspace {
  private readonly memory: WebAssembly.Memory;
  private readonly instances = new Map<string, object>();
  private nextFree = PAGE_BYTES;

  /** A small one holds 2 MB, for work whose needs do not depend on settings. */
  constructor(size: keyof typeof PAGES = 'large') {
    this.memory = new WebAssembly.Memory({ initial: PAGES[size], maximum: PAGES[size] });
  }

  /** The functions that assembly/NAME.ts exports. */
  kernels<T extends object>(name: string): T {
    let exports = this.instances.get(name);
    if (!exports) {
      const module = compiled.get(name) ?? new WebAssembly.Module(readFileSync(builtFile(`kernels/${name}.wasm`)));
      compiled.set(name, module);
      // V8 keeps an instance's own exports in a dictionary, which it would search at every call.
      exports = { ...new WebAssembly.Instance(module, { env: { memory: this.memory } }).exports };
      this.instances.set(name, exports);
    }
    return exports as T;
  }

  allocate<T>(type: ArrayType<T>, length: number): T {
    const start = this.nextFree;
    this.nextFree += Math.ceil((length * type.BYTES_PER_ELEMENT + OVERRUN_BYTES) / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    if (this.nextFree > this.memory.buffer.byteLength)
      throw new RangeError('These settings need more memory than a receiver has.');
    return new type(this.memory.buffer, start, length);
  }
}

export function addressOf(array: { byteOffset: number; BYTES_PER_ELEMENT: number }, index = 0): Address {
  return array.byteOffset + array.BYTES_PER_ELEMENT * index;
}
