import { BYTES_PER_SAMPLE, type SampleFormat } from '../../../common/samples.js';
import { Baseband } from '../../dsp/baseband.js';
import { allocateFloats, type Planar } from '../../dsp/planar.js';
import { addressOf, Workspace } from '../../kernels/workspace.js';

/** A stretch of a source's samples, held in memory. */
export interface Excerpt {
  bytes: Uint8Array;
  format: SampleFormat;
  sampleRate: number;
}

/** Samples that can be read from anywhere. */
export interface Signal {
  readonly length: number;
  readonly rate: number;
  /** Only its positive frequencies count. */
  readonly real: boolean;
  /** Fills `target`, with zeros for what lies outside the signal. */
  read(first: number, target: Planar): void;
}

/** The samples from `first` up to `end`. */
export interface Span {
  first: number;
  end: number;
}

/** Cuts each span into equal pieces of at most `longest`. Of too many, `most` are taken, evenly spread. */
export function piecesOf(spans: Span[], longest: number, most: number): Span[] {
  const pieces = spans.flatMap(({ first, end }) => {
    const count = Math.ceil((end - first) / longest);
    const at = (n: number): number => first + Math.floor((n * (end - first)) / count);
    return Array.from({ length: count }, (_, n) => ({ first: at(n), end: at(n + 1) }));
  });
  if (pieces.length <= most) return pieces;
  return Array.from({ length: most }, (_, n) => pieces[Math.floor((n * pieces.length) / most)]);
}

/** The value that this share of the values lies below. */
export function quantile(values: ArrayLike<number>, share = 0.5): number {
  return Float64Array.from(values).sort()[Math.floor(share * values.length)];
}

export function powerOfTwoFrom(least: number): number {
  return 2 ** Math.ceil(Math.log2(least));
}

const RUN_SAMPLES = 4096;
const DC_RUNS = 256;

/** An excerpt as floats, without the radio's centre spike. */
export class ExcerptSignal implements Signal {
  readonly length: number;
  readonly rate: number;
  readonly real: boolean;
  private readonly baseband: Baseband;
  private readonly raw: Uint8Array;
  private readonly run: Planar;
  private readonly correction = { dcI: 0, dcQ: 0, qGain: 1, iLeak: 0 };

  constructor(private readonly excerpt: Excerpt) {
    const { bytes, format, sampleRate } = excerpt;
    const workspace = new Workspace('small');
    this.length = Math.floor(bytes.length / BYTES_PER_SAMPLE[format]);
    this.rate = sampleRate;
    this.real = format === 'rf32';
    this.baseband = new Baseband(workspace);
    this.raw = workspace.allocate(Uint8Array, RUN_SAMPLES * BYTES_PER_SAMPLE[format]);
    this.run = allocateFloats(workspace, RUN_SAMPLES);
    const means = piecesOf([{ first: 0, end: this.length }], RUN_SAMPLES, DC_RUNS).map(({ first, end }) =>
      this.baseband.moments(this.convert(first, end - first), end - first),
    );
    for (const { i, q } of means) {
      this.correction.dcI += i / means.length;
      this.correction.dcQ += q / means.length;
    }
  }

  read(first: number, target: Planar): void {
    const end = Math.min(this.length, first + target.i.length);
    if (first < 0 || end < first + target.i.length) for (const rail of [target.i, target.q]) rail.fill(0);
    for (let at = Math.max(0, first); at < end; at += RUN_SAMPLES) {
      const count = Math.min(RUN_SAMPLES, end - at);
      const { i, q } = this.convert(at, count);
      target.i.set(i.subarray(0, count), at - first);
      target.q.set(q.subarray(0, count), at - first);
    }
  }

  private convert(first: number, count: number): Planar {
    const { bytes, format } = this.excerpt;
    this.raw.set(bytes.subarray(first * BYTES_PER_SAMPLE[format], (first + count) * BYTES_PER_SAMPLE[format]));
    this.baseband.convert(format, addressOf(this.raw), count, this.run);
    this.baseband.correct(this.run, 0, count, this.correction);
    return this.run;
  }
}

/** One band, mixed to zero. */
export class BandSignal implements Signal, Planar {
  readonly real = false;
  readonly i: Float32Array;
  readonly q: Float32Array;

  constructor(
    readonly length: number,
    readonly rate: number,
  ) {
    this.i = new Float32Array(length);
    this.q = new Float32Array(length);
  }

  read(first: number, target: Planar): void {
    const [from, end] = [Math.max(0, first), first + target.i.length];
    target.i.fill(0).set(this.i.subarray(from, end), from - first);
    target.q.fill(0).set(this.q.subarray(from, end), from - first);
  }

  powerAt(n: number): number {
    return this.i[n] * this.i[n] + this.q[n] * this.q[n];
  }

  meanPower({ first, end }: Span): number {
    let sum = 0;
    for (let n = first; n < end; n++) sum += this.powerAt(n);
    return sum / (end - first);
  }
}
