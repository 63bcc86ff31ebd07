import type { SignalStatus } from '../../../common/status.js';
import { clamp } from '../../../common/units.js';
import { CarrierLoop } from '../../demod/tracking/carrier-loop.js';
import { PowerLawSearch } from '../../demod/tracking/carrier-search.js';
import { TrackingDemodulator } from '../../demod/tracking/demodulator.js';
import { searchHzOf } from '../../demod/carrier-options.js';
import { powerOfTwoFrom } from '../../demod/windowed/series.js';
import type { ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { FalseLockCheck } from '../../demod/tracking/false-lock-check.js';
import { frameValuesOf } from './frame-decoder.js';
import { orderOf, type CcsdsOptions } from './options.js';
import type { PathConsumer, SymbolPath } from './symbol-path.js';

const ACQUISITION_SYMBOLS = 8192;
/** The carrier loop's noise bandwidth in symbol rates, by the constellation's order. */
const LOOP_BANDWIDTH = { 2: 1e-3, 4: 4e-4 };
/** A loop this many times the root of the drift wide lags by about a tenth of a radian. */
const BANDWIDTH_PER_ROOT_DRIFT = 7;
/** Frames' worth of symbols without lock, beyond those that sync needs, before the carrier is looked for again. */
const ACQUISITION_TIMEOUT_FRAMES = 4;
/** With this many frames missed in a row, the carrier is checked. */
const SUSPICIOUS_FRAMES = 2;
/** Makes 16 of a symbol of unit power, signal and noise together. */
const SOFT_SHIFT = 6;
const LARGEST_SOFT = 63;

/** For fast signals, which are on all the time: one search, and then tracking loops. */
export class TrackingPath implements SymbolPath {
  readonly laneCount = 1;
  private readonly demodulator: TrackingDemodulator;
  private readonly carrier: CarrierLoop;
  private readonly falseLock: FalseLockCheck;
  private readonly soft: Int8Array;
  private readonly order: 2 | 4;
  private readonly timeoutValues: number;
  private unlockedValues = 0;

  constructor(
    context: ReceiverContext,
    options: CcsdsOptions,
    private readonly consumer: PathConsumer,
  ) {
    const { workspace, symbolRate } = context;
    const order = (this.order = orderOf(options));
    const { driftHzPerSecond } = options.carrier;
    // The line must stay within a few bins while it is looked for.
    const steadySymbols = powerOfTwoFrom(symbolRate * Math.sqrt(2 / (order * driftHzPerSecond)));
    const searchSymbols = clamp(steadySymbols, 1024, ACQUISITION_SYMBOLS);
    const carrierSearch = new PowerLawSearch(order, searchSymbols);
    this.demodulator = new TrackingDemodulator(
      context,
      {
        rollOff: options.rollOff,
        searchHz: searchHzOf(options.carrier, symbolRate),
        acquisitionSymbols: ACQUISITION_SYMBOLS,
        carrierSearch,
        circular: order === 4,
        symbolsKept: 256,
      },
      { start: () => this.start(), consume: (draining) => this.consume(draining) },
    );
    const { symbols, oscillator } = this.demodulator;
    const forDrift = (BANDWIDTH_PER_ROOT_DRIFT * Math.sqrt(driftHzPerSecond)) / symbolRate;
    const bandwidth = Math.max(LOOP_BANDWIDTH[order], forDrift);
    this.carrier = new CarrierLoop(workspace, symbols, oscillator, order, bandwidth);
    this.falseLock = new FalseLockCheck(carrierSearch, searchSymbols, bandwidth / 2);
    this.soft = new Int8Array((symbols.i.length * order) / 2);
    this.timeoutValues = Math.max(
      (ACQUISITION_TIMEOUT_FRAMES + options.frameSync.backward) * frameValuesOf(options),
      8 * ACQUISITION_SYMBOLS,
    );
  }

  process(block: SampleBlock): void {
    this.demodulator.process(block);
  }

  drain(): void {
    this.demodulator.drain();
    this.consumer.end();
  }

  restart(offsetHz: number | null): void {
    this.demodulator.restart(offsetHz);
  }

  glide(offsetHz: number): void {
    this.demodulator.glide(offsetHz);
  }

  seen(): { clock: boolean; carrier: boolean } {
    return this.demodulator.seen;
  }

  signal(): SignalStatus['signal'] {
    return this.demodulator.signal(this.demodulator.seen.carrier, null);
  }

  recentPoints(): number[] {
    return this.demodulator.tracking ? this.carrier.recentPoints() : [];
  }

  private start(): void {
    this.carrier.start();
    this.falseLock.clear();
    this.unlockedValues = 0;
  }

  private consume(draining: boolean): void {
    const { soft, consumer, demodulator, carrier } = this;
    const seconds = demodulator.headSeconds;
    const symbols = carrier.track(draining);
    const rails = this.order / 2;
    quantise(carrier.output.i, symbols, soft, 0, rails);
    if (rails === 2) quantise(carrier.output.q, symbols, soft, 1, rails);
    const wasLocked = consumer.locked();
    consumer.push({ lanes: [soft], count: rails * symbols, seconds });
    this.unlockedValues = consumer.locked() ? 0 : this.unlockedValues + rails * symbols;
    if (draining) return;
    const lost = consumer.locked()
      ? this.lockedFalsely(symbols)
      : wasLocked || this.unlockedValues > this.timeoutValues || !demodulator.clock.meter.clockLocked;
    if (!lost) return;
    consumer.end();
    demodulator.searchAgain();
  }

  /** The loops' own detectors are noisy where the code still works, so they have a say only while frames fail. */
  private lockedFalsely(newSymbols: number): boolean {
    const { symbols, oscillator, clock } = this.demodulator;
    const missed = this.consumer.missedFrames();
    if (missed > 0 && !clock.meter.clockLocked) return true;
    if (missed >= SUSPICIOUS_FRAMES)
      return this.falseLock.findsCarrierElsewhere(symbols, newSymbols, oscillator.turnsPerSymbol);
    this.falseLock.clear();
    return false;
  }
}

function quantise(rail: Int16Array, count: number, soft: Int8Array, first: number, stride: number): void {
  for (let n = 0, at = first; n < count; n++, at += stride) {
    const value = (rail[n] + (1 << (SOFT_SHIFT - 1))) >> SOFT_SHIFT;
    soft[at] = value > LARGEST_SOFT ? LARGEST_SOFT : value < -LARGEST_SOFT ? -LARGEST_SOFT : value;
  }
}
