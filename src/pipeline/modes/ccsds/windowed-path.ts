import type { SignalStatus } from '../../../common/status.js';
import { clamp } from '../../../common/units.js';
import { WindowedDemodulator, type SoftRun } from '../../demod/windowed/demodulator.js';
import type { Hypothesis } from '../../demod/windowed/detector.js';
import { SOFT_UNIT } from '../../fec/viterbi.js';
import type { ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { orderOf, type CcsdsOptions } from './options.js';
import type { PathConsumer, SymbolPath } from './symbol-path.js';

/** For BPSK. Markers are searched for in the first. */
const HYPOTHESES: Hypothesis[] = [
  { phaseReach: 40, timing: 'steady', tones: 'cut', equalised: false },
  { phaseReach: 120, timing: 'steady', tones: 'kept', equalised: false },
  { phaseReach: 24, timing: 'steady', tones: 'cut', equalised: true },
  { phaseReach: 10, timing: 'wideband', tones: 'kept', equalised: false },
  { phaseReach: 5, timing: 'steady', tones: 'kept', equalised: false, followsSteps: true },
];
/** The fourth power is far noisier than the square, so QPSK averages over this many times as many symbols. */
const QPSK_PATIENCE = 4;
/** A window should last less than this, for the sake of latency and of the drift within it. */
const WINDOW_SECONDS = 0.4;
const LEAST_WINDOW_SYMBOLS = 1024;
const MOST_WINDOW_SYMBOLS = 1600;
/** The log of the odds of a clean symbol at Es/N0 0 dB, which is about where the code gives out. */
const LLR_SCALE = 4;
const LARGEST_SOFT = 3 * SOFT_UNIT;

/** For slow signals, which come in bursts and with Doppler. */
export class WindowedPath implements SymbolPath {
  readonly laneCount = HYPOTHESES.length;
  private readonly demodulator: WindowedDemodulator;
  private readonly lanes: Int8Array[];

  constructor(
    context: ReceiverContext,
    options: CcsdsOptions,
    private readonly consumer: PathConsumer,
  ) {
    const order = orderOf(options);
    const patience = order === 4 ? QPSK_PATIENCE : 1;
    const hypotheses = HYPOTHESES.map((each) => ({ ...each, phaseReach: patience * each.phaseReach }));
    const leastWindowSymbols = clamp(
      WINDOW_SECONDS * context.symbolRate,
      LEAST_WINDOW_SYMBOLS,
      patience * MOST_WINDOW_SYMBOLS,
    );
    this.demodulator = new WindowedDemodulator(
      context,
      { ...options, order, leastWindowSymbols, hypotheses },
      { push: (run) => this.quantise(run), end: () => consumer.end() },
    );
    this.lanes = hypotheses.map(() => new Int8Array(this.demodulator.mostValues));
  }

  process(block: SampleBlock): void {
    this.demodulator.process(block);
  }

  drain(): void {
    this.demodulator.drain();
  }

  restart(offsetHz: number | null): void {
    this.demodulator.restart(offsetHz);
  }

  glide(offsetHz: number): void {
    this.demodulator.glide(offsetHz);
  }

  seen(): { clock: boolean; carrier: boolean } {
    return { clock: this.demodulator.present, carrier: this.demodulator.present };
  }

  signal(): SignalStatus['signal'] {
    return this.demodulator.signal(this.consumer.locked());
  }

  recentPoints(): number[] {
    return this.demodulator.present ? this.demodulator.recentPoints() : [];
  }

  private quantise(run: SoftRun): void {
    this.lanes.forEach((soft, lane) => {
      const odds = run.lanes[lane];
      for (let n = 0; n < run.count; n++)
        soft[n] = Math.round(clamp((odds[n] * SOFT_UNIT) / LLR_SCALE, -LARGEST_SOFT, LARGEST_SOFT));
    });
    this.consumer.push({ ...run, lanes: this.lanes });
  }
}
