import { allocateFloats, type Placed, type PlanarQueue } from '../../dsp/planar.js';
import type { PolyphaseFilter } from '../../dsp/polyphase-filter.js';
import type { Workspace } from '../../kernels/workspace.js';
import type { CarrierEstimate, CarrierSearch } from './carrier-search.js';
import { ClockSearch, type ClockEstimate } from './clock-search.js';

/** As far as a search got. Both are for the first symbol. */
export interface Estimates {
  clock: ClockEstimate;
  carrier: CarrierEstimate | null;
}

/** Finds one waveform's clock and carrier in samples that are roughly centred on it. */
export interface SignalSearch {
  find(samples: PlanarQueue<Int16Array>): Estimates | null;
}

/** For rails that change together: the clock first, and then the carrier in the symbols that it gives. */
export class ClockThenCarrierSearch implements SignalSearch {
  private readonly clockSearch: ClockSearch;
  private readonly symbols: Placed;

  constructor(
    workspace: Workspace,
    private readonly filter: PolyphaseFilter,
    samplesPerSymbol: number,
    private readonly count: number,
    private readonly carrierSearch: CarrierSearch,
  ) {
    this.clockSearch = new ClockSearch(workspace, filter, samplesPerSymbol, count);
    this.symbols = allocateFloats(workspace, count);
  }

  find(samples: PlanarQueue<Int16Array>): Estimates | null {
    const clock = this.clockSearch.find(samples);
    if (!clock) return null;
    this.filter.run(samples, clock.position, clock.samplesPerSymbol, clock.gain, this.symbols, 0, this.count);
    return { clock, carrier: this.carrierSearch.find(this.symbols, this.count) };
  }
}
