import type { Spectrum } from '../../common/records.js';
import type { SampleFormat } from '../../common/samples.js';
import { toDecibels } from '../../common/units.js';
import type { Workspace } from '../kernels/workspace.js';
import type { SampleBlock } from '../sample-block.js';
import { Baseband } from '../dsp/baseband.js';
import { PowerSpectrum } from '../dsp/fourier.js';
import { allocateFloats, PlanarQueue } from '../dsp/planar.js';

const BINS = 1024;
const SEGMENTS_A_PLOT = 24;

export interface SpectralLine {
  offsetHz: number;
  /** Of all the power. */
  share: number;
}

/** The spectrum of the input. It measures one plot's worth after each `take`, and costs nothing otherwise. */
export class SpectrumMonitor {
  private readonly baseband: Baseband;
  private readonly samples: PlanarQueue;
  private readonly spectrum = new PowerSpectrum(BINS);
  private watched = false;

  constructor(
    workspace: Workspace,
    private readonly format: SampleFormat,
    private readonly sampleRate: number,
    blockSamples: number,
  ) {
    this.baseband = new Baseband(workspace);
    this.samples = new PlanarQueue(allocateFloats(workspace, BINS + blockSamples));
  }

  measure(block: SampleBlock): void {
    const { samples, spectrum } = this;
    if (spectrum.segments >= SEGMENTS_A_PLOT) return;
    samples.compact();
    this.baseband.convert(this.format, block.address, block.count, samples, samples.tail);
    samples.tail += block.count;
    for (; samples.length >= BINS; samples.head += BINS) spectrum.add(samples, samples.head);
    if (spectrum.segments >= SEGMENTS_A_PLOT) samples.clear();
  }

  take(): Spectrum | null {
    const { spectrum } = this;
    // What was measured before anyone watched is stale.
    const fresh = this.watched && spectrum.segments > 0;
    const firstBin = this.format === 'rf32' ? 0 : -BINS / 2;
    const binHz = this.sampleRate / BINS;
    const powersDb = Array.from(
      { length: BINS / 2 - firstBin },
      (_, n) => Math.round(10 * toDecibels(spectrum.powerAt(firstBin + n) + 1e-15)) / 10,
    );
    spectrum.clear();
    this.watched = true;
    return fresh ? { startHz: firstBin * binHz, binHz, powersDb } : null;
  }

  /** In what was last measured, which is the start of the input if no one has watched. */
  strongestLine(): SpectralLine | null {
    const { spectrum } = this;
    if (spectrum.segments === 0) return null;
    let [total, best] = [0, 0];
    for (let bin = this.format === 'rf32' ? 0 : -BINS / 2; bin < BINS / 2; bin++) {
      total += spectrum.powerAt(bin);
      if (spectrum.powerAt(bin) > spectrum.powerAt(best)) best = bin;
    }
    const line = spectrum.powerAt(best - 1) + spectrum.powerAt(best) + spectrum.powerAt(best + 1);
    return { offsetHz: (best * this.sampleRate) / BINS, share: total > 0 ? line / total : 0 };
  }
}
