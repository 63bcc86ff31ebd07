import { clamp } from '../../../common/units.js';
import { DifferentialDetector, type DetectorKind } from '../../demod/burst/differential-detector.js';
import { OversampledStream } from '../../demod/burst/oversampled-stream.js';
import { OVERSAMPLING, SymbolSampler } from '../../demod/burst/symbol-sampler.js';
import { Average } from '../../dsp/average.js';
import { Baseband } from '../../dsp/baseband.js';
import { allocateFloats, plotPoints, type Planar } from '../../dsp/planar.js';
import { esn0DbOf, signalShareOf } from '../../measure/esn0.js';
import type { ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { ROLL_OFF } from './format.js';

/** Clock and frequency are measured on this many symbols, and then those are read. */
const BATCH = 256;
/** The detector's vote on a step needs this many symbols before it and after it. */
const [BEFORE, AFTER] = [3, 2];
const READ = BEFORE + BATCH + AFTER;
/** In batches. A Doppler shift of 45 Hz/s leaves the frequency 10 Hz behind. */
const MEMORY = { clock: 16, frequency: 4, esn0: 16 };
const LARGEST_CLOCK_OFFSET = 2e-3;
/** In symbol rates: how far the carrier may leave the matched filter's centre before that follows. */
const LARGEST_RESIDUAL = 0.015;

/** Takes bits as they were sent, and the time of the first. */
export type BitSink = (bits: Uint8Array, seconds: number) => void;

/** One channel of continuous SDPSK, from samples to bits. It needs no phase, and starts with the first symbol. */
export class SdpskDemodulator {
  private readonly stream: OversampledStream;
  private readonly sampler: SymbolSampler;
  private readonly detector: DifferentialDetector;
  private readonly baseband: Baseband;
  private readonly symbols: Planar;
  private readonly steps = new Uint8Array(READ);
  private readonly kurtosis = new Average(MEMORY.esn0);
  private power = 0;
  private batches = 0;
  /** Of the next symbol, in the stream's samples since its restart. */
  private position = 0;
  private clockOffset = 0;
  private centreHz = 0;
  private residualHz = 0;

  constructor(
    private readonly context: ReceiverContext,
    detector: DetectorKind,
    private readonly sink: BitSink,
  ) {
    this.stream = new OversampledStream(context, {
      rollOff: ROLL_OFF,
      carrierReach: 0.1,
      historySymbols: BEFORE + 3,
      aheadSymbols: READ + 2,
    });
    this.sampler = new SymbolSampler(this.stream);
    this.detector = new DifferentialDetector(1, detector, READ);
    this.baseband = new Baseband(context.workspace);
    this.symbols = allocateFloats(context.workspace, READ);
  }

  get carrierHz(): number {
    return this.centreHz + this.residualHz;
  }

  get clockOffsetPpm(): number | null {
    return this.batches < MEMORY.clock ? null : 1e6 * this.clockOffset;
  }

  get esn0Db(): number | null {
    return this.kurtosis.known ? esn0DbOf(signalShareOf(this.kurtosis.value)) : null;
  }

  /** `carrierHz` must be within a quarter of the symbol rate of the truth. */
  restart(carrierHz: number): void {
    this.stream.restart(carrierHz);
    this.kurtosis.clear();
    this.centreHz = carrierHz;
    this.batches = this.position = this.clockOffset = this.residualHz = 0;
  }

  process(block: SampleBlock): void {
    this.stream.append(block, this.index);
    while (this.batchReady) {
      this.followClock();
      this.followFrequency();
      this.deliver(Infinity);
    }
  }

  /** Reads what is held, up to this time. The silence that pushes it out must not steer the loops. */
  drain(endSeconds: number): void {
    const read = (): void => {
      while (this.batchReady) this.deliver(endSeconds);
    };
    this.stream.drain(READ, () => this.index, read);
  }

  /** The last phase steps, which lie at ±90°. */
  recentSteps(): number[] {
    const { i, q } = this.symbols;
    const steps = {
      i: i.subarray(1).map((_, n) => i[n + 1] * i[n] + q[n + 1] * q[n]),
      q: i.subarray(1).map((_, n) => q[n + 1] * i[n] - i[n + 1] * q[n]),
    };
    return this.power > 0 ? plotPoints(steps, READ - 1, this.power) : [];
  }

  private get index(): number {
    return this.position - this.stream.origin;
  }

  private get batchReady(): boolean {
    return this.index + OVERSAMPLING * (BATCH + AFTER + 2) < this.stream.length;
  }

  /**
   * Timing from the line at the symbol rate (Oerder and Meyr, 1988), into an alpha-beta filter whose gains start as
   * those of a least-squares line.
   */
  private followClock(): void {
    const { i, q } = this.stream;
    const first = OVERSAMPLING * Math.floor(this.index / OVERSAMPLING);
    let [cos, sin] = [0, 0];
    for (let n = first; n < first + OVERSAMPLING * BATCH; n += OVERSAMPLING) {
      cos += i[n] ** 2 + q[n] ** 2 - i[n + 2] ** 2 - q[n + 2] ** 2;
      sin += i[n + 1] ** 2 + q[n + 1] ** 2 - i[n + 3] ** 2 - q[n + 3] ** 2;
    }
    const late = Math.atan2(sin, cos) / (2 * Math.PI) - this.index / OVERSAMPLING;
    const errorSymbols = late - Math.round(late);
    const k = Math.min(++this.batches, MEMORY.clock);
    this.position += (OVERSAMPLING * errorSymbols * (4 * k - 2)) / (k * (k + 1));
    if (k === 1) return;
    const offset = this.clockOffset - (6 * errorSymbols) / (k * (k + 1)) / BATCH;
    this.clockOffset = clamp(offset, -LARGEST_CLOCK_OFFSET, LARGEST_CLOCK_OFFSET);
  }

  /** A step of ±90°, squared, is 180° whatever the data. The rest is twice the carrier's turn in a symbol. */
  private followFrequency(): void {
    const { symbolRate } = this.context;
    const { i, q } = this.readSymbols();
    let [cos, sin, power, powerSquared] = [0, 0, 0, 0];
    for (let n = 1; n < READ; n++) {
      const x = i[n] * i[n - 1] + q[n] * q[n - 1];
      const y = q[n] * i[n - 1] - i[n] * q[n - 1];
      const symbolPower = i[n] ** 2 + q[n] ** 2;
      cos += y * y - x * x;
      sin -= 2 * x * y;
      power += symbolPower;
      powerSquared += symbolPower ** 2;
    }
    this.power = power / (READ - 1);
    if (power === 0) return;
    this.kurtosis.add(Math.min(3, powerSquared / power / this.power));
    const errorHz = (Math.atan2(sin, cos) / (4 * Math.PI)) * symbolRate;
    // In a fade the steps do not agree, and the carrier is left where it was.
    const agreement = this.batches === 1 ? 1 : Math.min(1, (2 * Math.hypot(cos, sin)) / power / this.power);
    this.residualHz += (agreement * errorHz) / Math.min(this.batches, MEMORY.frequency);
    if (Math.abs(this.residualHz) < LARGEST_RESIDUAL * symbolRate) return;
    this.centreHz += this.residualHz;
    this.stream.glide(this.centreHz, this.residualHz);
    this.residualHz = 0;
  }

  private readSymbols(): Planar {
    const { sampler, symbols } = this;
    sampler.moveTo(this.index - OVERSAMPLING * BEFORE);
    for (let n = 0; n < READ; n++) {
      sampler.read(n);
      symbols.i[n] = sampler.i;
      symbols.q[n] = sampler.q;
    }
    this.baseband.rotate(symbols, 0, READ, 0, -this.residualHz / this.context.symbolRate);
    return symbols;
  }

  private deliver(endSeconds: number): void {
    const { steps } = this;
    const seconds = this.stream.secondsAt(this.index);
    const count = clamp(Math.ceil((endSeconds - seconds) * this.context.symbolRate), 0, BATCH);
    if (count > 0) {
      this.detector.detect(this.readSymbols(), READ - 1, steps);
      // The detector calls a step of +90° a 0.
      for (let n = 0; n < READ; n++) steps[n] ^= 1;
      this.sink(steps.subarray(BEFORE, BEFORE + count), seconds);
    }
    this.position += OVERSAMPLING * BATCH * (1 - this.clockOffset);
  }
}
