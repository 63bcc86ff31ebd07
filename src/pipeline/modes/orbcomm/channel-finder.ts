import { BYTES_PER_SAMPLE } from '../../../common/samples.js';
import { clamp } from '../../../common/units.js';
import { Baseband } from '../../dsp/baseband.js';
import { PowerSpectrum } from '../../dsp/fourier.js';
import { allocateFloats, type Planar } from '../../dsp/planar.js';
import { addressOf } from '../../kernels/workspace.js';
import type { ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';

/** Something in the spectrum that is as wide as a channel. */
export interface Candidate {
  offsetHz: number;
  /** The density at its top. */
  level: number;
}

/** A look at the spectrum lasts this long, which puts a channel's centre within about 3% of the symbol rate. */
const LOOK_SYMBOLS = 320;
const LEAST_SEGMENTS = 4;
/** Looks come as often as this many samples, within limits, so that their cost does not grow with the rate. */
const LOOK_INTERVAL = { samples: 2 ** 19, leastSeconds: 0.1, mostSeconds: 2 };
const BINS_A_SYMBOL_RATE = 12;
/** From a channel's centre, in symbol rates: its flat top, its whole width, and the far end of the floor beside it. */
const [TOP, EDGE, FLOOR] = [0.38, 0.78, 1.25];
/** The top over the floor on both sides. This is Es/N0 0 dB, where no packet is read any more. */
const LEAST_CONTRAST = 2;
/** Bins count for no more than this, against the top, so that a tone in a channel does not pull its centre. */
const TONE_CEILING = 2;
/** In a band narrower than this many symbol rates there is one channel, and no floor to be seen. */
const NARROW_BAND = 3;
/** The normalised correlation of neighbouring samples, there. Noise gives about 0.05. */
const LEAST_CORRELATION = 0.15;
/** What lies opposite a channel that is this much stronger is its image, made by I/Q imbalance. */
const IMAGE = { powerRatio: 100, symbolRates: 0.15 };

/** Looks at the spectrum now and then for channels. It holds the samples of a look, so that none of them is lost. */
export class ChannelFinder {
  /** The blocks of the look under way, or just ended. */
  readonly held: SampleBlock[] = [];
  private readonly baseband: Baseband;
  private readonly spectrum: PowerSpectrum;
  private readonly store: Uint8Array;
  private readonly segment: Planar;
  private readonly lookSamples: number;
  private readonly intervalSamples: number;
  private readonly binHz: number;
  private heldSamples = 0;
  private samplesToWait = 0;

  constructor(private readonly context: ReceiverContext) {
    const { workspace, sampleRate, symbolRate, format, blockSamples } = context;
    const { samples, leastSeconds, mostSeconds } = LOOK_INTERVAL;
    const size = 2 ** Math.ceil(Math.log2((BINS_A_SYMBOL_RATE * sampleRate) / symbolRate));
    this.baseband = new Baseband(workspace);
    this.spectrum = new PowerSpectrum(size);
    this.segment = allocateFloats(workspace, size);
    this.binHz = sampleRate / size;
    this.lookSamples = Math.ceil((LOOK_SYMBOLS * sampleRate) / symbolRate);
    this.intervalSamples = clamp(samples, leastSeconds * sampleRate, mostSeconds * sampleRate);
    this.store = workspace.allocate(Uint8Array, (this.lookSamples + blockSamples) * BYTES_PER_SAMPLE[format]);
  }

  /** Whether it holds the start of a look. */
  get looking(): boolean {
    return this.heldSamples > 0 && this.heldSamples < this.lookSamples;
  }

  /** Forgets what is held, and starts a look with the next block. */
  restart(): void {
    this.held.length = this.heldSamples = this.samplesToWait = 0;
  }

  /** Returns true when the block completes a look. */
  add(block: SampleBlock): boolean {
    if (this.heldSamples >= this.lookSamples) {
      this.samplesToWait = this.intervalSamples - this.heldSamples;
      this.held.length = this.heldSamples = 0;
    }
    if (this.samplesToWait > 0) {
      this.samplesToWait -= block.count;
      return false;
    }
    const sampleBytes = BYTES_PER_SAMPLE[this.context.format];
    const at = this.heldSamples * sampleBytes;
    this.store.set(new Uint8Array(this.store.buffer, block.address, block.count * sampleBytes), at);
    this.held.push({ ...block, address: addressOf(this.store, at) });
    this.heldSamples += block.count;
    return this.heldSamples >= this.lookSamples;
  }

  /** What the held samples show, strongest first. */
  candidates(): Candidate[] {
    const { spectrum, segment, baseband } = this;
    const { format, sampleRate, symbolRate, meter } = this.context;
    if (this.heldSamples < LEAST_SEGMENTS * spectrum.size) return [];
    spectrum.clear();
    for (let at = 0; at + spectrum.size <= this.heldSamples; at += spectrum.size) {
      baseband.convert(format, addressOf(this.store, at * BYTES_PER_SAMPLE[format]), spectrum.size, segment);
      baseband.correct(segment, 0, spectrum.size, meter.correction);
      spectrum.add(segment, 0);
    }
    const firstBin = format === 'rf32' ? 0 : -spectrum.size / 2;
    const narrow = sampleRate / 2 - firstBin * this.binHz < NARROW_BAND * symbolRate;
    if (narrow) return this.onlyChannel(firstBin);
    const found = this.humps(firstBin);
    const isImageOf = (weak: Candidate, strong: Candidate): boolean =>
      strong.level > IMAGE.powerRatio * weak.level &&
      Math.abs(weak.offsetHz + strong.offsetHz) < IMAGE.symbolRates * symbolRate;
    return found.filter((weak) => !found.some((strong) => isImageOf(weak, strong)));
  }

  /** The centroid of a spectrum that wraps around. */
  private onlyChannel(firstBin: number): Candidate[] {
    const bins = this.spectrum.size / 2 - firstBin;
    let [cos, sin, total] = [0, 0, 0];
    for (let n = 0; n < bins; n++) {
      const power = this.spectrum.powerAt(firstBin + n);
      cos += power * Math.cos((2 * Math.PI * n) / bins);
      sin += power * Math.sin((2 * Math.PI * n) / bins);
      total += power;
    }
    if (Math.hypot(cos, sin) <= LEAST_CORRELATION * total) return [];
    const turns = Math.atan2(-sin, -cos) / (2 * Math.PI) + 0.5;
    return [{ offsetHz: (firstBin + turns * bins) * this.binHz, level: total / bins }];
  }

  /** Medians ignore tones and the centre spike, and a signal wider than a channel has no floor on one side. */
  private humps(firstBin: number): Candidate[] {
    const { spectrum, binHz } = this;
    const [top, edge, far] = [TOP, EDGE, FLOOR].map((rates) => Math.round((rates * this.context.symbolRate) / binHz));
    const peaks: { bin: number; level: number; floor: number }[] = [];
    for (let bin = firstBin; bin < spectrum.size / 2; bin += 2) {
      // A quick test, which spares nearly all of the sorting.
      const beside = Math.min(spectrum.powerAt(bin - far), spectrum.powerAt(bin + far));
      if (spectrum.powerAt(bin - 1) + spectrum.powerAt(bin + 1) <= 2 * LEAST_CONTRAST * beside) continue;
      const level = this.median(bin - top, bin + top);
      const floor = Math.max(this.median(bin - far, bin - edge), this.median(bin + edge, bin + far));
      if (level > LEAST_CONTRAST * floor) peaks.push({ bin, level, floor });
    }
    const found: Candidate[] = [];
    for (const { bin, level, floor } of peaks.sort((a, b) => b.level - a.level)) {
      if (found.some(({ offsetHz }) => Math.abs(offsetHz / binHz - bin) < far)) continue;
      let centre = bin;
      for (let round = 0; round < 3; round++) centre = this.centroid(Math.round(centre), edge, floor, level);
      found.push({ offsetHz: centre * binHz, level });
    }
    return found;
  }

  private median(firstBin: number, lastBin: number): number {
    const powers = new Float64Array(lastBin - firstBin + 1);
    for (let n = 0; n < powers.length; n++) powers[n] = this.spectrum.powerAt(firstBin + n);
    return powers.sort()[powers.length >> 1];
  }

  private centroid(middle: number, reach: number, floor: number, level: number): number {
    let [moment, total] = [0, 0];
    for (let n = -reach; n <= reach; n++) {
      const power = clamp(this.spectrum.powerAt(middle + n) - floor, 0, TONE_CEILING * level);
      moment += n * power;
      total += power;
    }
    return total > 0 ? middle + moment / total : middle;
  }
}
