import type { Planar } from '../../dsp/planar.js';
import { BandCutter } from './band-cutter.js';
import { CarrierFit, type FittedCarrier } from './carrier-fit.js';
import { ClockFit } from './clock-fit.js';
import { Detector, type Hypothesis } from './detector.js';
import { Lane } from './lane.js';
import { removeChirp, type Chirp, type Series } from './series.js';
import type { WindowShape, WindowSpectrum } from './window-spectrum.js';

/** Tones are not the signal's if they leave it less than this share of its coherence. */
const FOREIGN_TONE_SHARE = 0.95;

/** Reads the symbols of a window's middle half, once for each hypothesis. All have the same count of symbols. */
export class WindowReader {
  readonly lanes: Lane[];
  readonly clock: ClockFit;
  /** Holds the symbols of the first hypothesis after `read`, without any tones that would spoil their measurement. */
  readonly detector: Detector;
  /** The detector's symbols that the lanes took. */
  first = 0;
  end = 0;
  /** The most values in a lane. */
  readonly mostValues: number;

  private readonly cutter: BandCutter;
  private readonly carrierFit: CarrierFit;
  private readonly cleaned: Series;
  private readonly raw: Series;
  /** Where the last symbol given lay, in input samples since the restart. */
  private lastPosition: number | null = null;
  /** What `fit` has left for `read`. */
  private fitted = {
    start: 0,
    hasTones: false,
    ownTones: false,
    foreignTones: false,
    rest: { cycles: 0, chirpRate: 0 },
  };

  constructor(
    private readonly shape: WindowShape,
    hypotheses: readonly Hypothesis[],
    clockTolerancePpm: number,
  ) {
    this.cutter = new BandCutter(shape, 4);
    this.cleaned = this.cutter.createOutput();
    this.raw = this.cutter.createOutput();
    this.carrierFit = new CarrierFit(shape);
    this.clock = new ClockFit(shape, this.cutter.length, clockTolerancePpm);
    const mostSymbols = this.clock.steady.length;
    this.detector = new Detector(mostSymbols, shape.order);
    this.lanes = hypotheses.map((hypothesis) => new Lane(hypothesis, mostSymbols, shape.order));
    this.mostValues = this.lanes[0].soft.length;
  }

  /** The next window does not continue the last. */
  forget(): void {
    this.lastPosition = null;
    this.clock.forget();
  }

  /** Where one of the detector's symbols lies, in input samples since the restart. */
  positionOf(symbol: number): number {
    return this.fitted.start + (this.clock.steady[symbol] * this.shape.samples) / this.cutter.length;
  }

  /** Takes the band around a carrier, and returns that carrier, refined. */
  fit(spectrum: WindowSpectrum, rough: Chirp): FittedCarrier {
    const { cleaned, raw } = this;
    const centreBin = Math.round(rough.cycles);
    const cutAndFit = (bins: Planar, samples: Series): FittedCarrier => {
      this.cutter.cut(bins, centreBin, samples);
      removeChirp(samples, { cycles: 0, chirpRate: rough.chirpRate }, samples);
      return this.carrierFit.fit(samples);
    };
    const cleanedFit = cutAndFit(spectrum.cleaned, cleaned);
    const rawFit = spectrum.hasTones ? cutAndFit(spectrum.raw, raw) : cleanedFit;
    // The tones are the signal's own if it is more like PSK with them, as when it sends a long run of one byte.
    const ownTones = rawFit.coherence > cleanedFit.coherence;
    const rest = ownTones ? rawFit : cleanedFit;
    const foreignTones = rawFit.coherence < FOREIGN_TONE_SHARE * cleanedFit.coherence;
    this.fitted = { start: spectrum.start, hasTones: spectrum.hasTones, ownTones, foreignTones, rest };
    return { ...rest, cycles: centreBin + rest.cycles, chirpRate: rough.chirpRate + rest.chirpRate };
  }

  /** Reads the band that was last fitted. */
  read(): void {
    const { cleaned, raw, clock, detector } = this;
    const { hasTones, ownTones, foreignTones, rest } = this.fitted;
    removeChirp(cleaned, rest, cleaned);
    if (hasTones) removeChirp(raw, rest, raw);
    clock.fit(ownTones ? raw : cleaned);
    this.chooseSymbols();
    for (const lane of this.lanes.toReversed()) {
      const { tones, timing } = lane.hypothesis;
      const keepTones = hasTones && (ownTones || tones === 'kept');
      detector.run(keepTones ? raw : cleaned, clock[timing], clock.count, lane.hypothesis);
      lane.take(detector, this.first, this.end);
    }
    if (foreignTones) detector.run(cleaned, clock.steady, clock.count, this.lanes[0].hypothesis);
  }

  /** Goes on from the symbol after the last window's last, so that none is dropped or doubled. */
  private chooseSymbols(): void {
    const { start } = this.fitted;
    const { samples, symbols } = this.shape;
    const firstFrom = (position: number): number => {
      let symbol = 0;
      while (symbol < this.clock.count && this.positionOf(symbol) < position) symbol++;
      return symbol;
    };
    this.first = firstFrom(
      this.lastPosition === null ? start + samples / 4 : this.lastPosition + samples / symbols / 2,
    );
    this.end = firstFrom(start + (3 * samples) / 4);
    this.lastPosition = this.positionOf(this.end - 1);
  }
}
