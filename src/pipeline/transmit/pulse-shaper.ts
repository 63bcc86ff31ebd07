import { allocateFloats, allocateIntegers, PlanarQueue, type Placed, type Planar } from '../dsp/planar.js';
import { PolyphaseFilter } from '../dsp/polyphase-filter.js';
import { rootRaisedCosine } from '../dsp/pulses.js';
import { Quantiser } from '../dsp/quantiser.js';
import type { Workspace } from '../kernels/workspace.js';
import type { Transmitter } from './transmitter.js';

const SPAN_SYMBOLS = 16;
/** What 1.0 becomes in the filter's input. It leaves room for symbols of up to four times that. */
const SYMBOL_UNIT = 8192;
const RUN_SYMBOLS = 4096;

function stagger({ i, q }: Planar): Planar {
  const halves = { i: new Float32Array(2 * i.length), q: new Float32Array(2 * i.length) };
  for (let n = 0; n < i.length; n++) {
    halves.i[2 * n] = i[n];
    halves.q[2 * n + 1] = q[n];
  }
  return halves;
}

/** Turns a transmitter's symbols into samples of unit power, at any real number of samples a symbol. */
export class PulseShaper {
  private readonly filter: PolyphaseFilter;
  private readonly quantiser: Quantiser;
  private readonly scratch: Planar;
  private readonly symbols: PlanarQueue<Int16Array>;
  private run: Planar = { i: new Float32Array(0), q: new Float32Array(0) };
  private runTaken = 0;
  /** The filter's inputs for each symbol: OQPSK gives it one rail at a time. */
  private readonly steps: 1 | 2;
  private ended = false;

  /** `position` is the fraction of a symbol at which the first sample falls. */
  constructor(
    workspace: Workspace,
    private readonly transmitter: Transmitter,
    rollOff: number,
    private position: number,
  ) {
    const steps = (this.steps = transmitter.staggered ? 2 : 1);
    this.filter = new PolyphaseFilter(
      workspace,
      (time) => rootRaisedCosine(time / steps, rollOff),
      steps * SPAN_SYMBOLS,
    );
    this.quantiser = new Quantiser(workspace);
    this.scratch = allocateFloats(workspace, RUN_SYMBOLS);
    this.symbols = new PlanarQueue(allocateIntegers(workspace, RUN_SYMBOLS + 2 * steps * SPAN_SYMBOLS));
    // Silence before the first symbol, so that its pulse is whole.
    this.symbols.tail = steps * SPAN_SYMBOLS - 1;
  }

  /** Returns how many samples it wrote: fewer than `count` only when the transmitter has ended. */
  shape(output: Placed, count: number, symbolsPerSample: number): number {
    const stride = this.steps * symbolsPerSample;
    let written = 0;
    while (written < count) {
      const length = Math.min(count - written, this.filter.outputsWithin(this.symbols.tail, this.position, stride));
      if (length === 0 && !this.refill()) break;
      this.filter.run(this.symbols, this.position, stride, 1 / SYMBOL_UNIT, output, written, length);
      this.position += length * stride;
      written += length;
    }
    return written;
  }

  private refill(): boolean {
    const { symbols, scratch } = this;
    if (this.runTaken === this.run.i.length) {
      if (this.ended) return false;
      const run = this.transmitter.next();
      this.ended = run === null;
      this.run = run ?? { i: new Float32Array(SPAN_SYMBOLS), q: new Float32Array(SPAN_SYMBOLS) };
      if (this.steps === 2) this.run = stagger(this.run);
      this.runTaken = 0;
    }
    symbols.head = Math.floor(this.position);
    this.position -= symbols.head;
    symbols.compact();
    const length = Math.min(RUN_SYMBOLS, this.run.i.length - this.runTaken);
    scratch.i.set(this.run.i.subarray(this.runTaken, this.runTaken + length));
    scratch.q.set(this.run.q.subarray(this.runTaken, this.runTaken + length));
    this.quantiser.round(scratch, length, SYMBOL_UNIT, symbols, symbols.tail);
    this.runTaken += length;
    symbols.tail += length;
    return true;
  }
}
