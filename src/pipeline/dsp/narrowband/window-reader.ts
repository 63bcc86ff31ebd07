import { CarrierFit } from './carrier-fit.js';
import { ClockFit } from './clock-fit.js';
import { Detector, type Hypothesis } from './detector.js';
import { Lane } from './lane.js';
import { removeChirp, type Chirp, type Series } from './series.js';
import { BandCutter, type WindowShape, type WindowSpectrum } from './window-spectrum.js';

/** Reads the symbols of a window's middle half, once for each hypothesis. All have the same count of symbols. */
export class WindowReader {
  readonly lanes: Lane[];
  readonly clock: ClockFit;
  /** Holds the symbols of the first hypothesis after `read`. */
  readonly detector: Detector;
  /** The detector's symbols that the lanes took. */
  first = 0;
  end = 0;

  private readonly cutter: BandCutter;
  private readonly carrierFit: CarrierFit;
  private readonly cleaned: Series;
  private readonly raw: Series;
  /** Where the last symbol given lay, in input samples since the restart. */
  private lastPosition: number | null = null;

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
  }

  /** The next window does not continue the last. */
  forget(): void {
    this.lastPosition = null;
    this.clock.forget();
  }

  /** Where one of the detector's symbols lies, in input samples since the restart. */
  positionOf(spectrum: WindowSpectrum, symbol: number): number {
    return spectrum.start + (this.clock.steady[symbol] * this.shape.samples) / this.cutter.length;
  }

  /** Returns the carrier, refined. */
  read(spectrum: WindowSpectrum, rough: Chirp): Chirp {
    const { cutter, cleaned, raw, clock, detector } = this;
    const centreBin = Math.round(rough.cycles);
    cutter.cut(spectrum.cleaned, centreBin, cleaned);
    removeChirp(cleaned, { cycles: 0, bend: rough.bend }, cleaned);
    const rest = this.carrierFit.fit(cleaned);
    removeChirp(cleaned, rest, cleaned);
    const bend = rough.bend + rest.bend;
    if (spectrum.hasTones) {
      cutter.cut(spectrum.raw, centreBin, raw);
      removeChirp(raw, { cycles: rest.cycles, bend }, raw);
    }
    clock.fit(cleaned);
    this.chooseSymbols(spectrum);
    for (const lane of this.lanes.toReversed()) {
      const { tones, timing } = lane.hypothesis;
      detector.run(tones === 'kept' && spectrum.hasTones ? raw : cleaned, clock[timing], clock.count, lane.hypothesis);
      lane.take(detector, this.first, this.end);
    }
    return { cycles: centreBin + rest.cycles, bend };
  }

  /** Goes on from the symbol after the last window's last, so that none is dropped or doubled. */
  private chooseSymbols(spectrum: WindowSpectrum): void {
    const { samples, symbols } = this.shape;
    const firstFrom = (position: number): number => {
      let symbol = 0;
      while (symbol < this.clock.count && this.positionOf(spectrum, symbol) < position) symbol++;
      return symbol;
    };
    this.first = firstFrom(
      this.lastPosition === null ? spectrum.start + samples / 4 : this.lastPosition + samples / symbols / 2,
    );
    this.end = firstFrom(spectrum.start + (3 * samples) / 4);
    this.lastPosition = this.positionOf(spectrum, this.end - 1);
  }
}
