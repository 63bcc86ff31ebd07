import type { SignalStatus } from '../../../common/status.js';
import { clamp } from '../../../common/units.js';
import type { ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { Channelizer } from '../../frontend/channelizer.js';
import { turn, type Planar } from '../../dsp/planar.js';
import { CarrierFinder } from './carrier-finder.js';
import { CarrierTurns } from './carrier-turns.js';
import type { Hypothesis } from './detector.js';
import { searchHzOf } from '../carrier-options.js';
import type { Demodulator } from '../demodulator.js';
import type { WindowedOptions } from './options.js';
import { powerOfTwoFrom } from './series.js';
import { StepFinder } from './step-finder.js';
import { Track, type TrackConsumer, type TrackTools } from './track.js';
import { Tracks } from './tracks.js';
import { WindowReader } from './window-reader.js';
import { WindowSpectrum, type WindowShape } from './window-spectrum.js';

export type { SoftConsumer, SoftRun } from './track.js';

export interface WindowedSettings extends WindowedOptions {
  order: 2 | 4;
  rollOff: number;
  /** A window has from this many symbols to twice as many. At least 512. */
  leastWindowSymbols: number;
  /** Steps of frequency are measured over this many symbols or more on each side. */
  stepSymbols: number;
  /** How many carriers are read at once. */
  mostCarriers: number;
  /** The lengths of what is sent in one piece. */
  bursts: { shortestSymbols: number; longestSymbols: number };
  /** The first is the one that is measured. */
  hypotheses: readonly Hypothesis[];
}

/** Up to this rate, real samples are audio, and are kept whole. */
const HIGHEST_AUDIO_RATE = 200e3;
/** The carrier may move by this many symbol rates within a window, and still pass one matched filter. */
const MOST_CHIRP_RATE = 0.3;

/**
 * From samples to soft decisions, for slow signals in short bursts. There is no loop that has to settle: it looks at
 * overlapping windows, finds carrier, drift and clock in each as a whole, and then goes back to read its middle half.
 */
export class WindowedDemodulator implements Demodulator {
  private readonly channelizer: Channelizer;
  private readonly shape: WindowShape;
  private readonly finder: CarrierFinder;
  private readonly turns: CarrierTurns;
  private readonly tracks: Tracks;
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
  private expectedHz: number | null = null;
  private hasPrevious = false;
  /** How far the centre has glided since the previous window, in bins. */
  private glidedCycles = 0;

  /** `createConsumer` is called for each track, with the most values that a run can have. */
  constructor(
    private readonly context: ReceiverContext,
    settings: WindowedSettings,
    createConsumer: (mostValues: number) => TrackConsumer,
  ) {
    const { format, sampleRate, symbolRate } = context;
    const { order, rollOff } = settings;
    const real = format === 'rf32' && sampleRate <= HIGHEST_AUDIO_RATE;
    this.searchHz = searchHzOf(settings.carrier, symbolRate);
    context.bursts = { ...settings.bursts, reachHz: this.searchHz, searchHz: settings.carrier.searchHz };
    const halfWidthHz = real ? sampleRate / 2 : this.searchHz + (symbolRate * (1 + rollOff)) / 2;
    this.channelizer = new Channelizer(context, { halfWidthHz, leastRate: 2 * symbolRate });
    const samples = powerOfTwoFrom((settings.leastWindowSymbols * this.channelizer.outputRate) / symbolRate);
    this.binHz = this.channelizer.outputRate / samples;
    const symbols = symbolRate / this.binHz;
    const mostChirpRate = Math.min(settings.carrier.driftHzPerSecond / this.binHz ** 2, MOST_CHIRP_RATE * symbols);
    this.shape = { samples, symbols, rollOff, order, real, mostChirpRate };
    this.finder = new CarrierFinder(this.shape);
    this.turns = new CarrierTurns(symbolRate, Math.ceil((2 * settings.bursts.longestSymbols) / symbols) + 2);
    let spare: WindowSpectrum | undefined;
    const tools: TrackTools = {
      shape: this.shape,
      finder: this.finder,
      stepFinder: new StepFinder(this.shape, settings.stepSymbols),
      spare: () => (spare ??= new WindowSpectrum(this.shape)),
      secondsAt: (position) => (this.startSeconds ?? 0) + position / this.channelizer.outputRate,
      hertzAt: (cycles) => this.centreHz + cycles * this.binHz,
    };
    this.tracks = new Tracks(tools, this.turns, settings.mostCarriers, () => {
      const reader = new WindowReader(this.shape, settings.hypotheses, settings.clock.tolerancePpm);
      return new Track(tools, reader, createConsumer(reader.mostValues));
    });
    this.spectra = [new WindowSpectrum(this.shape), new WindowSpectrum(this.shape)];
    this.held = { i: new Float32Array(samples), q: new Float32Array(samples) };
  }

  /** Whether the last window clearly held a signal. */
  get present(): boolean {
    return this.tracks.all.some(({ present }) => present);
  }

  /** The figures of the signal that is there, or with `evenIfGone` of the last one. */
  signal(evenIfGone: boolean): SignalStatus['signal'] {
    if (this.present || evenIfGone) return this.tracks.shown.meter.signal();
    return { esn0Db: null, carrierOffsetHz: null, clockOffsetPpm: null, inverted: null };
  }

  recentPoints(): number[] {
    return this.tracks.shown.meter.recentPoints();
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
    for (const track of this.tracks.all) track.letGo();
    this.startSeconds = null;
  }

  restart(offsetHz: number | null): void {
    const { samples } = this.shape;
    const beforeHz = this.expectedHz;
    this.expect(offsetHz);
    if (this.expectedHz !== beforeHz) this.turns.clear();
    this.channelizer.restart(this.centreHz);
    // Silence in front puts the first sample at the start of the first window's middle half.
    this.held.i.fill(0);
    this.held.q.fill(0);
    this.heldCount = samples / 4;
    this.windowStart = -samples / 4;
    this.startSeconds = null;
    this.hasPrevious = false;
  }

  /** The window in hand is turned as if the centre had always been there, so no step of frequency is in it. */
  glide(offsetHz: number): void {
    const { channelizer, heldCount, centreHz: beforeHz } = this;
    this.expect(offsetHz);
    const changeHz = this.centreHz - beforeHz;
    if (changeHz === 0) return;
    channelizer.glide(this.centreHz);
    const stepTurns = -changeHz / channelizer.outputRate;
    turn(this.held, 0, heldCount, -heldCount * stepTurns, stepTurns);
    this.glidedCycles += changeHz / this.binHz;
    for (const track of this.tracks.all) track.glide(changeHz / this.binHz);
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
    this.expectedHz = real && offsetHz === null ? null : expectedHz;
    this.centreHz = real ? 0 : expectedHz;
  }

  private takeWindow(): void {
    const { held, glidedCycles: glided, tracks } = this;
    this.glidedCycles = 0;
    const half = this.shape.samples / 2;
    const [previous, spectrum] = this.spectra;
    this.spectra = [spectrum, previous];
    spectrum.take(held, this.windowStart);
    held.i.copyWithin(0, half);
    held.q.copyWithin(0, half);
    this.heldCount = half;
    this.windowStart += half;

    const [lowest, highest] = this.searchedHz.map((hertz) => (hertz - this.centreHz) / this.binHz);
    const followed = tracks.all.flatMap(({ expected }) => (expected ? [expected.cycles] : []));
    tracks.advance({
      spectrum,
      carriers: this.finder.find(spectrum, lowest, highest, followed),
      previous: this.hasPrevious ? { spectrum: previous, glided } : null,
      expectedHz: this.expectedHz,
    });
    this.hasPrevious = true;
  }
}
