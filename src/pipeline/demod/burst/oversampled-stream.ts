import { BYTES_PER_SAMPLE } from '../../../common/samples.js';
import { clamp } from '../../../common/units.js';
import { addressOf, type Address } from '../../kernels/workspace.js';
import type { ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { Channelizer } from '../../frontend/channelizer.js';
import { GapDc } from '../../frontend/gap-dc.js';
import { allocateFloats, PlanarQueue, turn, type Placed, type Planar } from '../../dsp/planar.js';
import { rootRaisedCosine } from '../../dsp/pulses.js';
import { OVERSAMPLING } from './symbol-sampler.js';

interface ResampleKernel {
  resample(
    i: Address,
    q: Address,
    bank: Address,
    tapCount: number,
    phases: number,
    start: number,
    step: number,
    outI: Address,
    outQ: Address,
    count: number,
  ): void;
}

export interface StreamSettings {
  rollOff: number;
  /** How far the carrier may be from the centre, in symbol rates. */
  carrierReach: number;
  /** Symbols that stay readable before the position that the reader has come to. */
  historySymbols: number;
  /** How far past that position the reader may have to wait for. */
  aheadSymbols: number;
}

const PHASES = 128;
/** Decimating further would cost more in its own filter than it saves in the matched one. */
const LEAST_SAMPLES_PER_SYMBOL = 3;
/** More than the decimating filters hold back. */
const DECIMATOR_SYMBOLS = 12;

/**
 * The matched filter's output at exactly four samples a nominal symbol, kept long enough to read a burst more than
 * once. Its indices shift as old samples are dropped; `origin` + index counts from the last restart.
 */
export class OversampledStream implements Planar {
  readonly i: Float32Array;
  readonly q: Float32Array;
  /** The same rails, with their addresses. */
  readonly output: Placed;
  length = 0;
  /** A whole number of symbols. */
  origin = 0;

  private readonly kernel: ResampleKernel;
  private readonly dc: GapDc;
  private readonly channelizer: Channelizer;
  private readonly input: PlanarQueue;
  private readonly bank: Float32Array;
  private readonly silence: Uint8Array;
  private readonly tapCount: number;
  private readonly step: number;
  private readonly history: number;
  private readonly mostPerBlock: number;
  private inputPosition = 0;
  private startSeconds: number | null = null;

  constructor(
    private readonly context: ReceiverContext,
    { rollOff, carrierReach, historySymbols, aheadSymbols }: StreamSettings,
  ) {
    const { workspace, symbolRate, format, blockSamples } = context;
    this.kernel = workspace.kernels('bursts');
    this.dc = new GapDc(context);
    this.channelizer = new Channelizer(context, {
      halfWidthHz: ((1 + rollOff) / 2 + carrierReach) * symbolRate,
      leastRate: LEAST_SAMPLES_PER_SYMBOL * symbolRate,
    });
    const samplesPerSymbol = this.channelizer.outputRate / symbolRate;
    const tapCount = 8 * Math.ceil((clamp(4 / rollOff, 8, 32) * samplesPerSymbol) / 8);
    this.tapCount = tapCount;
    this.step = samplesPerSymbol / OVERSAMPLING;
    this.bank = workspace.allocate(Float32Array, PHASES * tapCount);
    for (let at = 0; at < this.bank.length; at++) {
      const time = (at % tapCount) - (tapCount / 2 - 1) - (Math.floor(at / tapCount) + 0.5) / PHASES;
      this.bank[at] = rootRaisedCosine(time / samplesPerSymbol, rollOff) / samplesPerSymbol;
    }
    this.input = new PlanarQueue(allocateFloats(workspace, this.channelizer.mostOutput + 2 * tapCount));
    this.silence = workspace.allocate(Uint8Array, blockSamples * BYTES_PER_SAMPLE[format]);
    if (format === 'cu8') this.silence.fill(128);
    this.history = OVERSAMPLING * historySymbols;
    this.mostPerBlock = Math.ceil(this.input.i.length / this.step);
    const capacity = 2 * (this.history + OVERSAMPLING * aheadSymbols + this.mostPerBlock);
    this.output = allocateFloats(workspace, capacity);
    ({ i: this.i, q: this.q } = this.output);
  }

  /** Starts again, with silence for a history. */
  restart(centreHz: number): void {
    this.channelizer.restart(centreHz);
    this.input.clear();
    this.input.tail = this.tapCount / 2 - 1;
    for (const rail of [this.input.i, this.input.q]) rail.fill(0, 0, this.input.tail);
    for (const rail of [this.i, this.q]) rail.fill(0, 0, this.history);
    this.length = this.history;
    this.origin = -this.history;
    this.inputPosition = 0;
    this.startSeconds = null;
  }

  /** Moves the centre, and turns what is held as if it had always been there. */
  glide(centreHz: number, changeHz: number): void {
    const { input, step, length } = this;
    const inputTurns = -changeHz / this.channelizer.outputRate;
    const nextOutputPosition = this.inputPosition + this.tapCount / 2 - 1 - input.tail;
    this.channelizer.glide(centreHz);
    input.turn(-input.length * inputTurns, inputTurns);
    turn(this, 0, length, (nextOutputPosition - length * step) * inputTurns, step * inputTurns);
  }

  /** Adds a block. `reached` is the index that the reader has come to. */
  process(block: SampleBlock, reached: number): void {
    this.dc.measure(block);
    Object.assign(this.context.meter.correction, { dcI: this.dc.dcI, dcQ: this.dc.dcQ });
    this.append(block, reached);
  }

  /** Pushes out what the filters hold, and `symbols` of silence after it, calling `read` as it goes. */
  drain(symbols: number, reached: () => number, read: () => void): void {
    const { sampleRate, symbolRate, blockSamples } = this.context;
    if (this.startSeconds === null) return;
    const filterSymbols = DECIMATOR_SYMBOLS + this.tapCount / this.step / OVERSAMPLING;
    for (let left = ((filterSymbols + symbols) * sampleRate) / symbolRate; left > 0; left -= blockSamples) {
      this.append({ address: addressOf(this.silence), count: blockSamples, seconds: 0 }, reached());
      read();
    }
  }

  secondsAt(index: number): number {
    return (this.startSeconds ?? 0) + (this.origin + index) / OVERSAMPLING / this.context.symbolRate;
  }

  /** As `process`, for a signal without gaps: the DC is left to the input's meter. */
  append(block: SampleBlock, reached: number): void {
    const { input, step, tapCount } = this;
    if (this.length + this.mostPerBlock > this.i.length) this.dropBefore(reached - this.history);
    const samples = this.channelizer.process(block);
    this.startSeconds ??= this.channelizer.outputSeconds;
    input.i.set(samples.i.subarray(0, samples.tail), input.tail);
    input.q.set(samples.q.subarray(0, samples.tail), input.tail);
    input.tail += samples.tail;

    const count = Math.max(0, Math.ceil((input.tail - tapCount - this.inputPosition) / step));
    this.kernel.resample(
      input.iAt(0),
      input.qAt(0),
      addressOf(this.bank),
      tapCount,
      PHASES,
      this.inputPosition,
      step,
      this.output.iAt(this.length),
      this.output.qAt(this.length),
      count,
    );
    this.length += count;
    this.inputPosition += count * step;
    input.head = Math.floor(this.inputPosition);
    this.inputPosition -= input.head;
    input.compact();
  }

  private dropBefore(index: number): void {
    const dropped = OVERSAMPLING * Math.floor(Math.min(index, this.length) / OVERSAMPLING);
    this.i.copyWithin(0, dropped, this.length);
    this.q.copyWithin(0, dropped, this.length);
    this.length -= dropped;
    this.origin += dropped;
  }
}
