import { allocateFloats, allocateIntegers, PlanarQueue, plotPoints, type Placed } from '../../dsp/planar.js';
import type { Workspace } from '../../kernels/workspace.js';
import { CostasLoop, OUTPUT_MULTIPLE, SYMBOL_SCALE, type LoopOrder, type Oscillator } from './carrier-loop.js';
import type { CarrierEstimate } from './carrier-search.js';
import { StepAlarm } from './step-alarm.js';
import { StepSearch } from './step-search.js';

const CHUNK = OUTPUT_MULTIPLE;
/** The new carrier is looked for in this many symbols, which show it wherever the code still works. */
const WINDOW_SYMBOLS = 2048;
/** Some before the window are held too, since an alarm places a step only roughly. */
const HELD_SYMBOLS = WINDOW_SYMBOLS + 1024;

/**
 * A carrier loop that rides through steps of frequency. Its output is held back for a while. When it loses the carrier,
 * the new one is found in the held symbols, and they are tracked again from where the two carriers meet.
 */
export class StepRidingLoop {
  /** On the scale of SYMBOL_SCALE. What is unread may yet be tracked again. */
  readonly output: PlanarQueue<Int16Array>;
  private readonly loop: CostasLoop;
  private readonly alarm = new StepAlarm();
  private readonly search: StepSearch;
  /** What each value of `output` was made from, at the same place. */
  private readonly input: PlanarQueue;
  private readonly memory: Uint8Array;
  private readonly coasted: Placed<Int16Array>;
  private readonly windowChunks: number;
  private readonly heldChunks: number;
  /** The loop at the start of each chunk that is held. */
  private checkpoints: CarrierEstimate[] = [];
  private lastTurnsPerSymbol = 0;

  constructor(
    workspace: Workspace,
    private readonly symbols: PlanarQueue,
    private readonly oscillator: Oscillator,
    private readonly order: LoopOrder,
    bandwidth: number,
  ) {
    const chunksASymbol = (order === 'staggered' ? 2 : 1) / CHUNK;
    this.windowChunks = WINDOW_SYMBOLS * chunksASymbol;
    this.heldChunks = HELD_SYMBOLS * chunksASymbol;
    const held = this.heldChunks * CHUNK;
    this.loop = new CostasLoop(workspace, oscillator, order, bandwidth);
    this.search = new StepSearch(workspace, order === 4 ? 4 : 2, this.windowChunks * CHUNK, held);
    this.input = new PlanarQueue(allocateFloats(workspace, symbols.i.length + 4 * held));
    this.output = new PlanarQueue(allocateIntegers(workspace, this.input.i.length));
    this.memory = new Uint8Array(this.input.i.buffer);
    this.coasted = allocateIntegers(workspace, held);
  }

  /** For a carrier that has just been found. */
  start(): void {
    this.loop.restart();
    this.alarm.clear();
    this.input.clear();
    this.output.clear();
    this.checkpoints = [];
    this.lastTurnsPerSymbol = this.oscillator.turnsPerSymbol;
  }

  /** Derotates the waiting symbols to the tail of `output`, and returns how many: a multiple of 256 unless `draining`. */
  track(draining: boolean): number {
    const { symbols, input, output } = this;
    const count = draining ? symbols.length : symbols.length - (symbols.length % CHUNK);
    input.head = output.head;
    this.followMixer();
    if (input.tail + count > input.i.length) for (const queue of [input, output]) queue.compact();
    this.memory.copyWithin(input.iAt(input.tail), symbols.iAt(symbols.head), symbols.iAt(symbols.head + count));
    this.memory.copyWithin(input.qAt(input.tail), symbols.qAt(symbols.head), symbols.qAt(symbols.head + count));
    symbols.head += count;
    input.tail += count;
    while (output.tail + CHUNK <= input.tail) {
      this.trackChunk();
      this.watch();
    }
    if (output.tail < input.tail) this.loop.run(input, output.tail, input.tail - output.tail, output, output.tail);
    output.tail = input.tail;
    this.loop.adapt();
    this.lastTurnsPerSymbol = this.oscillator.turnsPerSymbol;
    return count;
  }

  /** How many values at the head of `output` are to be read now. With `all`, none is held back. */
  release(all: boolean): number {
    if (all) this.checkpoints = [];
    return this.output.length - this.checkpoints.length * CHUNK;
  }

  recentPoints(): number[] {
    const { output } = this;
    if (this.order !== 'staggered') return plotPoints(output, output.tail, SYMBOL_SCALE);
    const rail = (first: number): Int16Array =>
      output.i.subarray(output.head, output.tail).filter((_, n) => n % 2 === first);
    return plotPoints({ i: rail(0), q: rail(1) }, output.length >> 1, SYMBOL_SCALE);
  }

  /** When the mixer has taken over some of the frequency, what is held is turned to match. */
  private followMixer(): void {
    const { input, checkpoints } = this;
    const turns = this.oscillator.turnsPerSymbol - this.lastTurnsPerSymbol;
    if (turns === 0) return;
    input.turn(-turns * input.length, turns);
    checkpoints.forEach((checkpoint, n) => {
      checkpoint.phaseTurns -= turns * (checkpoints.length - n) * CHUNK;
      checkpoint.turnsPerSymbol += turns;
    });
  }

  private trackChunk(): void {
    const { loop, output, checkpoints } = this;
    const { phaseTurns, turnsPerSymbol } = this.oscillator;
    if (checkpoints.push({ phaseTurns, turnsPerSymbol }) > this.heldChunks) checkpoints.shift();
    loop.run(this.input, output.tail, CHUNK, output, output.tail);
    output.tail += CHUNK;
  }

  private watch(): void {
    const { alarm, output } = this;
    const sum = this.search.sumOf(output, output.tail - CHUNK, CHUNK);
    alarm.observe(sum[0], sum[1]);
    if ((alarm.chunksSinceOnset ?? 0) < this.windowChunks || this.checkpoints.length < this.windowChunks) return;
    alarm.rearm();
    this.mendStep();
  }

  private mendStep(): void {
    const { loop, alarm, input, output, coasted, checkpoints, oscillator } = this;
    const [old, count, end] = [checkpoints[0], checkpoints.length * CHUNK, output.tail];
    const first = end - count;
    loop.coast(input, first, count, old, coasted);
    const leadTurnsAt = (at: number): number => {
      const { phaseTurns, turnsPerSymbol } = checkpoints[Math.floor(at / CHUNK)];
      return phaseTurns + turnsPerSymbol * (at % CHUNK) - (old.phaseTurns + old.turnsPerSymbol * at);
    };
    const tracked = { output, first, count, leadTurnsAt, level: alarm.mean / CHUNK, llrScale: alarm.llrScale };
    const step = this.search.find(coasted, tracked);
    if (!step) return;

    const turnsPerSymbol = old.turnsPerSymbol + step.turnsPerSymbol;
    const phaseTurns = old.phaseTurns + old.turnsPerSymbol * step.at + step.phaseTurns;
    const chunks = Math.floor(step.at / CHUNK) + 1;
    const rest = chunks * CHUNK - step.at;
    loop.coast(input, first + step.at, rest, { phaseTurns, turnsPerSymbol }, output, first + step.at);
    oscillator.set({ phaseTurns: phaseTurns + rest * turnsPerSymbol, turnsPerSymbol });
    checkpoints.length = chunks;
    for (output.tail = first + chunks * CHUNK; output.tail < end;) this.trackChunk();
  }
}
