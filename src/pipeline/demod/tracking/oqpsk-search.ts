import { Fourier, parabolaPeak, phaseOfLine } from '../../dsp/fourier.js';
import { allocateFloats, type Placed, type PlanarQueue } from '../../dsp/planar.js';
import type { PolyphaseFilter } from '../../dsp/polyphase-filter.js';
import { addressOf, type Address, type Workspace } from '../../kernels/workspace.js';
import { LARGEST_CLOCK_OFFSET } from './clock-search.js';
import type { Estimates, SignalSearch } from './signal-search.js';

interface SquareKernel {
  sumSquareLines(i: Address, q: Address, groups: number, groupSymbols: number, lines: Address): number;
}

const SEGMENT_SYMBOLS = 128;
const GROUP_SYMBOLS = 8;
/** In turns a group. It allows a carrier 2.5% of the symbol rate off, where summing a group costs 2.4 dB. */
const REACH_TURNS = 0.4;
/** Both lines' power over the noise beside them. Noise alone reaches this less than once in ten thousand tries. */
const DETECTION_RATIO = 25;
/** One line alone is a tone, or another rate. The weaker has this share of both, or under an echo at least this ratio. */
const LEAST_LINE_SHARE = 1 / 7;
const SURE_LINE_RATIO = 13;
/** A line that drifts by this many bins in the window loses 0.5 dB. */
const HARMLESS_DRIFT_BINS = 1.5;
const MOST_CHIRPS_EITHER_WAY = 8;
/** Fewer would miss signals that the code can still read. */
const LEAST_SYMBOLS = 1024;

/** One of the square's two lines, as a series with a value for each group of symbols. */
class Line {
  readonly fourier: Fourier;
  /** Of the last transform, by bin from the lowest frequency up, against the noise. */
  readonly powers: Float64Array;

  constructor(
    private readonly groups: number,
    private readonly sums: Float32Array,
  ) {
    this.fourier = new Fourier(2 * groups);
    this.powers = new Float64Array(2 * groups);
  }

  /** `driftBins` is how far the line is taken to move within the window. */
  transform(driftBins: number): void {
    const { groups, sums, fourier, powers } = this;
    const chirpAngle = (-2 * Math.PI * driftBins) / groups ** 2;
    const [chirpCos, chirpSin] = [Math.cos(chirpAngle), Math.sin(chirpAngle)];
    let [cos, sin, stepCos, stepSin, energy] = [1, 0, 1, 0, Number.MIN_VALUE];
    for (let n = 0; n < groups; n++) {
      const x = sums[4 * n];
      const y = sums[4 * n + 1];
      fourier.input[2 * n] = x * cos - y * sin;
      fourier.input[2 * n + 1] = x * sin + y * cos;
      energy += x * x + y * y;
      const nextStepCos = stepCos * chirpCos - stepSin * chirpSin;
      stepSin = stepCos * chirpSin + stepSin * chirpCos;
      stepCos = nextStepCos;
      const nextCos = cos * stepCos - sin * stepSin;
      sin = cos * stepSin + sin * stepCos;
      cos = nextCos;
    }
    fourier.transform();
    for (let bin = 0; bin < powers.length; bin++) powers[bin] = fourier.powerAt(bin - groups) / energy;
  }

  /** The line near this bin: its frequency in turns a symbol, and its phase at the first sample. */
  measure(bin: number): { turnsPerSymbol: number; phaseTurns: number } {
    const { groups, powers } = this;
    const fraction = parabolaPeak(Math.sqrt(powers[bin - 1]), Math.sqrt(powers[bin]), Math.sqrt(powers[bin + 1]));
    const turns = (bin - groups + fraction) / powers.length;
    const groupMiddle = 1 / 2 - 1 / (8 * GROUP_SYMBOLS);
    const phaseTurns = phaseOfLine(this.fourier.input, groups, turns) - turns * groupMiddle;
    return { turnsPerSymbol: turns / GROUP_SYMBOLS, phaseTurns };
  }
}

/**
 * OQPSK has no line at the symbol rate in its power, but its square has two, at twice the carrier plus and minus the
 * symbol rate. Their sum gives the carrier and their difference the clock, as in feed-forward MSK receivers.
 * The estimates are for half-symbols.
 */
export class OqpskSearch implements SignalSearch {
  private readonly kernel: SquareKernel;
  private readonly scratch: Placed;
  private readonly sums: Float32Array;
  private readonly upper: Line;
  private readonly lower: Line;
  private readonly driftsBins: number[];
  private readonly symbols: number;

  /** `mostSymbols` is a power of two. `mostDrift` is the carrier's, in symbol rates a symbol. */
  constructor(
    workspace: Workspace,
    private readonly filter: PolyphaseFilter,
    private readonly samplesPerSymbol: number,
    mostSymbols: number,
    mostDrift: number,
  ) {
    const spacing = 2 * HARMLESS_DRIFT_BINS;
    const chirpsFor = (count: number): number => Math.round((2 * mostDrift * count ** 2) / spacing);
    // A slow signal is looked for in fewer symbols, so that the chirps cover its drift.
    let symbols = mostSymbols;
    while (symbols > LEAST_SYMBOLS && chirpsFor(symbols) > MOST_CHIRPS_EITHER_WAY) symbols /= 2;
    this.symbols = symbols;
    const groups = symbols / GROUP_SYMBOLS;
    this.kernel = workspace.kernels('oqpsk');
    this.scratch = allocateFloats(workspace, 4 * SEGMENT_SYMBOLS);
    this.sums = workspace.allocate(Float32Array, 4 * groups);
    this.upper = new Line(groups, this.sums);
    this.lower = new Line(groups, this.sums.subarray(2));
    const reach = Math.min(MOST_CHIRPS_EITHER_WAY, chirpsFor(symbols));
    this.driftsBins = Array.from({ length: 2 * reach + 1 }, (_, n) => (n - reach) * spacing);
  }

  find(samples: PlanarQueue<Int16Array>): Estimates | null {
    const { upper, lower, samplesPerSymbol } = this;
    const meanPower = this.square(samples);
    let [best, mostPower]: [Estimates | null, number] = [null, DETECTION_RATIO];
    for (const driftBins of this.driftsBins) {
      upper.transform(driftBins);
      lower.transform(driftBins);
      const pair = this.strongestPair(mostPower);
      if (!pair) continue;
      mostPower = pair.power;
      const [above, below] = [upper.measure(pair.upperBin), lower.measure(pair.lowerBin)];
      const halfTurns = below.phaseTurns - above.phaseTurns;
      const timing = (halfTurns - Math.floor(halfTurns)) / 2;
      const turnsPerSymbol = (above.turnsPerSymbol + below.turnsPerSymbol) / 4;
      const clockOffset = (above.turnsPerSymbol - below.turnsPerSymbol) / 2;
      best = {
        clock: {
          position: timing * samplesPerSymbol,
          samplesPerSymbol: samplesPerSymbol / (1 + clockOffset) / 2,
          gain: 1 / Math.sqrt(meanPower),
        },
        carrier: {
          phaseTurns: (above.phaseTurns + timing) / 2 + turnsPerSymbol * timing,
          turnsPerSymbol: turnsPerSymbol / 2,
        },
      };
    }
    return best;
  }

  /** Fills the sums, and returns the matched filter's mean power. */
  private square(samples: PlanarQueue<Int16Array>): number {
    const { scratch, samplesPerSymbol, symbols } = this;
    let power = 0;
    for (let first = 0; first < symbols; first += SEGMENT_SYMBOLS) {
      this.filter.run(samples, first * samplesPerSymbol, samplesPerSymbol / 4, 1, scratch, 0, 4 * SEGMENT_SYMBOLS);
      const sums = addressOf(this.sums, (4 * first) / GROUP_SYMBOLS);
      const groups = SEGMENT_SYMBOLS / GROUP_SYMBOLS;
      power += this.kernel.sumSquareLines(scratch.iAt(0), scratch.qAt(0), groups, GROUP_SYMBOLS, sums);
    }
    return power / (4 * symbols);
  }

  /** The two lines lie apart by no more than the clock can be off. Null unless they beat `leastPower`. */
  private strongestPair(leastPower: number): { upperBin: number; lowerBin: number; power: number } | null {
    const [above, below] = [this.upper.powers, this.lower.powers];
    const reach = Math.floor(REACH_TURNS * above.length);
    const spread = Math.ceil(2 * LARGEST_CLOCK_OFFSET * GROUP_SYMBOLS * above.length);
    let best = null;
    for (let upperBin = above.length / 2 - reach; upperBin <= above.length / 2 + reach; upperBin++) {
      if (above[upperBin] < Math.min(SURE_LINE_RATIO, LEAST_LINE_SHARE * leastPower)) continue;
      for (let lowerBin = upperBin - spread; lowerBin <= upperBin + spread; lowerBin++) {
        const power = above[upperBin] + below[lowerBin];
        const weaker = Math.min(above[upperBin], below[lowerBin]);
        if (power <= leastPower || weaker < Math.min(SURE_LINE_RATIO, LEAST_LINE_SHARE * power)) continue;
        best = { upperBin, lowerBin, power };
        leastPower = power;
      }
    }
    return best;
  }
}
