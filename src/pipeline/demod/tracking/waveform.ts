import { PolyphaseFilter } from '../../dsp/polyphase-filter.js';
import { rootRaisedCosine } from '../../dsp/pulses.js';
import type { Workspace } from '../../kernels/workspace.js';
import type { CarrierSearch } from './carrier-search.js';
import { ClockLoop } from './clock-loop.js';
import { OqpskClockLoop } from './oqpsk-clock-loop.js';
import { OqpskSearch } from './oqpsk-search.js';
import { ClockThenCarrierSearch, type SignalSearch } from './signal-search.js';

/**
 * One kind of signal that a demodulator looks for. OQPSK is `staggered`: the demodulator's "symbols" are then
 * half-symbols, and the carrier's drift is searched for with the clock. BPSK has its data on `oneRail`.
 */
export type Waveform = { symbolRate: number } & (
  { staggered: false; oneRail: boolean; carrierSearch: CarrierSearch } | { staggered: true; driftHzPerSecond: number }
);

/** What it takes to find and to track one waveform. */
export interface WaveformStages {
  waveform: Waveform;
  /** Of whole symbols, as stated. */
  samplesPerSymbol: number;
  filter: PolyphaseFilter;
  search: SignalSearch;
  clock: ClockLoop;
}

export function createStages(
  workspace: Workspace,
  sampleRate: number,
  waveforms: readonly Waveform[],
  { rollOff, acquisitionSymbols: symbols }: { rollOff: number; acquisitionSymbols: number },
): WaveformStages[] {
  const filters = new Map<number, PolyphaseFilter>();
  return waveforms.map((waveform) => {
    const { symbolRate } = waveform;
    const samplesPerSymbol = sampleRate / symbolRate;
    // Past 1.5 / rollOff symbols either way, the pulse has less than a thousandth of its energy.
    const pulse = (time: number): number => rootRaisedCosine(time / samplesPerSymbol, rollOff);
    const filter = filters.get(symbolRate) ?? new PolyphaseFilter(workspace, pulse, (3 / rollOff) * samplesPerSymbol);
    filters.set(symbolRate, filter);
    const search = waveform.staggered
      ? new OqpskSearch(workspace, filter, samplesPerSymbol, symbols, waveform.driftHzPerSecond / symbolRate ** 2)
      : new ClockThenCarrierSearch(workspace, filter, samplesPerSymbol, symbols, waveform.carrierSearch);
    const Clock = waveform.staggered ? OqpskClockLoop : ClockLoop;
    const clock = new Clock(workspace, filter, samplesPerSymbol, symbolRate, rollOff);
    return { waveform, samplesPerSymbol, filter, search, clock };
  });
}
