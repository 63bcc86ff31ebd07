import { clamp } from '../../common/units.js';
import type { ReceiverContext } from '../mode.js';
import type { SampleBlock } from '../sample-block.js';
import { Baseband } from '../dsp/baseband.js';
import { allocateFloats, Placed } from '../dsp/planar.js';

/** Short enough that one falls wholly into a gap of two dozen symbols. */
const CELL_SYMBOLS = 12;
const MOST_CELLS = 64;
const MEMORY_SYMBOLS = 2 ** 14;
/** No cell counts for more than one this far below its block, so that digital silence is not believed for ever. */
const QUIETEST_SHARE = 1e-3;
/** A block that varies by less than this is one constant value. */
const ROUNDING_SHARE = 1e-5;

/**
 * Measures a radio's DC mostly in the gaps between bursts, by weighing short cells by their power to the −2. A
 * plain mean holds some of each strong burst's data, and taking that off would spoil a weak burst after it.
 */
export class GapDc {
  dcI = 0;
  dcQ = 0;
  private readonly baseband: Baseband;
  private readonly samples: Placed;
  private readonly cells: Placed[];
  private readonly cellSamples: number;
  private weight = 0;

  constructor(private readonly context: ReceiverContext) {
    const { workspace, sampleRate, symbolRate, blockSamples } = context;
    const length = clamp(4 * Math.round((CELL_SYMBOLS * sampleRate) / symbolRate / 4), 4, blockSamples);
    const count = Math.min(MOST_CELLS, Math.floor(blockSamples / length));
    const samples = allocateFloats(workspace, count * length);
    this.baseband = new Baseband(workspace);
    this.samples = samples;
    this.cellSamples = length;
    this.cells = Array.from(
      { length: count },
      (_, n) =>
        new Placed({
          i: samples.i.subarray(n * length),
          q: samples.q.subarray(n * length),
        }),
    );
  }

  measure(block: SampleBlock): void {
    const { baseband, cellSamples, context, dcI, dcQ } = this;
    const count = Math.min(this.cells.length, Math.floor(block.count / cellSamples));
    if (count === 0) return;
    baseband.convert(context.format, block.address, count * cellSamples, this.samples);
    const whole = baseband.moments(this.samples, count * cellSamples);
    const varying = whole.ii + whole.qq - whole.i ** 2 - whole.q ** 2;
    if (varying <= ROUNDING_SHARE * (whole.ii + whole.qq)) return;

    let [sumI, sumQ] = [0, 0];
    this.weight *= Math.exp((-block.count * context.symbolRate) / context.sampleRate / MEMORY_SYMBOLS);
    for (let cell = 0; cell < count; cell++) {
      const { i, q, ii, qq } = baseband.moments(this.cells[cell], cellSamples);
      // The power without the DC. An estimate that would add to it is wrong, and must not hide the quiet cells.
      const power = ii + qq + Math.min(0, dcI * (dcI - 2 * i) + dcQ * (dcQ - 2 * q));
      const weight = 1 / Math.max(power, QUIETEST_SHARE * varying) ** 2;
      sumI += weight * (i - dcI);
      sumQ += weight * (q - dcQ);
      this.weight += weight;
    }
    this.dcI += sumI / this.weight;
    this.dcQ += sumQ / this.weight;
  }
}
