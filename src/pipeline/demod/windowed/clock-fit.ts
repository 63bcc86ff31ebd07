import { Fourier, parabolaPeak } from '../../dsp/fourier.js';
import { createSeries, removeChirp, Smoother, stripData, TINY, turnsNear, type Series } from './series.js';
import { TAPER_SHARE, type WindowShape } from './window-spectrum.js';

/** Samples that are summed into one point of the clock's line: two to four symbols. */
const GROUP = 16;
const PADDING = 4;
/** How much of the earlier windows' evidence for a rate is left in the next. */
const MEMORY = 0.75;
/** A line this far over the floor, and over the remembered rate's, is another sender. */
const NEW_SENDER_RATIO = 14;
const CARRIER_REACH_SYMBOLS = 32;
const WIDEBAND_REACH_SYMBOLS = 48;

/**
 * Finds when each symbol of a window lies. The signal's size swings at the symbol rate: the line that this makes gives
 * the rate, and its phase, smoothed both ways, the timing.
 */
export class ClockFit {
  count = 0;
  /** Where each symbol lies in the samples, by a timing that is averaged over most of the window. */
  readonly steady: Float64Array;
  /** The same symbols by a timing that follows a jump, as between two bursts. */
  readonly wideband: Float64Array;
  offsetPpm = 0;

  private readonly samplesPerSymbol: number;
  private readonly fourier: Fourier;
  private readonly smoother: Smoother;
  private readonly sizes: Float64Array;
  private readonly tone: Series;
  private readonly line: Series;
  private readonly long: Series;
  private readonly short: Series;
  private readonly remembered: Float64Array;

  constructor(
    private readonly shape: WindowShape,
    private readonly length: number,
    tolerancePpm: number,
  ) {
    const points = length / GROUP;
    this.samplesPerSymbol = length / shape.symbols;
    this.steady = new Float64Array(Math.ceil(1.5 * shape.symbols));
    this.wideband = new Float64Array(this.steady.length);
    this.fourier = new Fourier(PADDING * points);
    this.smoother = new Smoother(points);
    this.sizes = new Float64Array(length);
    this.tone = createSeries(length);
    for (let n = 0; n < length; n++) {
      this.tone.i[n] = Math.cos((2 * Math.PI * n) / this.samplesPerSymbol);
      this.tone.q[n] = -Math.sin((2 * Math.PI * n) / this.samplesPerSymbol);
    }
    [this.line, this.long, this.short] = [createSeries(points), createSeries(points), createSeries(points)];
    this.remembered = new Float64Array(2 * Math.ceil((PADDING * shape.symbols * tolerancePpm) / 1e6) + 3);
  }

  forget(): void {
    this.remembered.fill(0);
  }

  /** The carrier has been taken out of the samples, but for a slowly wandering phase. */
  fit(samples: Series): void {
    const { line, smoother } = this;
    const points = line.i.length;
    this.measureSizes(samples);
    this.mixDown();
    const cycles = this.findRate();
    this.offsetPpm = (1e6 * cycles) / this.shape.symbols;
    removeChirp(line, { cycles, chirpRate: 0 }, line);
    smoother.runBoth(line, points, points >> 2, this.long);
    smoother.runBoth(line, points, this.pointsOf(WIDEBAND_REACH_SYMBOLS), this.short);
    this.placeSymbols(cycles);
  }

  private pointsOf(symbols: number): number {
    return Math.round((symbols * this.samplesPerSymbol) / GROUP);
  }

  /** For BPSK, only the part in phase with the carrier, and weighted by the carrier, so that noise between bursts is small. */
  private measureSizes(samples: Series): void {
    const { sizes, length, long: carrier } = this;
    const { i, q } = samples;
    if (this.shape.order === 4) {
      for (let n = 0; n < length; n++) sizes[n] = i[n] * i[n] + q[n] * q[n];
      return;
    }
    stripData(samples, length, 2, GROUP, carrier);
    this.smoother.runBoth(carrier, length / GROUP, this.pointsOf(CARRIER_REACH_SYMBOLS), carrier);
    for (let point = 0, n = 0; n < length; point++) {
      const x = carrier.i[point];
      const y = carrier.q[point];
      const strength = Math.sqrt(x * x + y * y);
      for (const end = n + GROUP; n < end; n++) {
        const square = (strength + x) * i[n] * i[n] + (strength - x) * q[n] * q[n] + 2 * y * i[n] * q[n];
        sizes[n] = Math.sqrt(Math.abs(square));
      }
    }
  }

  private mixDown(): void {
    const { sizes, tone, line, length } = this;
    const half = Math.round(this.samplesPerSymbol / 2);
    line.i.fill(0);
    line.q.fill(0);
    for (let n = half; n < length - half; n++) {
      // The mean size is far larger than the swing, and would alias onto it.
      const swing = 2 * sizes[n] - sizes[n - half] - sizes[n + half];
      line.i[(n / GROUP) | 0] += swing * tone.i[n];
      line.q[(n / GROUP) | 0] += swing * tone.q[n];
    }
  }

  /** How many more symbols the window holds than it should. */
  private findRate(): number {
    const { fourier, line, remembered } = this;
    const middle = remembered.length >> 1;
    let floor = TINY;
    for (let n = 0; n < line.i.length; n++) {
      fourier.input[2 * n] = line.i[n];
      fourier.input[2 * n + 1] = line.q[n];
      floor += line.i[n] ** 2 + line.q[n] ** 2;
    }
    fourier.transform();
    const now = remembered.map((_, n) => fourier.powerAt(n - middle) / floor);
    for (let n = 0; n < now.length; n++) remembered[n] = MEMORY * remembered[n] + now[n];
    if (now[peakOf(now)] > now[peakOf(remembered)] + NEW_SENDER_RATIO) remembered.set(now);
    const peak = peakOf(remembered);
    return (peak - middle + parabolaPeak(remembered[peak - 1], remembered[peak], remembered[peak + 1])) / PADDING;
  }

  /** Follows the clock's phase from point to point, and puts a symbol wherever it passes a whole turn. */
  private placeSymbols(cycles: number): void {
    const { long, short, samplesPerSymbol, length } = this;
    const margin = Math.ceil((TAPER_SHARE * length) / GROUP / 2);
    let [angle, before] = [0, NaN];
    this.count = 0;
    for (let point = margin; point < long.i.length - margin; point++) {
      const position = GROUP * point + (GROUP - 1) / 2;
      angle = turnsNear(long.i[point], long.q[point], angle);
      const lead = turnsNear(short.i[point], short.q[point], angle) - angle;
      const turns = position / samplesPerSymbol + cycles * ((position + 0.5) / length - 0.5) + angle;
      for (let whole = Math.floor(before) + 1; whole <= turns; whole++) {
        this.steady[this.count] = position - (GROUP * (turns - whole)) / (turns - before);
        this.wideband[this.count] = this.steady[this.count++] - lead * samplesPerSymbol;
      }
      before = turns;
    }
  }
}

/** The index of the largest value that has two neighbours. */
function peakOf(values: Float64Array): number {
  let best = values.length >> 1;
  for (let n = 1; n < values.length - 1; n++) if (values[n] > values[best]) best = n;
  return best;
}
