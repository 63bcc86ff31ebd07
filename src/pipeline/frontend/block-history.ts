import { BYTES_PER_SAMPLE } from '../../common/samples.js';
import type { ReceiverContext } from '../mode.js';
import type { SampleBlock } from '../sample-block.js';

/** A copy of the last few blocks, to be played again. */
export class BlockHistory {
  private readonly memory: Uint8Array;
  private readonly start: number;
  private readonly blockBytes: number;
  private readonly sampleBytes: number;
  private readonly capacity: number;
  private readonly blocks: SampleBlock[] = [];
  private added = 0;

  constructor({ workspace, format, sampleRate, blockSamples }: ReceiverContext, seconds: number, mostBytes: number) {
    this.sampleBytes = BYTES_PER_SAMPLE[format];
    this.blockBytes = blockSamples * this.sampleBytes;
    this.capacity = Math.ceil(Math.min((seconds * sampleRate) / blockSamples, mostBytes / this.blockBytes));
    const store = workspace.allocate(Uint8Array, this.capacity * this.blockBytes);
    this.memory = new Uint8Array(store.buffer);
    this.start = store.byteOffset;
  }

  clear(): void {
    this.added = 0;
  }

  add({ address, count, seconds }: SampleBlock): void {
    const slot = this.added++ % this.capacity;
    const copy = { address: this.start + slot * this.blockBytes, count, seconds };
    this.memory.copyWithin(copy.address, address, address + count * this.sampleBytes);
    this.blocks[slot] = copy;
  }

  /** The blocks that began at this time or later, the oldest first. */
  since(seconds: number): SampleBlock[] {
    const { added, capacity } = this;
    const count = Math.min(added, capacity);
    const kept = Array.from({ length: count }, (_, n) => this.blocks[(added - count + n) % capacity]);
    return kept.filter((block) => block.seconds >= seconds);
  }
}
