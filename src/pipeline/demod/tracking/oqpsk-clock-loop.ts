import type { Placed } from '../../dsp/planar.js';
import type { PolyphaseFilter } from '../../dsp/polyphase-filter.js';
import { addressOf, type Address, type Workspace } from '../../kernels/workspace.js';
import { SYMBOL_SCALE } from './carrier-loop.js';
import { ClockLoop } from './clock-loop.js';
import type { ClockEstimate } from './clock-search.js';

interface HalfSymbolKernel {
  measureHalfSymbols(i: Address, q: Address, count: number, sums: Address): void;
}

/**
 * The clock of OQPSK, which gives half-symbols. Its rails can be told apart only behind the carrier loop, so Gardner's
 * detector runs there, on each rail by itself, and the other rail's samples serve as its midpoints.
 */
export class OqpskClockLoop extends ClockLoop {
  private readonly kernel: HalfSymbolKernel;
  private readonly halfSums: Float32Array;
  private waiting = { count: 0, error: 0, railPower: 0, power: 0 };

  constructor(
    workspace: Workspace,
    filter: PolyphaseFilter,
    samplesPerSymbol: number,
    symbolRate: number,
    rollOff: number,
  ) {
    super(workspace, filter, samplesPerSymbol / 2, 2 * symbolRate, rollOff);
    this.kernel = workspace.kernels('oqpsk');
    this.halfSums = workspace.allocate(Float32Array, 4);
  }

  override start(estimate: ClockEstimate, symbols: number): void {
    super.start(estimate, 2 * symbols);
    this.waiting = { count: 0, error: 0, railPower: 0, power: 0 };
  }

  override observeDerotated(halfSymbols: Placed<Int16Array>, available: number): void {
    const { halfSums: sums, waiting } = this;
    const count = (available - 1) & ~3;
    if (count <= 0) return;
    this.kernel.measureHalfSymbols(halfSymbols.iAt(0), halfSymbols.qAt(0), count, addressOf(sums));
    // One rail has the kurtosis of a real signal, which this maps onto that of a complex one with the same Es/N0.
    this.meter.add(count, sums[1], (sums[2] + sums[1] ** 2 / count) / 2, sums[3]);
    waiting.count += count;
    waiting.error += sums[0];
    waiting.railPower += sums[1];
    waiting.power += (sums[1] + sums[3]) / SYMBOL_SCALE ** 2;
  }

  protected override correct(): number {
    const { count, error, railPower, power } = this.waiting;
    if (count === 0) return 0;
    this.waiting = { count: 0, error: 0, railPower: 0, power: 0 };
    // Gardner's slope is for whole symbols.
    return this.closeLoop((2 * error) / railPower, power / count, count, count);
  }
}
