import type { SignalStatus } from '../../../common/status.js';
import { clamp } from '../../../common/units.js';
import type { ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { Channelizer } from '../../frontend/channelizer.js';
import { turn, type Planar } from '../../dsp/planar.js';
import { CarrierFinder, CLEAR_EVIDENCE, type FoundCarrier } from './carrier-finder.js';
import type { FittedCarrier } from './carrier-fit.js';
import type { Hypothesis } from './detector.js';
import { searchHzOf } from '../carrier-options.js';
import type { Demodulator } from '../demodulator.js';
import type { WindowedOptions } from './options.js';
import { powerOfTwoFrom, type Chirp } from './series.js';
import { SignalMeter } from './signal-meter.js';
import { WindowReader } from './window-reader.js';
import { WindowSpectrum, type WindowShape } from './window-spectrum.js';

export interface WindowedSettings extends WindowedOptions {
  order: 2 | 4;
  rollOff: number;
  /** A window has from this many symbols to twice as many. At least 512. */
  leastWindowSymbols: number;
  /** The first is the one that is measured. */
  hypotheses: readonly Hypothesis[];
}

/** Soft decisions on the same stretch of signal, by each hypothesis. The arrays are lent for the call. */
export interface SoftRun<Rail = Float32Array> {
  /** Positive for a symbol on the positive axis. One value a symbol for BPSK, I and Q in turn for QPSK. */
  lanes: Rail[];
  count: number;
  /** When the first was sent. */
  seconds: number;
}

export interface SoftConsumer<Rail = Float32Array> {
  push(run: SoftRun<Rail>): void;
  /** The signal has ended. What follows does not continue it. */
  end(): void;
}

/** Up to this rate, real samples are audio, and are kept whole. */
const HIGHEST_AUDIO_RATE = 200e3;
/** The carrier may move by this many symbol rates within a window, and still pass one matched filter. */
const MOST_CHIRP_RATE = 0.3;
/** Windows that are still read, along the carrier's last course, after it has faded. */
const COASTING_WINDOWS = 2;
/** A window this coherent along that course holds the signal still, in a shape that the finder takes for tones. */
const STILL_THERE_COHERENCE = 0.4;

/**
 * From samples to soft decisions, for slow signals in short bursts. There is no loop that has to settle: it looks at
 * overlapping windows, finds carrier, drift and clock in each as a whole, and then goes back to read its middle half.
 */
export class WindowedDemodulator implements Demodulator {
  /** Whether the last window clearly held a signal. */
  present = false;
  /** The most values in a run. */
  readonly mostValues: number;

  private readonly channelizer: Channelizer;
  private readonly shape: WindowShape;
  private readonly finder: CarrierFinder;
  private readonly reader: WindowReader;
  private readonly meter: SignalMeter;
  private readonly held: Planar;
  private readonly searchHz: number;
  private readonly binHz: number;
  /** This window's, and the one before. */
  private spectra: [WindowSpectrum, WindowSpectrum];
  private heldCount = 0;
  private windowStart = 0;
  private startSeconds: number | null = null;
  private centreHz = 0;
  private searchedHz = [0, 0];
  private followed: Chirp | null = null;
  private coasted = 0;
  private previousUnread = false;
  /** How far the centre has glided since the previous window, in bins. */
  private glidedCycles = 0;

  constructor(
    private readonly context: ReceiverContext,
    settings: WindowedSettings,
    private readonly consumer: SoftConsumer,
  ) {
    const { format, sampleRate, symbolRate } = context;
    const { order, rollOff } = settings;
    const real = format === 'rf32' && sampleRate <= HIGHEST_AUDIO_RATE;
    this.searchHz = searchHzOf(settings.carrier, symbolRate);
    const halfWidthHz = real ? sampleRate / 2 : this.searchHz + (symbolRate * (1 + rollOff)) / 2;
    this.channelizer = new Channelizer(context, { halfWidthHz, leastRate: 2 * symbolRate });
    const samples = powerOfTwoFrom((settings.leastWindowSymbols * this.channelizer.outputRate) / symbolRate);
    this.binHz = this.channelizer.outputRate / samples;
    const symbols = symbolRate / this.binHz;
    const mostChirpRate = Math.min(settings.carrier.driftHzPerSecond / this.binHz ** 2, MOST_CHIRP_RATE * symbols);
    this.shape = { samples, symbols, rollOff, order, real, mostChirpRate };
    this.finder = new CarrierFinder(this.shape);
    this.reader = new WindowReader(this.shape, settings.hypotheses, settings.clock.tolerancePpm);
    this.mostValues = this.reader.lanes[0].soft.length;
    this.meter = new SignalMeter(this.mostValues, order);
    this.spectra = [new WindowSpectrum(this.shape), new WindowSpectrum(this.shape)];
    this.held = { i: new Float32Array(samples), q: new Float32Array(samples) };
  }

  /** The figures of the signal that is there, or with `evenIfGone` of the last one. */
  signal(evenIfGone: boolean): SignalStatus['signal'] {
    if (this.present || evenIfGone) return this.meter.signal();
    return { esn0Db: null, carrierOffsetHz: null, clockOffsetPpm: null, inverted: null };
  }

  recentPoints(): number[] {
    return this.meter.recentPoints();
  }

  process(block: SampleBlock): void {
    const { held, channelizer } = this;
    const { i, q, tail } = channelizer.process(block);
    this.startSeconds ??= channelizer.outputSeconds;
    for (let taken = 0; taken < tail;) {
      const count = Math.min(tail - taken, held.i.length - this.heldCount);
      held.i.set(i.subarray(taken, taken + count), this.heldCount);
      held.q.set(q.subarray(taken, taken + count), this.heldCount);
      taken += count;
      this.heldCount += count;
      if (this.heldCount === held.i.length) this.takeWindow();
    }
  }

  /** Reads what is held, as if silence followed. `restart` must come before any more samples. */
  drain(): void {
    if (this.startSeconds === null) return;
    const { samples } = this.shape;
    for (let left = this.heldCount; left > samples / 4; left -= samples / 2) {
      this.held.i.fill(0, left);
      this.held.q.fill(0, left);
      this.takeWindow();
    }
    this.letGo();
    this.startSeconds = null;
  }

  restart(offsetHz: number | null): void {
    const { samples } = this.shape;
    this.expect(offsetHz);
    this.channelizer.restart(this.centreHz);
    // Silence in front puts the first sample at the start of the first window's middle half.
    this.held.i.fill(0);
    this.held.q.fill(0);
    this.heldCount = samples / 4;
    this.windowStart = -samples / 4;
    this.startSeconds = null;
    this.present = this.previousUnread = false;
  }

  /** The window in hand is turned as if the centre had always been there, so no step of frequency is in it. */
  glide(offsetHz: number): void {
    const { channelizer, followed, heldCount, centreHz: beforeHz } = this;
    this.expect(offsetHz);
    const changeHz = this.centreHz - beforeHz;
    if (changeHz === 0) return;
    channelizer.glide(this.centreHz);
    const stepTurns = -changeHz / channelizer.outputRate;
    turn(this.held, 0, heldCount, -heldCount * stepTurns, stepTurns);
    this.glidedCycles += changeHz / this.binHz;
    this.followed = followed && { ...followed, cycles: followed.cycles - changeHz / this.binHz };
  }

  private expect(offsetHz: number | null): void {
    const { sampleRate, symbolRate, format } = this.context;
    const { real } = this.shape;
    const expectedHz = format === 'rf32' ? Math.abs(offsetHz ?? sampleRate / 4) : (offsetHz ?? 0);
    const reachHz = real && offsetHz === null ? sampleRate : this.searchHz;
    // Nearer than this to either end of the audio band, a signal would lie on its own mirror image.
    const guardHz = Math.min(symbolRate / 2, sampleRate / 4);
    const [lowest, highest] =
      format === 'rf32' ? [guardHz, sampleRate / 2 - guardHz] : [-sampleRate / 2, sampleRate / 2];
    this.searchedHz = [expectedHz - reachHz, expectedHz + reachHz].map((hertz) => clamp(hertz, lowest, highest));
    this.centreHz = real ? 0 : expectedHz;
  }

  private takeWindow(): void {
    const { held, followed, glidedCycles } = this;
    this.glidedCycles = 0;
    const half = this.shape.samples / 2;
    const [previous, spectrum] = this.spectra;
    this.spectra = [spectrum, previous];
    spectrum.take(held, this.windowStart);
    held.i.copyWithin(0, half);
    held.q.copyWithin(0, half);
    this.heldCount = half;
    this.windowStart += half;

    const expected = followed && moved(followed, 1 / 2);
    const [lowest, highest] = this.searchedHz.map((hertz) => (hertz - this.centreHz) / this.binHz);
    const found = this.finder.find(spectrum.cleaned, lowest, highest, expected?.cycles ?? null);
    this.present = found !== null && found.evidence > CLEAR_EVIDENCE;
    if (expected && this.coasted < COASTING_WINDOWS && !this.prefers(found, expected)) {
      const carrier = this.read(spectrum, expected);
      const stillThere = carrier.coherence > STILL_THERE_COHERENCE;
      this.coasted = stillThere ? 0 : this.coasted + 1;
      this.followed = stillThere ? carrier : expected;
      return;
    }
    if (!found) {
      this.letGo();
      this.previousUnread = true;
      return;
    }
    // A burst may have begun in the window before, too late in it to be seen there.
    if (this.previousUnread) this.read(previous, moved({ ...found, cycles: found.cycles + glidedCycles }, -1 / 2));
    // Do not coast on a weak detection.
    this.coasted = this.present ? 0 : Math.max(expected ? this.coasted : Infinity, 1);
    this.followed = this.read(spectrum, found);
    if (!this.present) return;
    const { detector, clock, first, end } = this.reader;
    const carrierHz = this.centreHz + this.followed.cycles * this.binHz;
    this.meter.add(detector, clock.count, first, end, carrierHz, clock.offsetPpm);
  }

  /** Whether to go by the finder, and not along the course of the carrier so far. */
  private prefers(found: FoundCarrier | null, expected: Chirp): boolean {
    if (!found) return false;
    const away = Math.abs(found.cycles - expected.cycles) / this.shape.symbols;
    // A run of one byte makes lines within a symbol rate of the carrier, which can pass for a weak signal.
    return away < 1 / 8 || found.evidence > (away < 1 ? 3 : 1) * CLEAR_EVIDENCE;
  }

  private read(spectrum: WindowSpectrum, rough: Chirp): FittedCarrier {
    const { reader } = this;
    const carrier = reader.read(spectrum, rough);
    const { first, end } = reader;
    this.previousUnread = false;
    this.consumer.push({
      lanes: reader.lanes.map(({ soft }) => soft),
      count: ((end - first) * this.shape.order) / 2,
      seconds: (this.startSeconds ?? 0) + reader.positionOf(spectrum, first) / this.channelizer.outputRate,
    });
    return carrier;
  }

  private letGo(): void {
    if (!this.followed) return;
    this.followed = null;
    this.reader.forget();
    this.meter.endBurst();
    this.consumer.end();
  }
}

/** The same carrier, so many windows later. */
function moved({ cycles, chirpRate }: Chirp, windows: number): Chirp {
  return { cycles: cycles + chirpRate * windows, chirpRate };
}
