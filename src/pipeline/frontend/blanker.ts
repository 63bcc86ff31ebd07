import { BYTES_PER_SAMPLE } from '../../common/samples.js';
import { clamp } from '../../common/units.js';
import type { Planar } from '../dsp/planar.js';
import { STEP } from '../measure/input-meter.js';
import { SparkMeter } from '../measure/spark-meter.js';
import type { ReceiverContext } from '../mode.js';
import type { SampleBlock } from '../sample-block.js';
import { CELL_SAMPLES, CellEnergies } from './cell-energies.js';
import { SampleEditor } from './sample-editor.js';
import type { WatchedBand } from './watched-band.js';

/** A cell is judged against stretches this long. What fills a quarter of one is a signal, and no spark. */
const STRETCH = { seconds: 0.005, leastSymbols: 16, leastCells: 32, mostCells: 2 ** 16 };
/** A block with no cell this far over the usual mean is passed on at once. */
const SUSPECT_RATIO = 3.5;
/** Where only the lowest bits move, anything would stand out. A spark is at least this many steps high. */
const LEAST_STEPS = 3;
/** A spark goes on either way while its cells are over this share of the threshold. */
const HOLD_SHARE = 0.5;
/** Among this many sparks in a block there are lesser ones: single samples with this share of a cell's threshold. */
const DENSE = { sparks: 4, share: 0.25 };
/** At a spark's edges, the samples over this share of the threshold are blanked. */
const EDGE_SHARE = 0.75;
/** A peak of noise may just pass the threshold. A spark is counted only from this many times it. */
const COUNTED_RATIO = 1.5;
/** A pulse of this many samples, each so like the one before, is another sender's narrow signal. */
const NARROW = { leastSamples: 32, correlation: 0.8 };

interface HeldBlock extends SampleBlock {
  firstCell: number;
  endCell: number;
  /** Only cells over this need a closer look. Infinity if there are none. */
  suspectEnergy: number;
}

/**
 * Zeroes impulse noise. A spark is what stands far above the samples both before and after it (a greatest-of
 * ordered-statistic CFAR detector), which the start of a burst does not. So a block with a rise in it is held back
 * until what follows is known.
 */
export class Blanker {
  /** Where the next block is to be put. */
  inbox: Uint8Array;
  readonly meter: SparkMeter;

  private readonly slots: Uint8Array[];
  private readonly cells: CellEnergies;
  private readonly editor: SampleEditor;
  private readonly held: HeldBlock[] = [];
  private readonly stretch: number;
  private readonly leastEnergy: number;
  private readonly blanked: Uint8Array;
  private blankedCount = 0;
  private slot = 0;
  private usualEnergy = 0;
  /** While blocks have sparks. Many of them raise the mean, and would hide the lesser ones. */
  private lastThreshold = Infinity;

  constructor(
    private readonly context: ReceiverContext,
    private readonly band: WatchedBand,
  ) {
    const { workspace, format, sampleRate, symbolRate, blockSamples, bursts } = context;
    const [blockCells, symbolCells] = [blockSamples / CELL_SAMPLES, sampleRate / symbolRate / CELL_SAMPLES];
    const burstCells = (bursts?.shortestSymbols ?? Infinity) * symbolCells;
    const wanted = Math.max(STRETCH.leastSymbols, STRETCH.seconds * symbolRate) * symbolCells;
    this.stretch = Math.ceil(clamp(Math.min(wanted, burstCells), STRETCH.leastCells, STRETCH.mostCells));
    // A burst of a few dozen samples cannot be told from a spark.
    this.leastEnergy = burstCells < 0.6 * this.stretch ? Infinity : CELL_SAMPLES * (LEAST_STEPS * STEP[format]) ** 2;
    const blocksAhead = Math.ceil(this.stretch / blockCells);
    this.slots = Array.from({ length: blocksAhead + 1 }, () =>
      workspace.allocate(Uint8Array, blockSamples * BYTES_PER_SAMPLE[format]),
    );
    this.inbox = this.slots[0];
    this.cells = new CellEnergies(workspace, format, (2 * blocksAhead + 1) * blockCells);
    this.editor = new SampleEditor(workspace, format, blockSamples);
    this.blanked = new Uint8Array(blockSamples);
    this.meter = new SparkMeter(sampleRate);
  }

  /**
   * Takes the first `count` samples of the inbox, and passes on each block that is ready. With `last`, what follows
   * does not continue them, and every block is passed on.
   */
  accept(count: number, last: boolean, pass: (block: SampleBlock) => void): void {
    const { held, cells } = this;
    if (count > 0) held.push(this.measure(count));
    while (held.length > 0) {
      const block = held[0];
      const suspect = block.suspectEnergy < Infinity;
      if (suspect && !last && cells.end < block.endCell + this.stretch) break;
      held.shift();
      this.blankedCount = 0;
      if (suspect) this.blank(block);
      this.meter.advance(block.count, this.blankedCount);
      pass(block);
    }
    if (last) cells.clear();
    this.slot = held.length === 0 ? 0 : (this.slot + 1) % this.slots.length;
    this.inbox = this.slots[this.slot];
  }

  /** Zeroes the same samples of the block that is being passed on, in a copy of it. */
  repeatIn({ i, q }: Planar, count: number): void {
    if (this.blankedCount === 0) return;
    const { dcI, dcQ } = this.context.meter.correction;
    for (let n = this.blanked.indexOf(1); n < count; n++) {
      if (this.blanked[n] === 0) continue;
      i[n] = dcI;
      q[n] = dcQ;
    }
  }

  private measure(count: number): HeldBlock {
    const { cells } = this;
    const address = this.inbox.byteOffset;
    const block = { address, count, seconds: 0, firstCell: cells.end, endCell: 0, suspectEnergy: Infinity };
    cells.add(block);
    block.endCell = cells.end;
    // It rises slowly, since a whole block may lie within a spark.
    const rise = 1 + count / CELL_SAMPLES / this.stretch;
    this.usualEnergy = Math.min(cells.mean, this.usualEnergy * rise || Infinity);
    const suspectEnergy = Math.max(Math.min(SUSPECT_RATIO * this.usualEnergy, this.lastThreshold), this.leastEnergy);
    if (cells.largest > suspectEnergy) block.suspectEnergy = suspectEnergy;
    return block;
  }

  private blank(block: HeldBlock): void {
    const { cells, stretch, editor } = this;
    const energies = cells.within(block.firstCell, block.endCell);
    let [threshold, judgedTo, sparks] = [0, 0, 0];
    let samples: Planar | null = null;
    for (let cell = 0; cell < energies.length; cell++) {
      if (energies[cell] <= block.suspectEnergy) continue;
      if (cell >= judgedTo) {
        judgedTo = Math.min(cell + stretch, energies.length);
        threshold = Math.max(this.leastEnergy, this.thresholdFor(block.firstCell + cell, block.firstCell + judgedTo));
      }
      if (energies[cell] <= threshold) continue;
      let [first, peak] = [cell, energies[cell]];
      while (energies[first - 1] > HOLD_SHARE * threshold) first--;
      while (energies[cell + 1] > HOLD_SHARE * threshold) peak = Math.max(peak, energies[++cell]);
      if (!samples) this.blanked.fill(0);
      samples ??= editor.read(block);
      const [from, to] = [CELL_SAMPLES * first, CELL_SAMPLES * (cell + 1)];
      if (this.isOtherSender(samples, from, to)) continue;
      this.mark(samples, from, to, block.count, (EDGE_SHARE * threshold) / CELL_SAMPLES);
      if (peak <= COUNTED_RATIO * threshold) continue;
      this.meter.count(from, to);
      sparks++;
    }
    this.lastThreshold = sparks > 0 ? threshold : Infinity;
    if (!samples || this.blankedCount === 0) return;
    // The threshold holds for one stretch only, and elsewhere in a longer block there may be a burst.
    if (sparks >= DENSE.sparks && energies.length <= 2 * stretch)
      this.markLesser(samples, energies, DENSE.share * threshold);
    this.repeatIn(samples, block.count);
    editor.write(block);
  }

  private thresholdFor(first: number, end: number): number {
    const { cells, stretch } = this;
    const around = Math.floor((first + end - stretch) / 2);
    const ceiling = Math.max(
      cells.ceilingOf(first - stretch, first),
      cells.ceilingOf(around, around + stretch),
      cells.ceilingOf(end, end + stretch),
    );
    return ceiling > 0 ? ceiling : Infinity;
  }

  /** A narrow pulse outside the channel, as from a remote control, does no harm, and a hole in its place would. */
  private isOtherSender({ i, q }: Planar, from: number, to: number): boolean {
    const { format, sampleRate } = this.context;
    if (format === 'rf32' || to - from < NARROW.leastSamples) return false;
    let [real, imaginary, energy] = [0, 0, 0];
    for (let n = from + 1; n < to; n++) {
      real += i[n] * i[n - 1] + q[n] * q[n - 1];
      imaginary += q[n] * i[n - 1] - i[n] * q[n - 1];
      energy += i[n] * i[n] + q[n] * q[n];
    }
    const hertz = (Math.atan2(imaginary, real) / (2 * Math.PI)) * sampleRate;
    const mainLobeHz = sampleRate / (to - from);
    return Math.hypot(real, imaginary) > NARROW.correlation * energy && !this.band.holds(hertz, 2 * mainLobeHz);
  }

  private markLesser(samples: Planar, energies: Float32Array, power: number): void {
    for (let cell = 0; cell < energies.length; cell++) {
      if (energies[cell] > power) this.markOver(samples, CELL_SAMPLES * cell, CELL_SAMPLES * (cell + 1), power);
    }
  }

  /** Marks the cells within a spark whole, and in the cells at its edges only the strong samples. */
  private mark(samples: Planar, from: number, to: number, count: number, edgePower: number): void {
    this.markOver(samples, from + CELL_SAMPLES, to - CELL_SAMPLES, -1);
    this.markOver(samples, Math.max(0, from - CELL_SAMPLES), Math.min(count, to + CELL_SAMPLES), edgePower);
  }

  private markOver({ i, q }: Planar, from: number, to: number, power: number): void {
    const { blanked } = this;
    for (let n = from; n < to; n++) {
      if (blanked[n] === 1 || i[n] * i[n] + q[n] * q[n] <= power) continue;
      blanked[n] = 1;
      this.blankedCount++;
    }
  }
}
