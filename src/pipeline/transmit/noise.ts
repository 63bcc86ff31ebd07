import type { Placed } from '../dsp/planar.js';
import { addressOf, type Address, type Workspace } from '../kernels/workspace.js';
import type { Random } from './random.js';

interface NoiseKernels {
  addNoise(signal: Address, count: number, gain: number, table: Address, noiseGain: number, seed: Address): void;
}

const TABLE_LENGTH = 65536 + 3;

/** White Gaussian noise, fast enough to simulate tens of megasamples a second. */
export class Noise {
  private readonly kernels: NoiseKernels;
  private readonly table: Float32Array;
  private readonly seed: Uint32Array;
  private readonly tablePower: number;

  constructor(workspace: Workspace, random: Random) {
    this.kernels = workspace.kernels('quantise');
    this.table = workspace.allocate(Float32Array, TABLE_LENGTH);
    this.seed = workspace.allocate(Uint32Array, 2);
    this.seed.set([random.word(), random.word()]);
    for (let n = 0; n < TABLE_LENGTH; n++) this.table[n] = random.gaussian();
    this.tablePower = this.table.reduce((sum, value) => sum + value * value, 0) / TABLE_LENGTH;
  }

  /** Scales the signal by `gain`, and adds noise of this power, I and Q together. */
  add(signal: Placed, count: number, gain: number, noisePower: number): void {
    // Each rail takes half the power, from the difference of two table entries.
    const noiseGain = Math.sqrt(noisePower / 4 / this.tablePower);
    for (const rail of [signal.iAt(0), signal.qAt(0)]) {
      this.kernels.addNoise(rail, count, gain, addressOf(this.table), noiseGain, addressOf(this.seed));
    }
  }
}
