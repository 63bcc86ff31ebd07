import { clamp } from '../../common/units.js';
import { addressOf, type Address, type Workspace } from '../kernels/workspace.js';
import type { Correction } from '../dsp/baseband.js';
import type { IntegerFormat } from './front-end.js';
import type { PlanarQueue } from '../dsp/planar.js';

interface MixerKernels {
  mixBytes(
    input: Address,
    count: number,
    signFlip: number,
    dcPair: number,
    table: Address,
    tableIndex: number,
    i: Address,
    q: Address,
  ): void;
  mixWords(
    input: Address,
    count: number,
    dcPair: number,
    table: Address,
    tableIndex: number,
    i: Address,
    q: Address,
  ): void;
}

/** The oscillator repeats after this many samples, so it tunes in steps of the sample rate over this. */
export const MIXER_STEPS = 1024;
const Q14 = 16384;
/** The table is built again when the I/Q correction has moved by this much: an image at −48 dB. */
const CORRECTION_TOLERANCE = 0.008;

/** Takes off the DC, corrects I/Q and shifts the frequency, from a table. The carrier loop takes up the remainder. */
export class Mixer {
  /** The frequency that comes out at zero, in steps. */
  step = 0;
  private readonly kernels: MixerKernels;
  private readonly table: Int16Array;
  private phaseTurns = 0;
  private index = 0;
  private built = { qGain: NaN, iLeak: NaN };

  constructor(
    workspace: Workspace,
    private readonly format: IntegerFormat,
    private readonly correction: Correction,
  ) {
    this.kernels = workspace.kernels('mixer');
    this.table = workspace.allocate(Int16Array, 4 * MIXER_STEPS);
    this.build();
  }

  /** Starts afresh, at phase zero. */
  tune(step: number): void {
    const unchanged = step === this.step && this.phaseTurns === 0;
    this.step = step;
    this.phaseTurns = this.index = 0;
    if (!unchanged) this.build();
  }

  /** Moves the frequency so that the phase is unbroken at the moment `samplesAgo` before the next sample. */
  glide(steps: number, samplesAgo: number): void {
    this.step += steps;
    this.phaseTurns = (this.phaseTurns - (steps * (this.index - samplesAgo)) / MIXER_STEPS) % 1;
    this.build();
  }

  /** `count` is a multiple of 8. */
  mix(input: Address, count: number, output: PlanarQueue<Int16Array>): void {
    const { dcI, dcQ, qGain, iLeak } = this.correction;
    if (Math.abs(qGain - this.built.qGain) + Math.abs(iLeak - this.built.iLeak) > CORRECTION_TOLERANCE) this.build();
    // Flipping an unsigned byte's top bit centres it on 128, where its true centre is 127.5.
    const bias = this.format === 'cu8' ? -128 : 0;
    const word = (dc: number): number => clamp(Math.round(32768 * dc) + bias, -32768, 32767) & 0xffff;
    const dcPair = word(dcI) | (word(dcQ) << 16);
    const table = addressOf(this.table);
    const i = output.iAt(output.tail);
    const q = output.qAt(output.tail);
    if (this.format === 'cs16') this.kernels.mixWords(input, count, dcPair, table, this.index, i, q);
    else this.kernels.mixBytes(input, count, this.format === 'cu8' ? 0x80 : 0, dcPair, table, this.index, i, q);
    this.index = (this.index + count) % MIXER_STEPS;
    output.tail += count;
  }

  private build(): void {
    const { qGain, iLeak } = this.correction;
    const stepAngle = (2 * Math.PI * this.step) / MIXER_STEPS;
    const stepCos = Math.cos(stepAngle);
    const stepSin = Math.sin(stepAngle);
    let cos = Q14 * Math.cos(2 * Math.PI * this.phaseTurns);
    let sin = Q14 * Math.sin(2 * Math.PI * this.phaseTurns);
    for (let n = 0; n < MIXER_STEPS; n++) {
      const at = 16 * (n >> 2) + 2 * (n & 3);
      this.table[at] = Math.round(cos + sin * iLeak);
      this.table[at + 1] = Math.round(sin * qGain);
      this.table[at + 8] = Math.round(cos * iLeak - sin);
      this.table[at + 9] = Math.round(cos * qGain);
      const nextCos = cos * stepCos - sin * stepSin;
      sin = cos * stepSin + sin * stepCos;
      cos = nextCos;
    }
    this.built = { qGain, iLeak };
  }
}
