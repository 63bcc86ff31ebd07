import type { SignalStatus } from '../../../common/status.js';
import { clamp } from '../../../common/units.js';
import { PowerLawSearch } from '../../demod/tracking/carrier-search.js';
import { TrackingDemodulator } from '../../demod/tracking/demodulator.js';
import { FalseLockCheck } from '../../demod/tracking/false-lock-check.js';
import { StepRidingLoop } from '../../demod/tracking/step-riding-loop.js';
import type { Waveform } from '../../demod/tracking/waveform.js';
import { powerOfTwoFrom } from '../../demod/windowed/series.js';
import { addressOf, type Address } from '../../kernels/workspace.js';
import type { ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { frameValuesOf } from './frame-decoder.js';
import { orderOf, type CcsdsOptions, type Modulation } from './options.js';
import type { PathConsumer, SymbolPath } from './symbol-path.js';

type SoftBitKernels = Record<
  'ofBpsk' | 'ofQpsk' | 'ofOqpsk',
  (i: Address, q: Address, count: number, soft: Address) => void
>;

export interface Sender {
  symbolRate: number;
  modulation: Modulation;
}

const ACQUISITION_SYMBOLS = 8192;
/** The carrier loop's noise bandwidth in symbol rates. */
const LOOP_BANDWIDTH = { bpsk: 1e-3, qpsk: 4e-4, oqpsk: 4e-4 };
/** A loop this many times the root of the drift wide lags by about a tenth of a radian. */
const BANDWIDTH_PER_ROOT_DRIFT = 7;
/** Frames' worth of symbols without lock, beyond those that sync needs, before the carrier is looked for again. */
const ACQUISITION_TIMEOUT_FRAMES = 4;
/** With this many frames missed in a row, the carrier is checked. */
const SUSPICIOUS_FRAMES = 2;
const SOFT_BITS = { bpsk: 'ofBpsk', qpsk: 'ofQpsk', oqpsk: 'ofOqpsk' } as const;

function searchSymbolsOf(sender: Sender, driftHzPerSecond: number): number {
  // The line must stay within a few bins while it is looked for.
  const steadySymbols = powerOfTwoFrom(sender.symbolRate * Math.sqrt(2 / (orderOf(sender) * driftHzPerSecond)));
  return clamp(steadySymbols, 1024, ACQUISITION_SYMBOLS);
}

function waveformOf(sender: Sender, driftHzPerSecond: number): Waveform {
  const { symbolRate, modulation } = sender;
  if (modulation === 'oqpsk') return { symbolRate, staggered: true, driftHzPerSecond };
  const carrierSearch = new PowerLawSearch(orderOf(sender), searchSymbolsOf(sender, driftHzPerSecond));
  return { symbolRate, staggered: false, oneRail: modulation === 'bpsk', carrierSearch };
}

/** For signals that are on all the time: one search, and then tracking loops. */
export class TrackingPath implements SymbolPath {
  readonly laneCount = 1;
  private readonly demodulator: TrackingDemodulator;
  /** OQPSK needs no check for a false lock: its clock's lock detector lies behind the carrier loop. */
  private readonly loops: { sender: Sender; carrier: StepRidingLoop; falseLock: FalseLockCheck | null }[];
  private readonly kernels: SoftBitKernels;
  private readonly soft: Int8Array;
  private readonly timeoutValues: number;
  private unlockedValues = 0;

  /** With several `senders`, it follows whichever it finds. */
  constructor(
    context: ReceiverContext,
    options: CcsdsOptions,
    private readonly consumer: PathConsumer,
    senders: readonly Sender[] = [{ symbolRate: context.symbolRate, modulation: options.modulation }],
  ) {
    const { workspace } = context;
    const { driftHzPerSecond } = options.carrier;
    const waveforms = senders.map((sender) => waveformOf(sender, driftHzPerSecond));
    this.demodulator = new TrackingDemodulator(
      context,
      {
        rollOff: options.rollOff,
        searchHz: options.carrier.searchHz,
        acquisitionSymbols: ACQUISITION_SYMBOLS,
        waveforms,
        circular: options.modulation !== 'bpsk',
        symbolsKept: 256,
      },
      { start: () => this.start(), consume: (draining) => this.consume(draining) },
    );
    const { symbols, oscillator } = this.demodulator;
    this.loops = senders.map((sender, n) => {
      const waveform = waveforms[n];
      const forDrift = (BANDWIDTH_PER_ROOT_DRIFT * Math.sqrt(driftHzPerSecond)) / sender.symbolRate;
      const bandwidth = Math.max(LOOP_BANDWIDTH[sender.modulation], forDrift);
      const order = waveform.staggered ? 'staggered' : orderOf(sender);
      const falseLock = waveform.staggered
        ? null
        : new FalseLockCheck(waveform.carrierSearch, searchSymbolsOf(sender, driftHzPerSecond), bandwidth / 2);
      return { sender, carrier: new StepRidingLoop(workspace, symbols, oscillator, order, bandwidth), falseLock };
    });
    this.kernels = workspace.kernels('soft-bits');
    this.soft = workspace.allocate(
      Int8Array,
      2 * Math.max(...this.loops.map(({ carrier }) => carrier.output.i.length)),
    );
    this.timeoutValues = Math.max(
      (ACQUISITION_TIMEOUT_FRAMES + options.frameSync.backward) * frameValuesOf(options),
      8 * ACQUISITION_SYMBOLS,
    );
  }

  /** The one that is being followed, or was last. */
  get sender(): Sender {
    return this.loop.sender;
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
    return this.demodulator.tracking ? this.loop.carrier.recentPoints() : [];
  }

  private get loop(): (typeof this.loops)[number] {
    return this.loops[this.demodulator.waveformIndex];
  }

  private start(): void {
    this.loop.carrier.start();
    this.loop.falseLock?.clear();
    this.unlockedValues = 0;
  }

  private consume(draining: boolean): void {
    const { consumer, demodulator } = this;
    const { carrier } = this.loop;
    const symbols = carrier.track(draining);
    demodulator.observeDerotated(carrier.output, symbols);
    const wasLocked = consumer.locked();
    // With the signal gone there is no step to wait for, and the search should start as soon as it can.
    const count = this.handOver(draining || !demodulator.clock.meter.clockLocked);
    this.unlockedValues = consumer.locked() ? 0 : this.unlockedValues + count;
    if (draining) return;
    const lost = consumer.locked()
      ? this.lockedFalsely(symbols)
      : wasLocked || this.unlockedValues > this.timeoutValues || !demodulator.clock.meter.clockLocked;
    if (!lost) return;
    this.handOver(true);
    consumer.end();
    demodulator.searchAgain(wasLocked);
  }

  /** Gives the consumer the symbols that the loop has finished with, or `all`, and returns how many soft values. */
  private handOver(all: boolean): number {
    const { soft } = this;
    const { carrier, sender } = this.loop;
    const { output } = carrier;
    const symbols = carrier.release(all);
    const count = sender.modulation === 'qpsk' ? 2 * symbols : symbols;
    const seconds = this.demodulator.secondsBeforeHead(output.length);
    this.kernels[SOFT_BITS[sender.modulation]](
      output.iAt(output.head),
      output.qAt(output.head),
      symbols,
      addressOf(soft),
    );
    output.head += symbols;
    this.consumer.push({ lanes: [soft], count, seconds });
    return count;
  }

  /** The loops' own detectors are noisy where the code still works, so they have a say only while frames fail. */
  private lockedFalsely(newSymbols: number): boolean {
    const { symbols, oscillator, clock } = this.demodulator;
    const { falseLock } = this.loop;
    const missed = this.consumer.missedFrames();
    if (missed > 0 && !clock.meter.clockLocked) return true;
    if (missed >= SUSPICIOUS_FRAMES)
      return falseLock?.findsCarrierElsewhere(symbols, newSymbols, oscillator.turnsPerSymbol) ?? false;
    falseLock?.clear();
    return false;
  }
}
