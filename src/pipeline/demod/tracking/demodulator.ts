import { BYTES_PER_SAMPLE } from '../../../common/samples.js';
import type { SignalStatus } from '../../../common/status.js';
import { fromDecibels } from '../../../common/units.js';
import type { Address } from '../../kernels/workspace.js';
import type { ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { nearSearchHz } from '../carrier-options.js';
import type { Demodulator } from '../demodulator.js';
import { Acquisition, type AcquisitionSettings } from './acquisition.js';
import { Average } from '../../dsp/average.js';
import { Oscillator } from './carrier-loop.js';
import type { CarrierSearch } from './carrier-search.js';
import { CLOCK_BLOCK_SYMBOLS, type ClockLoop } from './clock-loop.js';
import { Equaliser } from './equaliser.js';
import { REACH } from './sparse-filter.js';
import { createStages, type Waveform, type WaveformStages } from './waveform.js';
import { createFrontEnd, type FrontEnd } from '../../frontend/front-end.js';
import { Mixer, MIXER_STEPS } from '../../frontend/mixer.js';
import { allocateFloats, allocateIntegers, Placed, PlanarQueue } from '../../dsp/planar.js';

/** It looks for several waveforms, or else for one at the receiver's symbol rate whose rails change together. */
export type TrackingSettings = CommonSettings & ({ waveforms: readonly Waveform[] } | { carrierSearch: CarrierSearch });

interface CommonSettings extends AcquisitionSettings {
  /** True if the signal is round in the I/Q plane wherever its carrier lies, as QPSK is and BPSK is not. */
  circular: boolean;
  /** The most symbols that the consumer leaves in the queue. */
  symbolsKept: number;
}

/** What a mode puts behind the demodulator. */
export interface SymbolConsumer {
  /** A signal has been found. Its symbols follow, and the oscillator is set for the first. */
  start(): void;
  /** Takes symbols from the head of the queue, and moves the oscillator along. `draining`: no more will come. */
  consume(draining: boolean): void;
}

/** The mixer follows when the carrier has drifted this far, in symbol rates, from the matched filter's centre. */
const RECENTRE_TURNS = 0.008;
/** Past this many turns in a block, even BPSK averages to a round shape. */
const ROUND_TURNS_A_BLOCK = 2;
const FREQUENCY_MEMORY_SYMBOLS = 2 ** 16;

/**
 * From samples to symbols, for a continuous signal. It holds back a stretch of samples, finds the signal in it in one
 * step, and then tracks from the start of that stretch, so that nothing is lost while loops settle.
 */
export class TrackingDemodulator implements Demodulator {
  /** Symbols of unit power, on time, and still turning with what is left of the carrier. */
  readonly symbols: PlanarQueue;
  readonly oscillator: Oscillator;
  tracking = false;
  /** Which waveform is being tracked, or was last. */
  waveformIndex = 0;

  private readonly frontEnd: FrontEnd;
  private readonly mixer: Mixer;
  private readonly stages: WaveformStages[];
  private readonly acquisition: Acquisition;
  private readonly equaliser: Equaliser;
  private readonly samples: PlanarQueue<Int16Array>;
  private readonly carrierHz = new Average(FREQUENCY_MEMORY_SYMBOLS);
  private expectedHz = 0;
  private startSeconds = 0;
  private samplesMixed = 0;

  constructor(
    private readonly context: ReceiverContext,
    private readonly settings: TrackingSettings,
    private readonly consumer: SymbolConsumer,
  ) {
    const { workspace, symbolRate } = context;
    const { rollOff } = settings;
    const waveforms: readonly Waveform[] =
      'waveforms' in settings
        ? settings.waveforms
        : [{ symbolRate, staggered: false, oneRail: false, carrierSearch: settings.carrierSearch }];
    const fastestRate = Math.max(...waveforms.map((waveform) => waveform.symbolRate));
    this.frontEnd = createFrontEnd(context, {
      halfWidthHz: (fastestRate * (1 + rollOff)) / 2 + nearSearchHz(symbolRate),
      leastRate: 2.5 * fastestRate,
    });
    this.stages = createStages(workspace, this.frontEnd.sampleRate, waveforms, settings);
    this.mixer = new Mixer(workspace, this.frontEnd.format, this.frontEnd.correction);
    this.acquisition = new Acquisition(context, settings, this.frontEnd, this.mixer, this.stages);
    this.oscillator = new Oscillator(workspace);
    const held = this.stages.map(
      ({ filter, samplesPerSymbol }) => filter.tapCount + 2 * CLOCK_BLOCK_SYMBOLS * samplesPerSymbol,
    );
    const mostSamples = Math.ceil(this.frontEnd.mostSamples + Math.max(...held));
    const shortestStep = Math.min(...this.stages.map(({ clock }) => clock.samplesPerSymbol));
    this.samples = new PlanarQueue(allocateIntegers(workspace, mostSamples));
    this.symbols = new PlanarQueue(
      allocateFloats(workspace, Math.ceil(mostSamples / shortestStep) + REACH + settings.symbolsKept),
    );
    this.equaliser = new Equaliser(context, this.symbols, this.oscillator);
    context.meter.balancing = settings.circular;
  }

  /** When the symbol at the head of the queue was sent. */
  get headSeconds(): number {
    return this.startSeconds + (this.samplesMixed - this.samplesSinceHead) / this.frontEnd.sampleRate;
  }

  /** When the symbol this many before it was sent. */
  secondsBeforeHead(symbols: number): number {
    return this.headSeconds - (symbols * this.clock.samplesPerSymbol) / this.frontEnd.sampleRate;
  }

  get clock(): ClockLoop {
    return this.stages[this.waveformIndex].clock;
  }

  /** Of the symbols, with any echo taken out. */
  get esn0Db(): number | null {
    return this.equaliser.esn0Db ?? this.clock.meter.esn0Db;
  }

  /** Follows a fade faster than `esn0Db` does, unless the equaliser runs. */
  get signalShare(): number {
    const { esn0Db } = this.equaliser;
    return esn0Db === null ? this.clock.meter.signalShare : 1 / (1 + fromDecibels(-esn0Db));
  }

  /** Whether the last search saw a symbol clock and a carrier, or the clock is being tracked. */
  get seen(): { clock: boolean; carrier: boolean } {
    return this.tracking ? { clock: this.clock.meter.clockLocked, carrier: true } : this.acquisition.seen;
  }

  /** The figures that are known: none without a symbol clock. */
  signal(carrierLocked: boolean, inverted: boolean | null): SignalStatus['signal'] {
    const clockLocked = this.tracking && this.clock.meter.clockLocked;
    return {
      esn0Db: clockLocked ? this.esn0Db : null,
      carrierOffsetHz: clockLocked && carrierLocked && this.carrierHz.known ? this.carrierHz.value : null,
      clockOffsetPpm: clockLocked ? this.clock.offsetPpm : null,
      inverted,
    };
  }

  process(input: SampleBlock): void {
    if (this.tracking) {
      const block = this.frontEnd.process(input);
      this.track(block.address, block.count);
      return this.centreFrontEnd();
    }
    const found = this.acquisition.push(input, this.expectedHz);
    if (!found) return;

    this.tracking = true;
    this.waveformIndex = found.waveformIndex;
    this.startSeconds = found.held.seconds;
    this.samplesMixed = 0;
    this.samples.clear();
    this.symbols.clear();
    this.carrierHz.clear();
    this.mixer.tune(found.mixerStep);
    this.clock.start(found.clock, this.settings.acquisitionSymbols);
    this.oscillator.set(found.carrier);
    this.equaliser.start(this.stages[found.waveformIndex].waveform);
    this.consumer.start();
    const { mostSamples, format } = this.frontEnd;
    for (let done = 0; done < found.held.count && this.tracking; done += mostSamples) {
      this.track(found.held.address + done * BYTES_PER_SAMPLE[format], Math.min(mostSamples, found.held.count - done));
    }
  }

  /** Hands over the last symbols, short of a block as they may be. */
  drain(): void {
    if (!this.tracking) return;
    this.makeSymbols(true);
    this.consumer.consume(true);
  }

  /** Data on one rail can be judged only behind the carrier loop, so their consumer shows its newest output. */
  observeDerotated({ i, q, tail }: PlanarQueue<Int16Array>, count: number): void {
    const { clock, equaliser } = this;
    clock.observeDerotated?.(new Placed({ i: i.subarray(tail - count), q: q.subarray(tail - count) }), count);
    if (equaliser.oneRail) equaliser.train({ i, q }, tail - count, tail, clock.meter.esn0Db);
  }

  /** For the consumer to call when it finds no frames in the symbols, or no more of them. */
  searchAgain(gaveFrames: boolean): void {
    const hertz = this.carrierHz.known ? this.carrierHz.value : this.loopHz;
    this.acquisition.resume({ hertz, gaveFrames, seconds: this.headSeconds });
    this.tracking = false;
    this.equaliser.stop();
    this.context.meter.balancing = this.settings.circular;
  }

  /** The same after a long and costly look at some other signal, which must not be repeated back to back. */
  giveUp(): void {
    this.searchAgain(false);
    this.acquisition.restLonger(this.headSeconds);
  }

  restart(offsetHz: number | null): void {
    const { format, sampleRate } = this.context;
    this.searchAgain(false);
    this.expectedHz = offsetHz ?? (format === 'rf32' ? sampleRate / 4 : 0);
    this.acquisition.restart();
  }

  /** Only the search moves: the signal in hand is followed by its own carrier, wherever it is expected. */
  glide(offsetHz: number): void {
    this.expectedHz = offsetHz;
  }

  /**
   * Keeps a drifting carrier within the band that the front end cuts out. That moves by a few whole steps of the mixer,
   * which moves the other way, so the symbols notice nothing.
   */
  private centreFrontEnd(): void {
    const { frontEnd, mixer } = this;
    const { symbolRate } = this.context;
    const stepHz = frontEnd.sampleRate / MIXER_STEPS;
    if (!frontEnd.glide || Math.abs(mixer.step * stepHz) < nearSearchHz(symbolRate) / 2) return;
    const steps = Math.sign(mixer.step) * Math.ceil((RECENTRE_TURNS * symbolRate) / stepHz);
    mixer.glide(-steps, -frontEnd.glide(frontEnd.centreHz + steps * stepHz));
  }

  /** Where the carrier loop stands now, from the centre of the input. */
  private get loopHz(): number {
    const turnsPerSample = this.mixer.step / MIXER_STEPS + this.oscillator.turnsPerSymbol / this.clock.samplesPerSymbol;
    return this.frontEnd.centreHz + turnsPerSample * this.frontEnd.sampleRate;
  }

  private get samplesSinceHead(): number {
    const { clock, symbols } = this;
    return (
      this.samples.tail -
      (clock.position +
        this.stages[this.waveformIndex].filter.delay -
        (symbols.length + this.equaliser.length) * clock.samplesPerSymbol)
    );
  }

  private makeSymbols(draining: boolean): void {
    const { symbols, clock, equaliser } = this;
    symbols.compact();
    const first = symbols.tail;
    clock.run(this.samples, equaliser.open(), draining);
    equaliser.run(draining);
    if (!equaliser.oneRail) equaliser.train(symbols, first, symbols.tail, clock.meter.esn0Db);
  }

  private track(input: Address, count: number): void {
    const { clock, context } = this;
    this.mixer.mix(input, count, this.samples);
    this.samplesMixed += count;
    this.makeSymbols(false);
    this.consumer.consume(false);
    if (!this.tracking) return;

    const { turnsPerSymbol } = this.oscillator;
    const carrierHz = this.loopHz;
    this.carrierHz.add(carrierHz, count / clock.samplesPerSymbol);
    context.meter.balancing =
      this.settings.circular || (Math.abs(carrierHz) * context.blockSamples) / context.sampleRate > ROUND_TURNS_A_BLOCK;
    const stepsPerSymbol = this.stages[this.waveformIndex].waveform.staggered ? 2 : 1;
    if (Math.abs(turnsPerSymbol) * stepsPerSymbol > RECENTRE_TURNS) this.recentre();
  }

  /** Moves frequency from the carrier loop to the mixer. What lies between them is turned to match, so no phase jumps. */
  private recentre(): void {
    const { oscillator, samples, samplesSinceHead } = this;
    const { samplesPerSymbol } = this.clock;
    const steps = Math.round((oscillator.turnsPerSymbol / samplesPerSymbol) * MIXER_STEPS);
    if (steps === 0) return;
    const turnsPerSample = steps / MIXER_STEPS;
    this.mixer.glide(steps, samplesSinceHead);
    samples.turn(-turnsPerSample * (samplesSinceHead - samples.length), -turnsPerSample);
    this.symbols.turn(0, -turnsPerSample * samplesPerSymbol);
    this.equaliser.turn(-turnsPerSample * samplesPerSymbol * this.symbols.length, -turnsPerSample * samplesPerSymbol);
    oscillator.set({
      phaseTurns: oscillator.phaseTurns,
      turnsPerSymbol: oscillator.turnsPerSymbol - turnsPerSample * samplesPerSymbol,
    });
  }
}
