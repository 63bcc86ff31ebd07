import type { SignalStatus } from '../../../common/status.js';
import { clamp } from '../../../common/units.js';
import { WindowedDemodulator, type SoftRun } from '../../demod/windowed/demodulator.js';
import type { Hypothesis } from '../../demod/windowed/detector.js';
import { SOFT_UNIT } from '../../fec/viterbi.js';
import type { ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { PARITY_BYTES } from './codeblock.js';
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
const QPSK_AVERAGING = 4;
/** A window should last less than this, for the sake of latency and of the drift within it. */
const WINDOW_SECONDS = 0.4;
const LEAST_WINDOW_SYMBOLS = 1024;
const MOST_WINDOW_SYMBOLS = 1600;
const STEP_SYMBOLS = 100;
/** The log of the odds of a clean symbol at Es/N0 0 dB, which is about where the code gives out. */
const LLR_SCALE = 4;
const LARGEST_SOFT = 3 * SOFT_UNIT;

/** For slow signals, which come in bursts and with Doppler. */
export class WindowedPath implements SymbolPath {
  readonly laneCount = HYPOTHESES.length;
  private readonly demodulator: WindowedDemodulator;

  constructor(
    context: ReceiverContext,
    options: CcsdsOptions,
    private readonly consumer: PathConsumer,
  ) {
    const order = orderOf(options);
    const averaging = order === 4 ? QPSK_AVERAGING : 1;
    const hypotheses = HYPOTHESES.map((each) => ({ ...each, phaseReach: averaging * each.phaseReach }));
    const leastWindowSymbols = clamp(
      WINDOW_SECONDS * context.symbolRate,
      LEAST_WINDOW_SYMBOLS,
      averaging * MOST_WINDOW_SYMBOLS,
    );
    const frameBits = 8 * (options.frameBytes + PARITY_BYTES * options.interleave);
    const frameSymbols = (4 * frameBits) / order;
    const bursts = { shortestSymbols: frameSymbols, longestSymbols: (options.frameSync.backward + 1) * frameSymbols };
    const stepSymbols = averaging * STEP_SYMBOLS;
    const settings = { ...options, order, leastWindowSymbols, stepSymbols, mostCarriers: 1, hypotheses, bursts };
    this.demodulator = new WindowedDemodulator(context, settings, (mostValues) => {
      const lanes = hypotheses.map(() => new Int8Array(mostValues));
      return {
        push: (run) => consumer.push({ ...run, lanes: quantise(run, lanes) }),
        end: () => consumer.end(),
        gaveFrames: () => consumer.locked(),
      };
    });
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
}

function quantise(run: SoftRun, lanes: Int8Array[]): Int8Array[] {
  lanes.forEach((soft, lane) => {
    const odds = run.lanes[lane];
    for (let n = 0; n < run.count; n++)
      soft[n] = Math.round(clamp((odds[n] * SOFT_UNIT) / LLR_SCALE, -LARGEST_SOFT, LARGEST_SOFT));
  });
  return lanes;
}
