import { addressOf, type Address } from '../kernels/workspace.js';
import type { ReceiverContext } from '../mode.js';
import type { SampleBlock } from '../sample-block.js';
import { Baseband, type Correction } from '../dsp/baseband.js';
import { Channelizer, type Band } from './channelizer.js';
import { Quantiser } from '../dsp/quantiser.js';

export type IntegerFormat = 'cu8' | 'cs8' | 'cs16';

/** Brings any input to what the mixer takes: interleaved integers at a few samples a symbol, eight at a time. */
export interface FrontEnd {
  readonly format: IntegerFormat;
  readonly sampleRate: number;
  readonly mostSamples: number;
  /** What is left for the mixer to correct. */
  readonly correction: Correction;
  /** Where zero hertz of the output lies in the input. */
  readonly centreHz: number;
  restart(offsetHz: number): void;
  /** Moves the centre, where that can move. Returns how many more samples come out before the change. */
  glide?(centreHz: number): number;
  process(block: SampleBlock): SampleBlock;
}

/** Up to this, a longer matched filter is cheaper than decimating first. */
const MOST_DIRECT_SAMPLES_PER_SYMBOL = 6;

export function createFrontEnd(context: ReceiverContext, band: Band): FrontEnd {
  const { format, sampleRate, symbolRate, blockSamples, meter } = context;
  const narrow = sampleRate > MOST_DIRECT_SAMPLES_PER_SYMBOL * symbolRate;
  if ((format !== 'cu8' && format !== 'cs8') || narrow || context.tuning.dopplerHz !== null) {
    return new DecimatingFrontEnd(context, band);
  }
  return {
    format,
    sampleRate,
    mostSamples: blockSamples,
    correction: meter.correction,
    centreHz: 0,
    restart: () => undefined,
    process: (block) => (block.count % 8 === 0 ? block : { ...block, count: block.count & ~7 }),
  };
}

/** The level that the gain aims at, and how far the signal may stray from it before the gain is set again. */
const TARGET_POWER = 1 / 256;
const POWER_LEEWAY = 16;
const CS16_BYTES = 4;

/** For narrow signals and for formats of more than eight bits, whose level can be anything. */
class DecimatingFrontEnd implements FrontEnd {
  readonly format = 'cs16';
  readonly sampleRate: number;
  readonly mostSamples: number;
  readonly correction: Correction = { dcI: 0, dcQ: 0, qGain: 1, iLeak: 0 };
  centreHz = 0;

  private readonly channelizer: Channelizer;
  private readonly baseband: Baseband;
  private readonly quantiser: Quantiser;
  private readonly bytes: Uint8Array;
  private readonly address: Address;
  /** Zero until the first samples set it. */
  private gain = 0;
  private given = 0;
  private leftOver = 0;

  constructor(context: ReceiverContext, band: Band) {
    this.channelizer = new Channelizer(context, band);
    this.baseband = new Baseband(context.workspace);
    this.quantiser = new Quantiser(context.workspace);
    this.sampleRate = this.channelizer.outputRate;
    this.mostSamples = 8 * Math.ceil(this.channelizer.mostOutput / 8 + 1);
    this.bytes = context.workspace.allocate(Uint8Array, CS16_BYTES * this.mostSamples);
    this.address = addressOf(this.bytes);
  }

  restart(offsetHz: number): void {
    this.centreHz = offsetHz;
    this.channelizer.restart(offsetHz);
    this.given = this.leftOver = 0;
  }

  glide(centreHz: number): number {
    this.centreHz = centreHz;
    this.channelizer.glide(centreHz);
    return this.leftOver;
  }

  process(block: SampleBlock): SampleBlock {
    const samples = this.channelizer.process(block);
    if (samples.tail >= 4) {
      const { ii, qq } = this.baseband.moments(samples, Math.min(samples.tail, 512));
      const strayed = ((ii + qq) * this.gain ** 2) / TARGET_POWER;
      if (ii + qq > 0 && (strayed > POWER_LEEWAY || strayed < 1 / POWER_LEEWAY))
        this.gain = Math.sqrt(TARGET_POWER / (ii + qq));
    }
    this.bytes.copyWithin(0, CS16_BYTES * this.given, CS16_BYTES * (this.given + this.leftOver));
    this.quantiser.interleave('cs16', samples, samples.tail, this.gain, this.address + CS16_BYTES * this.leftOver);
    const seconds = this.channelizer.outputSeconds - this.leftOver / this.sampleRate;
    const count = this.leftOver + samples.tail;
    this.given = count & ~7;
    this.leftOver = count - this.given;
    return { address: this.address, count: this.given, seconds };
  }
}
