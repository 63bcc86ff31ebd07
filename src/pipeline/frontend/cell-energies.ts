import type { SampleFormat } from '../../common/samples.js';
import { clamp } from '../../common/units.js';
import { addressOf, type Address, type Workspace } from '../kernels/workspace.js';
import type { SampleBlock } from '../sample-block.js';

type Measure = (input: Address, cells: number, energies: Address, summary: Address) => void;

const KERNELS = {
  cu8: 'measureCu8',
  cs8: 'measureCs8',
  cs16: 'measureCs16',
  cf32: 'measureCf32',
  rf32: 'measureRf32',
} as const;

/** As in the kernel. */
export const CELL_SAMPLES = 8;
/** The quartiles of a stretch are taken from an eighth of its cells, within these limits, or from all of a short one. */
const PICKED = { least: 32, most: 128 };
const SHORTEST_STRETCH = 16;
/** White noise passes this many times its median once in 10⁷ cells. */
const LEAST_RATIO = 4;
/**
 * Noise of a narrow band swings far more. The distance from the median to the upper quartile tells how much, and this
 * many of them above the median is rare for any bandwidth.
 */
const QUARTILE_SPANS = 18;

/** The energy in each cell of the last few blocks. Cells are numbered from the last `clear`. */
export class CellEnergies {
  /** The next cell's number. */
  end = 0;
  /** Of the last block. */
  mean = 0;
  largest = 0;

  private readonly kernel: Measure;
  private readonly ring: Float32Array;
  private readonly summary: Float32Array;
  private readonly addresses: { ring: Address; summary: Address };
  private picked = new Float32Array(0);

  /** `keptCells` is a whole number of blocks. */
  constructor(workspace: Workspace, format: SampleFormat, keptCells: number) {
    this.kernel = workspace.kernels<Record<string, Measure>>('interference')[KERNELS[format]];
    this.ring = workspace.allocate(Float32Array, keptCells);
    this.summary = workspace.allocate(Float32Array, 2);
    this.addresses = { ring: addressOf(this.ring), summary: addressOf(this.summary) };
  }

  clear(): void {
    this.end = 0;
  }

  add({ address, count }: SampleBlock): void {
    const cells = Math.floor(count / CELL_SAMPLES) & ~3;
    const at = this.addresses.ring + Float32Array.BYTES_PER_ELEMENT * (this.end % this.ring.length);
    this.kernel(address, cells, at, this.addresses.summary);
    this.end += cells;
    this.mean = this.summary[0] / Math.max(1, cells);
    this.largest = this.summary[1];
  }

  /** The cells from `first` to before `end`, which lie in one block. */
  within(first: number, end: number): Float32Array {
    const at = first % this.ring.length;
    return this.ring.subarray(at, at + end - first);
  }

  /** What a cell of this stretch hardly ever reaches, sparks apart. 0 if too little of the stretch is known. */
  ceilingOf(from: number, to: number): number {
    const { ring } = this;
    const first = Math.max(0, from);
    const length = Math.min(to, this.end) - first;
    if (length < SHORTEST_STRETCH) return 0;
    const count = Math.min(length, clamp(length >> 3, PICKED.least, PICKED.most));
    const picked = (this.picked = count === this.picked.length ? this.picked : new Float32Array(count));
    for (let n = 0; n < count; n++) picked[n] = ring[(first + Math.floor((n * length) / count)) % ring.length];
    picked.sort();
    const [median, quartile] = [picked[count >> 1], picked[(3 * count) >> 2]];
    return Math.max(LEAST_RATIO * median, median + QUARTILE_SPANS * (quartile - median));
  }
}
