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

type LaneKernel = (
  i: Address,
  q: Address,
  bank: Address,
  start: number,
  step: number,
  gain: number,
  outI: Address,
  outQ: Address,
  count: number,
) => void;

// As in polyphase-lanes.ts.
const LANES = 4;
const LANE_PHASES = 128;
const LANE_TAP_COUNTS = [12, 14];

/** As in the kernel. So many fractions of a sample keep the timing's rounding more than 50 dB down. */
const PHASES = 256;
/** With a row's taps adding up to no more than this, no 16-bit input can overflow the 32-bit sum. */
const LARGEST_ROW_SUM = 65000;

/** The most that rows of taps can be multiplied by, on their way to 16-bit integers. */
function integerScale(rows: number[][]): number {
  const largestSum = Math.max(...rows.map((row) => row.reduce((sum, tap) => sum + Math.abs(tap), 0)));
  const largestTap = Math.max(...rows.map((row) => Math.max(...row)));
  return Math.min(LARGEST_ROW_SUM / largestSum, 32767 / largestTap);
}

/** Filters 16-bit samples with a pulse, at any real position between them. */
export class PolyphaseFilter {
  readonly tapCount: number;
  /** The pulse's centre lies this many samples after a position. */
  readonly delay: number;
  private readonly kernels: PolyphaseKernels;
  private readonly bank: Address;
  private readonly scale: number;

  /** `pulse` takes a time in input samples, and is cut to at least `span` of them. */
  constructor(
    private readonly workspace: Workspace,
    private readonly pulse: (time: number) => number,
    private readonly span: number,
  ) {
    const tapCount = Math.max(16, 8 * Math.ceil(span / 8));
    this.kernels = workspace.kernels('polyphase');
    this.tapCount = tapCount;
    this.delay = tapCount / 2 - 1;
    // The kernel rounds a position down to its row, so each row is made for the middle of its range.
    const rows = Array.from({ length: PHASES }, (_, phase) =>
      Array.from({ length: tapCount }, (_, k) => pulse(k - this.delay - (phase + 0.5) / PHASES)),
    );
    this.scale = integerScale(rows);
    const bank = workspace.allocate(Int16Array, PHASES * tapCount);
    bank.set(rows.flat().map((tap) => Math.round(tap * this.scale)));
    this.bank = addressOf(bank);
  }

  /** This filter for steps within a few thousandths of `step` only: in a faster form, where there is one. */
  forStep(step: number): Pick<PolyphaseFilter, 'run'> {
    const skew = (LANES - 1) * Math.abs(step - 2);
    const tapCount = LANE_TAP_COUNTS.find((count) => count >= this.span + skew && count + skew <= this.tapCount);
    return tapCount ? new LaneFilter(this.workspace, this.pulse, this.delay, tapCount, step) : this;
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

/** For steps near two samples, where four outputs can share a vector. It reads no sample that the plain form would not. */
class LaneFilter {
  private readonly kernel: LaneKernel;
  private readonly bank: Address;
  private readonly scale: number;
  /** The first lane's window starts this far after a position, which centres the four windows on their pulses. */
  private readonly lead: number;

  constructor(workspace: Workspace, pulse: (time: number) => number, delay: number, tapCount: number, step: number) {
    this.kernel = workspace.kernels<Record<string, LaneKernel>>('polyphase-lanes')[`filter${tapCount}`];
    this.lead = delay - (tapCount / 2 - 1) + ((LANES - 1) * (step - 2)) / 2;
    const rows = Array.from({ length: LANE_PHASES * LANES }, (_, row) => {
      const [phase, lane] = [Math.floor(row / LANES), row % LANES];
      const centre = delay - this.lead + (phase + 0.5) / LANE_PHASES + lane * (step - 2);
      return Array.from({ length: tapCount }, (_, k) => pulse(k - centre));
    });
    this.scale = integerScale(rows);
    const bank = workspace.allocate(Int16Array, rows.length * tapCount);
    rows.forEach((taps, row) => {
      const first = (row - (row % LANES)) * tapCount + 2 * (row % LANES);
      taps.forEach((tap, k) => (bank[first + LANES * (k & ~1) + (k & 1)] = Math.round(tap * this.scale)));
    });
    this.bank = addressOf(bank);
  }

  run(
    input: Placed<Int16Array>,
    start: number,
    step: number,
    gain: number,
    output: Placed,
    at: number,
    count: number,
  ): void {
    const { bank, lead, scale } = this;
    this.kernel(
      input.iAt(0),
      input.qAt(0),
      bank,
      start + lead,
      step,
      gain / scale,
      output.iAt(at),
      output.qAt(at),
      count,
    );
  }
}
