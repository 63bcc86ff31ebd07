import { BYTES_PER_SAMPLE, type SampleFormat } from '../../common/samples.js';
import { Baseband } from '../dsp/baseband.js';
import { allocateFloats, type Placed } from '../dsp/planar.js';
import { Quantiser } from '../dsp/quantiser.js';
import type { Workspace } from '../kernels/workspace.js';
import type { SampleBlock } from '../sample-block.js';

/** Reads a block as floats, and writes it back in its own format, so that the stages behind take it as it came. */
export class SampleEditor {
  readonly samples: Placed;
  private readonly baseband: Baseband;
  private readonly quantiser: Quantiser;
  private readonly memory: Float32Array;

  constructor(
    workspace: Workspace,
    private readonly format: SampleFormat,
    blockSamples: number,
  ) {
    this.samples = allocateFloats(workspace, blockSamples);
    this.baseband = new Baseband(workspace);
    this.quantiser = new Quantiser(workspace);
    this.memory = new Float32Array(this.samples.i.buffer);
  }

  read({ address, count }: SampleBlock): Placed {
    this.baseband.convert(this.format, address, count, this.samples);
    return this.samples;
  }

  write({ address, count }: SampleBlock): void {
    const { format, samples } = this;
    if (format === 'rf32') this.memory.set(samples.i.subarray(0, count), address / BYTES_PER_SAMPLE.rf32);
    else this.quantiser.interleave(format, samples, count, 1, address);
  }
}
