import { CLEAR_EVIDENCE, type CarrierFinder, type FoundCarrier } from './carrier-finder.js';
import type { FittedCarrier } from './carrier-fit.js';
import type { Place } from './carrier-turns.js';
import type { Chirp } from './series.js';
import { SignalMeter } from './signal-meter.js';
import type { StepFinder } from './step-finder.js';
import type { WindowReader } from './window-reader.js';
import type { WindowShape, WindowSpectrum } from './window-spectrum.js';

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

export interface TrackConsumer extends SoftConsumer {
  /** Whether frames have come of the symbols since the last call. */
  gaveFrames(): boolean;
}

/** What the tracks of one demodulator share. */
export interface TrackTools {
  shape: WindowShape;
  finder: CarrierFinder;
  stepFinder: StepFinder;
  /** A spectrum to work in. */
  spare(): WindowSpectrum;
  secondsAt(position: number): number;
  hertzAt(cycles: number): number;
}

/** Windows that are still read, along the carrier's last course, after it has faded. */
const COASTING_WINDOWS = 2;
/** A window this coherent along that course holds the signal still, in a shape that the finder takes for tones. */
const STILL_THERE_COHERENCE = 0.4;
/** Steps that noise suggests also fit a little better. True ones raise the coherence by this share of it, or of its lack. */
const STEP_GAIN = 0.1;

/** Follows one carrier from window to window, and reads it. */
export class Track {
  /** Whether the last window clearly held its signal. */
  present = false;
  /** Of the last window that was read. */
  coherence = 0;
  place: Place | null = null;
  readonly meter: SignalMeter;
  private followed: Chirp | null = null;
  private coasted = 0;

  constructor(
    private readonly tools: TrackTools,
    private readonly reader: WindowReader,
    readonly consumer: TrackConsumer,
  ) {
    this.meter = new SignalMeter(reader.mostValues, tools.shape.order);
  }

  /** Where its carrier should be in the next window, or null if it has none. */
  get expected(): Chirp | null {
    return this.followed && moved(this.followed, 1 / 2);
  }

  /** Whether it would read on without a carrier being found. */
  get coasts(): boolean {
    return this.followed !== null && this.coasted < COASTING_WINDOWS;
  }

  /** The centre has moved up by this many bins. */
  glide(cycles: number): void {
    this.followed &&= { ...this.followed, cycles: this.followed.cycles - cycles };
  }

  /** A burst may have begun in the window before, too late in it to be seen there. `glided` bins lie between them. */
  lookBack(previous: WindowSpectrum, found: Chirp, glided: number): void {
    this.read(previous, moved({ ...found, cycles: found.cycles + glided }, -1 / 2));
  }

  /** Reads the next window, in which the finder has this carrier for it. */
  advance(spectrum: WindowSpectrum, found: FoundCarrier | null): void {
    const { expected } = this;
    this.present = found !== null && found.evidence > CLEAR_EVIDENCE;
    if (expected && this.coasts && !this.prefers(found, expected)) {
      const carrier = this.read(spectrum, expected);
      const stillThere = carrier.coherence > STILL_THERE_COHERENCE;
      this.coasted = stillThere ? 0 : this.coasted + 1;
      this.followed = stillThere ? carrier : expected;
      return;
    }
    if (!found) return this.letGo();
    // Do not coast on a weak detection.
    this.coasted = this.present ? 0 : Math.max(expected ? this.coasted : Infinity, 1);
    this.followed = this.read(spectrum, found);
    if (!this.present) return;
    const { detector, clock, first, end } = this.reader;
    this.meter.add(detector, clock.count, first, end, this.tools.hertzAt(this.followed.cycles), clock.offsetPpm);
  }

  letGo(): void {
    this.present = false;
    if (!this.followed) return;
    this.followed = this.place = null;
    this.reader.forget();
    this.meter.endBurst();
    this.consumer.end();
  }

  /** Whether to go by the finder, and not along the course of the carrier so far. */
  private prefers(found: FoundCarrier | null, expected: Chirp): boolean {
    if (!found) return false;
    // A run of one byte makes lines within a symbol rate of the carrier, which can pass for a weak signal.
    return (
      Math.abs(found.cycles - expected.cycles) < this.tools.shape.symbols / 8 || found.evidence > 3 * CLEAR_EVIDENCE
    );
  }

  private read(spectrum: WindowSpectrum, rough: Chirp): FittedCarrier {
    const { reader, tools } = this;
    const carrier = this.fit(spectrum, rough);
    reader.read();
    const { first, end } = reader;
    this.coherence = carrier.coherence;
    this.consumer.push({
      lanes: reader.lanes.map(({ soft }) => soft),
      count: ((end - first) * tools.shape.order) / 2,
      seconds: tools.secondsAt(reader.positionOf(first)),
    });
    return carrier;
  }

  /** Has the reader fit the carrier, with its steps of frequency taken out if it then fits better. */
  private fit(spectrum: WindowSpectrum, rough: Chirp): FittedCarrier {
    const { reader, tools } = this;
    const plain = reader.fit(spectrum, rough);
    if (plain.steady) return plain;
    let best = { carrier: plain, rough, chirpRate: NaN };
    let fitted = best;
    const least = plain.coherence + STEP_GAIN * Math.min(plain.coherence, 1 - plain.coherence);
    // Steps mislead the finder about the drift, so the drift so far is tried too.
    const driftSoFar = this.followed?.chirpRate ?? 0;
    const misled = Math.abs(rough.chirpRate - driftSoFar) > tools.shape.mostChirpRate / 8;
    const withoutSteps = (chirpRate: number): FoundCarrier | null => {
      const found = tools.stepFinder.find(spectrum.cleaned, { ...rough, chirpRate });
      if (!found) return null;
      tools.spare().takeWithout(spectrum, found.steps);
      return tools.finder.findNear(tools.spare(), found.cycles);
    };
    for (const chirpRate of misled ? [rough.chirpRate, driftSoFar] : [rough.chirpRate]) {
      const straight = withoutSteps(chirpRate);
      if (!straight) continue;
      fitted = { carrier: reader.fit(tools.spare(), straight), rough: straight, chirpRate };
      if (fitted.carrier.coherence > Math.max(best.carrier.coherence, least)) best = fitted;
    }
    if (best === fitted) return best.carrier;
    if (best.carrier === plain) return reader.fit(spectrum, rough);
    withoutSteps(best.chirpRate);
    return reader.fit(tools.spare(), best.rough);
  }
}

/** The same carrier, so many windows later. */
function moved({ cycles, chirpRate }: Chirp, windows: number): Chirp {
  return { cycles: cycles + chirpRate * windows, chirpRate };
}
