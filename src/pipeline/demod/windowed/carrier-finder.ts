import { Fourier } from '../../dsp/fourier.js';
import { createSeries, powerOfTwoFrom, stripData, TINY, type Chirp, type Series } from './series.js';
import { BandCutter, type WindowShape } from './window-spectrum.js';

export interface FoundCarrier extends Chirp {
  /** How unlikely noise is to give so strong a line anywhere in the search: −ln of a bound on that chance. */
  evidence: number;
}

interface Line extends Chirp {
  /** Its power over the floor beside it, summed over the segments. */
  score: number;
  /** The power in a middling slice of its band. */
  level: number;
}

/** Bands lie this many symbol rates apart. A carrier half way between two loses about 2 dB of its line. */
const BAND_SPACING = 1 / 4;
/** A segment is short enough for the line to move no more than this many of the segment's bins. */
const MOST_SMEAR_BINS = 4;
/** The carrier that is being followed keeps its place against one up to this much stronger. */
const LOYALTY = 3;
/** PSK is as strong above its carrier as below. A band more lopsided than this holds the edge of something else. */
const LEAST_BALANCE = 0.1;
/** PSK fills its band. One slice this far above the middling one is something narrow, such as a Morse beacon. */
const MOST_PEAKINESS = 6;
const SLICES = 8;
/** A faint carrier is worth reading, but is believed only with this much evidence. */
export const CLEAR_EVIDENCE = 20;
/** A segment with less than this of the mean energy, as in digital silence, holds only the others' ringing. */
const LEAST_ENERGY_SHARE = 1e-4;
const NO_LINE: Line = { score: 0, level: 0, cycles: 0, chirpRate: 0 };

/** Into how many segments a window is cut, so that the fastest drift does not smear the line within one. */
export function segmentsOf({ order, mostChirpRate }: WindowShape): number {
  return powerOfTwoFrom(Math.sqrt((order * mostChirpRate) / MOST_SMEAR_BINS));
}

/** The power in a middling slice of a band, or null if the band has not the shape of PSK. */
function levelIfLikePsk(slices: number[]): number | null {
  const halves = [slices.slice(0, SLICES / 2), slices.slice(SLICES / 2)].map((half) => half.reduce((a, b) => a + b));
  const level = slices.toSorted((a, b) => a - b)[SLICES / 2];
  const balanced = Math.min(...halves) > LEAST_BALANCE * Math.max(...halves);
  return balanced && Math.max(...slices) < MOST_PEAKINESS * level ? level : null;
}

/**
 * Looks for a PSK carrier anywhere in a wide band. Raising the whole band to a power would bury the line in the noise
 * of all of it, so each stretch as wide as the signal is tried alone. Drift is met by adding up the spectra of short
 * segments along every slope.
 */
export class CarrierFinder {
  private readonly cutter: BandCutter;
  private readonly band: Series;
  private readonly stripped: Series;
  private readonly fourier: Fourier;
  private readonly segments: number;
  /** A segment's bin, with its padding, in bins of the carrier. */
  private readonly binCycles: number;
  private readonly reach: number;
  private readonly slopes: number;
  /** For each segment, the bins within `reach + slopes` of the band's centre, over that segment's floor. */
  private readonly rows: Float32Array[];
  private readonly sums: Float32Array;

  constructor(private readonly shape: WindowShape) {
    const { order, symbols, mostChirpRate } = shape;
    this.cutter = new BandCutter(shape, order === 2 ? 1.8 : 3.2);
    this.band = this.cutter.createOutput();
    this.stripped = createSeries(this.cutter.length / 2);
    this.segments = segmentsOf(shape);
    this.fourier = new Fourier(this.cutter.length / this.segments);
    this.binCycles = this.segments / 2 / order;
    this.reach = Math.ceil((BAND_SPACING * symbols) / 2 / this.binCycles);
    this.slopes = this.segments > 1 ? 2 * Math.ceil(mostChirpRate / 4 / this.binCycles) : 0;
    this.rows = Array.from({ length: this.segments }, () => new Float32Array(2 * (this.reach + this.slopes) + 1));
    this.sums = new Float32Array(2 * this.reach + 1);
  }

  /** The best carrier between two bins, if it stands out from noise. `followed` is where the last one should be now. */
  find(spectrum: Float64Array, lowest: number, highest: number, followed: number | null): FoundCarrier | null {
    const { segments, shape } = this;
    const bands = Math.max(1, Math.ceil((highest - lowest) / (BAND_SPACING * shape.symbols)));
    const lines = Array.from({ length: bands }, (_, band) =>
      this.bestLine(spectrum, Math.round(lowest + ((band + 0.5) * (highest - lowest)) / bands), lowest, highest),
    );
    // Chernoff's bound on a sum of exponentials, times the places that were tried.
    const places = Math.log(bands * this.sums.length * (this.slopes + 1));
    const evidenceOf = ({ score }: Line): number =>
      score > segments ? score - segments - segments * Math.log(score / segments) - places : -Infinity;
    const clear = lines.filter((line) => evidenceOf(line) > CLEAR_EVIDENCE);
    const candidates = clear.length > 0 ? clear : lines.filter((line) => evidenceOf(line) > 0);
    if (candidates.length === 0) return null;
    // A harmonic or an alias in a quiet part of the band can be as clear as the signal, but is never as strong.
    const strength = ({ cycles, level, score }: Line): number =>
      level * score * (followed !== null && Math.abs(cycles - followed) < shape.symbols / 16 ? LOYALTY : 1);
    const best = candidates.reduce((a, b) => (strength(b) > strength(a) ? b : a));
    return { cycles: best.cycles, chirpRate: best.chirpRate, evidence: evidenceOf(best) };
  }

  private bestLine(spectrum: Float64Array, centreBin: number, lowest: number, highest: number): Line {
    const { segments, rows, sums, slopes, reach, binCycles } = this;
    const level = levelIfLikePsk(this.cutter.slices(spectrum, centreBin, SLICES));
    if (level === null) return NO_LINE;
    this.cutter.cut(spectrum, centreBin, this.band);
    stripData(this.band, this.cutter.length, this.shape.order, 2, this.stripped);
    const { i, q } = this.stripped;
    let energy = 0;
    for (let n = 0; n < i.length; n++) energy += i[n] * i[n] + q[n] * q[n];
    const leastFloor = (LEAST_ENERGY_SHARE * energy) / segments + TINY;
    for (let segment = 0; segment < segments; segment++) this.measureSegment(segment, leastFloor);

    const startOf = (segment: number, slope: number): number =>
      slopes + Math.round(slope * ((2 * segment + 1) / segments - 1));
    const first = Math.max(0, reach + Math.floor((lowest - centreBin) / binCycles));
    const last = Math.min(2 * reach, reach + Math.ceil((highest - centreBin) / binCycles));
    let [score, bestBin, bestSlope] = [0, reach, 0];
    for (let slope = -slopes; slope <= slopes; slope += 2) {
      sums.fill(0);
      for (let segment = 0; segment < segments; segment++) {
        const row = rows[segment];
        const start = startOf(segment, slope);
        for (let bin = first; bin <= last; bin++) sums[bin] += row[start + bin];
      }
      for (let bin = first; bin <= last; bin++) {
        if (sums[bin] > score) [score, bestBin, bestSlope] = [sums[bin], bin, slope];
      }
    }
    return { score, level, cycles: centreBin + (bestBin - reach) * binCycles, chirpRate: 2 * bestSlope * binCycles };
  }

  private measureSegment(segment: number, leastFloor: number): void {
    const { fourier, stripped } = this;
    const [row, length] = [this.rows[segment], fourier.size / 2];
    let energy = 0;
    for (let n = 0, from = segment * length; n < length; n++, from++) {
      fourier.input[2 * n] = stripped.i[from];
      fourier.input[2 * n + 1] = stripped.q[from];
      energy += stripped.i[from] ** 2 + stripped.q[from] ** 2;
    }
    fourier.transform();
    const middle = row.length >> 1;
    let sum = 0;
    for (let n = 0; n < row.length; n++) sum += fourier.powerAt(n - middle);
    // The floor is not flat: it is humped in white noise, and lopsided at the edge of an audio filter.
    const floor = Math.max(energy, sum / row.length, leastFloor);
    for (let n = 0; n < row.length; n++) row[n] = fourier.powerAt(n - middle) / floor;
  }
}
