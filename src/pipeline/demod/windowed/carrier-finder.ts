import { FourierPlan } from '../../dsp/fourier-plan.js';
import { BandCutter } from './band-cutter.js';
import { BandScreen } from './band-screen.js';
import { createSeries, powerOfTwoFrom, stripData, TINY, type Chirp, type Series } from './series.js';
import type { WindowShape, WindowSpectrum } from './window-spectrum.js';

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
/** What is this far under the strongest carrier may be its skirt or its image. */
const DYNAMIC_RANGE = 1e-4;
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
 * of all of it, so each stretch as wide as the signal that holds more than noise is tried alone. Drift is met by adding up the spectra of short
 * segments along every slope.
 */
export class CarrierFinder {
  private readonly cutter: BandCutter;
  private readonly band: Series;
  private readonly stripped: Series;
  private readonly plan: FourierPlan;
  private readonly screen: BandScreen;
  private readonly segments: number;
  /** A segment's bin, with its padding, in bins of the carrier. */
  private readonly binCycles: number;
  private readonly reach: number;
  private readonly slopes: number;
  /** For each segment, the bins within `reach + slopes` of the band's centre, over that segment's floor. */
  private readonly rows: Float32Array[];
  private readonly powers: Float64Array;
  private readonly sums: Float32Array;

  constructor(private readonly shape: WindowShape) {
    const { order, symbols, mostChirpRate } = shape;
    this.cutter = new BandCutter(shape, order === 2 ? 1.8 : 3.2);
    this.band = this.cutter.createOutput();
    this.stripped = createSeries(this.cutter.length / 2);
    this.segments = segmentsOf(shape);
    this.plan = FourierPlan.of(this.cutter.length / this.segments);
    this.screen = new BandScreen(shape);
    this.binCycles = this.segments / 2 / order;
    this.reach = Math.ceil((BAND_SPACING * symbols) / 2 / this.binCycles);
    this.slopes = this.segments > 1 ? 2 * Math.ceil(mostChirpRate / 4 / this.binCycles) : 0;
    this.rows = Array.from({ length: this.segments }, () => new Float32Array(2 * (this.reach + this.slopes) + 1));
    this.powers = new Float64Array(this.rows[0].length);
    this.sums = new Float32Array(2 * this.reach + 1);
  }

  /**
   * The carriers between two bins that stand out from noise, at least a symbol rate apart: the clear ones, strongest
   * first, and then the faint. `followed` are where those of the last window should be now.
   */
  find(spectrum: WindowSpectrum, lowest: number, highest: number, followed: number[]): FoundCarrier[] {
    const { symbols } = this.shape;
    const centres = this.centresBetween(lowest, highest);
    const isFollowed = (cycles: number, reach: number): boolean =>
      followed.some((known) => Math.abs(cycles - known) < reach * symbols);
    this.screen.measure(spectrum.powers, lowest, highest);
    const lines = centres
      .filter((centre) => isFollowed(centre, BAND_SPACING) || this.screen.mayHoldSignal(centre))
      .map((centre) => this.withEvidence(this.bestLine(spectrum, centre, lowest, highest), centres.length))
      .filter(({ evidence }) => evidence > 0);
    const clarity = ({ evidence }: FoundCarrier): number => Number(evidence > CLEAR_EVIDENCE);
    // A harmonic or an alias in a quiet part of the band can be as clear as the signal, but is never as strong.
    const strength = ({ cycles, level, score }: Line): number =>
      level * score * (isFollowed(cycles, 1 / 16) ? LOYALTY : 1);
    lines.sort((a, b) => clarity(b) - clarity(a) || strength(b) - strength(a));
    const carriers: FoundCarrier[] = [];
    for (const line of lines) {
      const apart = carriers.every(({ cycles }) => Math.abs(cycles - line.cycles) >= symbols);
      if (apart && line.level > DYNAMIC_RANGE * lines[0].level) carriers.push(line);
    }
    return carriers;
  }

  /** The best carrier within a band's spacing of a bin. */
  findNear(spectrum: WindowSpectrum, cycles: number): FoundCarrier | null {
    const reach = BAND_SPACING * this.shape.symbols;
    const lines = [-1, 1].map((side) =>
      this.bestLine(spectrum, Math.round(cycles + (side * reach) / 2), -Infinity, Infinity),
    );
    const best = this.withEvidence(lines[0].score > lines[1].score ? lines[0] : lines[1], lines.length);
    return best.evidence > 0 ? best : null;
  }

  private centresBetween(lowest: number, highest: number): number[] {
    const bands = Math.max(1, Math.ceil((highest - lowest) / (BAND_SPACING * this.shape.symbols)));
    return Array.from({ length: bands }, (_, band) => Math.round(lowest + ((band + 0.5) * (highest - lowest)) / bands));
  }

  /** Chernoff's bound on a sum of exponentials, times the places that were tried. */
  private withEvidence(line: Line, bands: number): Line & FoundCarrier {
    const { segments } = this;
    const { score } = line;
    const places = Math.log(bands * this.sums.length * (this.slopes + 1));
    const evidence = score > segments ? score - segments - segments * Math.log(score / segments) - places : -Infinity;
    return { ...line, evidence };
  }

  private bestLine(spectrum: WindowSpectrum, centreBin: number, lowest: number, highest: number): Line {
    const { segments, rows, sums, slopes, reach, binCycles } = this;
    const level = levelIfLikePsk(this.cutter.slices(spectrum.powers, centreBin, SLICES));
    if (level === null) return NO_LINE;
    this.cutter.cut(spectrum.cleaned, centreBin, this.band);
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
    const { plan, stripped } = this;
    const [row, length] = [this.rows[segment], plan.size / 2];
    const { i, q } = plan.input;
    let energy = 0;
    for (let n = 0, from = segment * length; n < length; n++, from++) {
      const x = (i[n] = stripped.i[from]);
      const y = (q[n] = stripped.q[from]);
      i[length + n] = q[length + n] = 0;
      energy += x * x + y * y;
    }
    const bins = plan.transform();
    const [middle, mask, { powers }] = [row.length >> 1, plan.size - 1, this];
    let sum = 0;
    for (let n = 0; n < row.length; n++) {
      const bin = (n - middle) & mask;
      sum += powers[n] = bins.i[bin] * bins.i[bin] + bins.q[bin] * bins.q[bin];
    }
    // The floor is not flat: it is humped in white noise, and lopsided at the edge of an audio filter.
    const scale = 1 / Math.max(energy, sum / row.length, leastFloor);
    for (let n = 0; n < row.length; n++) row[n] = scale * powers[n];
  }
}
