import type { Workspace } from '../kernels/workspace.js';
import type { ReceiverContext } from '../mode.js';
import type { SampleBlock } from '../sample-block.js';
import { Baseband } from '../dsp/baseband.js';
import { allocateFloats, PlanarQueue } from '../dsp/planar.js';
import { lowPass } from '../dsp/pulses.js';

/** Small steps need fewer taps in all than one large step. */
const LARGEST_FACTOR = 8;
/** The rate kept, over the width of the band: the surplus is room for the filters' skirts. */
const SKIRT_ROOM = 1.3;

export interface Band {
  /** What lies within this of the centre comes through unharmed. */
  halfWidthHz: number;
  /** The output's rate is this or more, and under twice this unless the band needs more. */
  leastRate: number;
}

interface Stage {
  input: PlanarQueue;
  taps: Float32Array;
  factor: number;
  inputRate: number;
}

function designTaps(workspace: Workspace, inputRate: number, factor: number, halfWidthHz: number): Float32Array {
  // Only what would alias into the band has to be stopped.
  const transition = 1 / factor - (2 * halfWidthHz) / inputRate;
  const length = 4 * Math.ceil(5.5 / transition / 4);
  const taps = workspace.allocate(Float32Array, length);
  for (let k = 0; k < length; k++) taps[k] = lowPass(k - (length - 1) / 2, 0.5 / factor, length + 1);
  return taps;
}

/** Cuts one band out of the input, in floating point: converts, corrects, mixes it to zero, and decimates. */
export class Channelizer {
  readonly outputRate: number;
  /** The most samples that one block gives. */
  readonly mostOutput: number;
  /** What `process` gave, from index 0 to `tail`. */
  readonly output: PlanarQueue;
  /** When the first of those samples was in the input. */
  outputSeconds = 0;

  private readonly baseband: Baseband;
  private readonly stages: Stage[] = [];
  private readonly delaySeconds: number = 0;
  private startSeconds: number | null = null;
  private produced = 0;
  private phaseTurns = 0;
  private centreHz = 0;

  constructor(
    private readonly context: ReceiverContext,
    band: Band,
  ) {
    const { workspace } = context;
    const leastRate = Math.max(band.leastRate, 2 * SKIRT_ROOM * band.halfWidthHz);
    let [rate, count] = [context.sampleRate, context.blockSamples];
    while (rate >= 2 * leastRate) {
      const factor = Math.min(LARGEST_FACTOR, Math.floor(rate / leastRate));
      const taps = designTaps(workspace, rate, factor, band.halfWidthHz);
      this.stages.push({
        input: new PlanarQueue(allocateFloats(workspace, count + taps.length + 4 * factor)),
        taps,
        factor,
        inputRate: rate,
      });
      this.delaySeconds += (taps.length - 1) / 2 / rate;
      rate /= factor;
      count = Math.ceil(count / factor) + 1;
    }
    this.baseband = new Baseband(workspace);
    this.outputRate = rate;
    this.mostOutput = count;
    this.output = new PlanarQueue(allocateFloats(workspace, count));
  }

  /** Forgets the samples so far, and takes the band around this frequency from now on. */
  restart(centreHz: number): void {
    for (const stage of this.stages) stage.input.clear();
    this.centreHz = centreHz;
    this.phaseTurns = this.produced = 0;
    this.startSeconds = null;
  }

  /**
   * Takes the band around this frequency from the next output on, without a jump in phase there. What the filters
   * hold is turned to match, so the change is as sharp as if it were made behind them.
   */
  glide(centreHz: number): void {
    const changeHz = centreHz - this.centreHz;
    let secondsAhead = 0;
    for (const { input, taps, inputRate } of this.stages.toReversed()) {
      secondsAhead -= (taps.length - 1) / 2 / inputRate;
      input.turn(-changeHz * secondsAhead, -changeHz / inputRate);
      secondsAhead += input.length / inputRate;
    }
    this.phaseTurns -= changeHz * secondsAhead;
    this.centreHz = centreHz;
  }

  process(block: SampleBlock): PlanarQueue {
    const { baseband, stages, output } = this;
    const first = stages[0]?.input ?? output;
    const stepTurns = -(this.centreHz + (this.context.tuning.dopplerHz ?? 0)) / this.context.sampleRate;
    output.clear();
    baseband.convert(this.context.format, block.address, block.count, first, first.tail);
    baseband.correct(first, first.tail, block.count, this.context.meter.correction);
    if (stepTurns !== 0 || this.phaseTurns !== 0)
      baseband.rotate(first, first.tail, block.count, this.phaseTurns, stepTurns);
    first.tail += block.count;
    this.phaseTurns = (this.phaseTurns + block.count * stepTurns) % 1;

    stages.forEach(({ input, taps, factor }, index) => {
      const next = stages[index + 1]?.input ?? output;
      const count = Math.max(0, Math.floor((input.length - taps.length) / factor) + 1);
      baseband.filter(input, input.head, taps, factor, next, next.tail, count);
      next.tail += count;
      input.head += count * factor;
      input.compact();
    });
    this.startSeconds ??= block.seconds + this.delaySeconds;
    this.outputSeconds = this.startSeconds + this.produced / this.outputRate;
    this.produced += output.tail;
    return output;
  }
}
