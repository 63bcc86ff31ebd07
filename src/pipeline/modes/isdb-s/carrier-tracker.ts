import { Average } from '../../dsp/average.js';
import type { Oscillator } from '../../demod/tracking/carrier-loop.js';
import type { CarrierEstimate } from '../../demod/tracking/carrier-search.js';
import { allocateIntegers, type Placed, type PlanarQueue } from '../../dsp/planar.js';
import { addressOf, type Address } from '../../kernels/workspace.js';
import type { ReceiverContext } from '../../mode.js';
import { AbsolutePhase } from '../../sync/absolute-phase.js';
import {
  BLOCK_PILOTS,
  BLOCK_SYMBOLS,
  BLOCKS,
  HEADER_SYMBOLS,
  PILOT_BITS,
  W1_SIGNS,
  W1_START,
  W2_SIGNS,
  W2_START,
  WORD_SYMBOLS,
} from './format.js';
import { LoopTuning, type Weights } from './loop-tuning.js';
import type { IsdbOptions } from './options.js';
import { PilotWatch } from './pilot-watch.js';

interface CarrierKernels {
  derotate(i: Address, q: Address, count: number, phase: number, frequency: number, outI: Address, outQ: Address): void;
  trackBlocks(
    i: Address,
    q: Address,
    blocks: number,
    loop: Address,
    rotation: number,
    signs: Address,
    pilotWeight: number,
    dataWeight: number,
    decidedSymbols: number,
    twice: boolean,
    statistics: Address,
    phaseGain: number,
    frequencyGain: number,
    outI: Address,
    outQ: Address,
    pilotI: Address,
    pilotQ: Address,
  ): void;
}

/** The pilots of this many blocks make one sync word: enough to tell eight sectors apart at 0 dB. */
export const GROUP_BLOCKS = 8;
const GROUP_PILOTS = GROUP_BLOCKS * BLOCK_PILOTS;
export const LONGEST_RUN = 256;
const SECTORS = 8;
const [W1_KIND, W2_KIND, PILOT_KIND] = [0, 1, 2];
/**
 * Tracks the carrier on the pilots and the sync words, and on the data where the C/N allows. The loop locks at any of
 * eight phases; the absolute-phase detectors say which, and that rotation is taken off as well. While they have no
 * answer, the rotation is the one that the frame's sync word gave.
 */
export class CarrierTracker {
  readonly phase: AbsolutePhase;
  /** In eighths: the axis and the sign with which W1 was last found. */
  wordRotation = 0;
  /** What `peek` and `takeHeader` gave. */
  readonly run: Placed<Int16Array>;
  private readonly kernels: CarrierKernels;
  private readonly pilotSigns: Int16Array;
  /** Known symbols with their signs taken off: all at 0° when the phase is right. */
  private readonly known: Placed<Int16Array>;
  private readonly inSector = new Average(24);
  private readonly tuning: LoopTuning;
  private readonly watch = new PilotWatch(GROUP_BLOCKS);
  private lastSector = 0;

  constructor(
    context: ReceiverContext,
    options: IsdbOptions,
    private readonly symbols: PlanarQueue,
    private readonly oscillator: Oscillator,
  ) {
    const { workspace, sink } = context;
    this.kernels = workspace.kernels('isdb-s-carrier');
    this.phase = new AbsolutePhase(SECTORS, options.absolutePhase, sink);
    this.tuning = new LoopTuning(context, options.carrier.bandwidthHz);
    this.run = allocateIntegers(workspace, GROUP_BLOCKS * BLOCK_SYMBOLS);
    this.known = allocateIntegers(workspace, GROUP_PILOTS);
    this.pilotSigns = workspace.allocate(Int16Array, PILOT_BITS.length);
    PILOT_BITS.forEach((bit, n) => (this.pilotSigns[n] = 1 - 2 * bit));
  }

  /** Whether the pilots keep arriving in the sector in use. */
  get locked(): boolean {
    return this.inSector.value > 0.5;
  }

  /**
   * The carrier is that of the header at the head of the queue. The loop first runs over that frame for trial, so that
   * it starts as wide as it must be. Which eighth the carrier lies in is left to the detectors.
   */
  start({ phaseTurns, turnsPerSymbol }: CarrierEstimate, signalShare: number): void {
    const { head } = this.symbols;
    this.tuning.start(signalShare);
    this.oscillator.set({ phaseTurns, turnsPerSymbol });
    this.skip(HEADER_SYMBOLS);
    for (let group = 0; group < BLOCKS / GROUP_BLOCKS; group++) {
      this.trackGroup(group, 0, this.tuning.weights, this.run, 0);
      this.tuning.adapt();
    }
    this.watch.clear();
    this.symbols.head = head;
    this.oscillator.set({ phaseTurns: phaseTurns % (1 / SECTORS), turnsPerSymbol });
    this.phase.reset();
    this.inSector.clear();
    this.inSector.add(1, 8);
  }

  /** Derotates symbols further down the queue into `run`, without taking them. */
  peek(offset: number, count: number, rotationTurns = 0): void {
    const { symbols, run } = this;
    const { phaseTurns, turnsPerSymbol } = this.oscillator;
    const at = symbols.head + offset;
    this.kernels.derotate(
      symbols.iAt(at),
      symbols.qAt(at),
      count,
      phaseTurns + rotationTurns + offset * turnsPerSymbol,
      turnsPerSymbol,
      run.iAt(0),
      run.qAt(0),
    );
  }

  /** Takes symbols off the queue, with the loop coasting. */
  skip(count: number): void {
    const { phaseTurns, turnsPerSymbol } = this.oscillator;
    this.oscillator.set({ phaseTurns: (phaseTurns + count * turnsPerSymbol) % 1, turnsPerSymbol });
    this.symbols.head += count;
  }

  /** Leaves the header in `run`, at its absolute phase. Returns whether it has W2, which opens a superframe. */
  takeHeader(seconds: number, signalShare: number): boolean {
    this.tuning.follow(signalShare);
    this.peek(0, HEADER_SYMBOLS);
    const firstTurns = this.strip(W1_START, W1_SIGNS, 1);
    this.observe(WORD_SYMBOLS, firstTurns, 0, seconds, W1_KIND);
    const opensSuperframe = Math.cos(2 * Math.PI * (this.strip(W2_START, W2_SIGNS, 1) - firstTurns)) > 0;
    const secondTurns = this.strip(W2_START, W2_SIGNS, opensSuperframe ? 1 : -1);
    this.observe(WORD_SYMBOLS, secondTurns, 0, seconds, W2_KIND);

    const rotation = this.sector / SECTORS;
    this.peek(0, HEADER_SYMBOLS, rotation);
    this.skip(HEADER_SYMBOLS);
    if (this.phase.sectorOf(firstTurns) === this.sector && this.phase.sectorOf(secondTurns) === this.sector) {
      const errorTurns =
        (Math.sin(2 * Math.PI * (firstTurns - rotation)) + Math.sin(2 * Math.PI * (secondTurns - rotation))) /
        (4 * Math.PI);
      const { phaseTurns, turnsPerSymbol } = this.oscillator;
      this.oscillator.set({ phaseTurns: phaseTurns + this.tuning.headerShare * errorTurns, turnsPerSymbol });
    }
    return opensSuperframe;
  }

  /** Takes a frame's group of blocks, and writes its data from `at` on. */
  takeGroup(group: number, output: Placed<Int16Array>, at: number, seconds: number): void {
    const { sector, symbols, oscillator, watch, tuning } = this;
    const { weights, noisyPhase } = tuning;
    watch.snr = tuning.snr;
    const turns = sector / SECTORS;
    const moved = watch.findStep(symbols, group, oscillator.turnsPerSymbol);
    if (moved) {
      const phaseTurns = noisyPhase ? oscillator.phaseTurns : moved.phaseTurns - turns;
      oscillator.set({ phaseTurns, turnsPerSymbol: moved.turnsPerSymbol });
    }
    const before = { phaseTurns: oscillator.phaseTurns, turnsPerSymbol: oscillator.turnsPerSymbol };
    // After a slip the pilots would drag the loop round slowly. It is quicker to hold, and let the detectors turn it.
    // Under phase noise, though, pilots in the next sector are what the loop must follow.
    const byPilots = this.lastSector === sector || noisyPhase || moved !== null;
    this.trackGroup(group, turns, byPilots ? weights : { ...weights, pilot: 0 }, output, at);
    let errorTurns = this.angleOfKnown(GROUP_PILOTS);
    const astray = tuning.adaptive && watch.observe(errorTurns, before.turnsPerSymbol);
    if (astray && noisyPhase) {
      // The decisions have slipped to the next eighth, and would hold the loop there. The pilots have no such trap.
      symbols.head -= GROUP_BLOCKS * BLOCK_SYMBOLS;
      oscillator.set(before);
      this.trackGroup(group, turns, tuning.pilotsAlone(), output, at);
      errorTurns = this.angleOfKnown(GROUP_PILOTS);
    }
    this.tuning.adapt();
    const wrongBits = this.observe(GROUP_PILOTS, errorTurns, turns, seconds, PILOT_KIND);
    this.inSector.add(Number(this.lastSector === sector && wrongBits < GROUP_PILOTS / 3));
  }

  private trackGroup(group: number, turns: number, weights: Weights, output: Placed<Int16Array>, at: number): void {
    const { symbols, known } = this;
    this.kernels.trackBlocks(
      symbols.iAt(symbols.head),
      symbols.qAt(symbols.head),
      GROUP_BLOCKS,
      this.oscillator.address,
      turns,
      addressOf(this.pilotSigns, group * GROUP_PILOTS),
      weights.pilot,
      weights.data,
      weights.decisions,
      this.tuning.noisyPhase,
      this.tuning.bandwidth.statisticsAddress,
      weights.phaseGain,
      weights.frequencyGain,
      output.iAt(at),
      output.qAt(at),
      known.iAt(0),
      known.qAt(0),
    );
    symbols.head += GROUP_BLOCKS * BLOCK_SYMBOLS;
  }

  private get sector(): number {
    return this.phase.sector ?? this.wordRotation;
  }

  /** Puts a word of `run` into `known`, and returns its angle in turns. */
  private strip(start: number, signs: number[], polarity: number): number {
    const { run, known } = this;
    signs.forEach((sign, n) => {
      known.i[n] = polarity * sign * run.i[start + n];
      known.q[n] = polarity * sign * run.q[start + n];
    });
    return this.angleOfKnown(signs.length);
  }

  private angleOfKnown(count: number): number {
    const { i, q } = this.known;
    let [sumI, sumQ] = [0, 0];
    for (let n = 0; n < count; n++) {
      sumI += i[n];
      sumQ += q[n];
    }
    return Math.atan2(sumQ, sumI) / (2 * Math.PI);
  }

  /** Shows the word in `known`, which lies at `turns`, to the detectors, and returns its wrong bits. */
  private observe(count: number, turns: number, rotationTurns: number, seconds: number, kind: number): number {
    const { i, q } = this.known;
    const axis = (2 * Math.PI * this.phase.sectorOf(turns)) / SECTORS;
    const [cos, sin] = [Math.cos(axis), Math.sin(axis)];
    let wrongBits = 0;
    for (let n = 0; n < count; n++) wrongBits += Number(i[n] * cos + q[n] * sin <= 0);
    this.lastSector = this.phase.sectorOf(turns + rotationTurns);
    this.phase.observeAngle(turns + rotationTurns, wrongBits, seconds, kind);
    return wrongBits;
  }
}
