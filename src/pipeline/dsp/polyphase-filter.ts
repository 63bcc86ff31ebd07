import { addressOf, type Address, type Workspace } from '../kernels/workspace.js';
import type { Placed } from './planar.js';

export interface PolyphaseKernels {
  filterAt(
    i: Address,
    q: Address,
    bank: Address,
    tapCount: number,
    start: number,
    step: number,
    gain: number,
    outI: Address,
    outQ: Address,
    count: number,
  ): void;
  sumPowersByFours(i: Address, q: Address, count: number, gain: number, sums: Address): void;
  measureSymbols(i: Address, q: Address, midI: Address, midQ: Address, count: number, sums: Address): void;
}

/** As in the kernel. So many fractions of a sample keep the timing's rounding more than 50 dB down. */
const PHASES = 256;
/** With a row's taps adding up to no more than this, no 16-bit input can overflow the 32-bit sum. */
const LARGEST_ROW_SUM = 65000;

/** Filters 16-bit samples with a pulse, at any real position between them. */
export class PolyphaseFilter {
  readonly tapCount: number;
  /** The pulse's centre lies this many samples after a position. */
  readonly delay: number;
  private readonly kernels: PolyphaseKernels;
  private readonly bank: Address;
  private readonly scale: number;

  /** `pulse` takes a time in input samples, and is cut to at least `span` of them. */
  constructor(workspace: Workspace, pulse: (time: number) => number, span: number) {
    const tapCount = Math.max(16, 8 * Math.ceil(span / 8));
    this.kernels = workspace.kernels('polyphase');
    this.tapCount = tapCount;
    this.delay = tapCount / 2 - 1;
    // The kernel rounds a position down to its row, so each row is made for the middle of its range.
    const rows = Array.from({ length: PHASES }, (_, phase) =>
      Array.from({ length: tapCount }, (_, k) => pulse(k - this.delay - (phase + 0.5) / PHASES)),
    );
    const largestSum = Math.max(...rows.map((row) => row.reduce((sum, tap) => sum + Math.abs(tap), 0)));
    const largestTap = Math.max(...rows.map((row) => Math.max(...row)));
    this.scale = Math.min(LARGEST_ROW_SUM / largestSum, 32767 / largestTap);
    const bank = workspace.allocate(Int16Array, PHASES * tapCount);
    bank.set(rows.flat().map((tap) => Math.round(tap * this.scale)));
    this.bank = addressOf(bank);
  }

  /** Output `at` + n is the filter at position start + n·step. It may write up to three past the count. */
  run(
    input: Placed<Int16Array>,
    start: number,
    step: number,
    gain: number,
    output: Placed,
    at: number,
    count: number,
  ): void {
    this.kernels.filterAt(
      input.iAt(0),
      input.qAt(0),
      this.bank,
      this.tapCount,
      start,
      step,
      gain / this.scale,
      output.iAt(at),
      output.qAt(at),
      count,
    );
  }

  /** How many outputs from `start` on the first `available` samples allow. */
  outputsWithin(available: number, start: number, step: number): number {
    return Math.max(0, Math.ceil((available - this.tapCount - start) / step));
  }
}
