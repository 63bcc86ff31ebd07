import type { TrackingDemodulator } from '../../demod/tracking/demodulator.js';
import type { ReceiverContext } from '../../mode.js';
import { SyncProtection } from '../../sync/protection.js';
import { CarrierTracker, GROUP_BLOCKS, LONGEST_RUN } from './carrier-tracker.js';
import {
  BLOCK_DATA_SYMBOLS,
  BLOCK_SYMBOLS,
  BLOCKS,
  DATA_SYMBOLS,
  FRAME_SYMBOLS,
  FRAMES,
  HEADER_SYMBOLS,
  W1,
  W1_START,
  W2,
  W2_START,
} from './format.js';
import { headerStandsStill } from './header-search.js';
import type { IsdbOptions } from './options.js';
import { PilotSearch } from './pilot-search.js';
import { allocateSuperframe, type Superframe } from './superframe.js';
import { FourDemappers, FrameCapture } from './word-search.js';

const GROUPS = BLOCKS / GROUP_BLOCKS;
const GROUP_SYMBOLS = GROUP_BLOCKS * BLOCK_SYMBOLS;
/** A capture reaches back this far at the most, and is checked on this many symbols. */
const CAPTURE_SYMBOLS = FRAME_SYMBOLS + HEADER_SYMBOLS;
/** The most symbols that the framer leaves in the queue. */
export const SYMBOLS_KEPT = 3 * CAPTURE_SYMBOLS;
/** With no frame in this many frames' worth of symbols, the demodulator starts over. */
const ACQUISITION_TIMEOUT_FRAMES = 10;
/** Sync words that come while the pilots or the header spin mean that the carrier has jumped, which waiting does not cure. */
const SPINNING_FRAMES = 3;

export interface SuperframeListener {
  /** The superframe is lent. */
  push(superframe: Superframe, seconds: number): void;
  /** The superframes that follow do not continue those before. */
  interrupt(): void;
}

/** Finds the frames and the superframes in the demodulator's symbols, and gathers them at their absolute phase. */
export class Framer {
  readonly sync: SyncProtection;
  readonly superframeSync: SyncProtection;
  readonly carrier: CarrierTracker;
  readonly superframe: Superframe;
  /** Pairs of words that met the capture rule, and those of them that the pilots showed to be chance. */
  readonly captures = { total: 0, false: 0 };

  private readonly capture: FrameCapture;
  private readonly demappers: FourDemappers;
  private readonly pilots = new PilotSearch();
  /** While searching: where the head of the queue and a captured header lie, in the capture's count. */
  private headPosition = 0;
  private captured: number | null = null;
  /** The frame being read, and its next group; GROUPS when a header comes next. */
  private frame = 0;
  private group = GROUPS;
  private framesGathered = 0;
  private spinningFrames = 0;

  constructor(
    context: ReceiverContext,
    options: IsdbOptions,
    private readonly demodulator: TrackingDemodulator,
    private readonly listener: SuperframeListener,
  ) {
    this.sync = new SyncProtection(options.frameSync, context.sink);
    this.superframeSync = new SyncProtection(options.superframeSync, context.sink, {
      title: 'Superframe sync',
      acquired: 'superframe-locked',
      lost: 'superframe-lost',
    });
    this.carrier = new CarrierTracker(context, options, demodulator.symbols, demodulator.oscillator);
    this.superframe = allocateSuperframe(context.workspace);
    this.capture = new FrameCapture(options.frameSync);
    this.demappers = new FourDemappers(options.frameSync);
  }

  /** For symbols that do not continue those before. */
  start(): void {
    this.capture.clear();
    this.headPosition = 0;
    this.captured = null;
  }

  consume(draining: boolean): void {
    const { demodulator } = this;
    while (demodulator.tracking && (this.sync.state === 'search' ? this.search() : this.follow()));
    if (draining) this.finishSuperframe();
  }

  /** Gives up all sync, and has the demodulator search again. */
  abandon(seconds: number, reason: string): void {
    this.sync.abandon(seconds, reason);
    this.dropFrames(seconds);
    this.demodulator.searchAgain();
  }

  private dropFrames(seconds: number): void {
    this.superframeSync.abandon(seconds, 'there is no frame sync');
    this.carrier.phase.reset();
    this.framesGathered = 0;
    this.listener.interrupt();
  }

  /** Like `follow`, it does one step, and returns false if it needs more symbols. */
  private search(): boolean {
    const { capture, carrier } = this;
    const { symbols } = this.demodulator;
    if (this.captured !== null) return this.checkCapture(this.captured - this.headPosition);
    if (capture.position > ACQUISITION_TIMEOUT_FRAMES * FRAME_SYMBOLS) {
      this.demodulator.giveUp();
      return false;
    }
    // The queue is shortened in large steps, since each one moves all that is left.
    if (capture.position - this.headPosition > 2 * CAPTURE_SYMBOLS) {
      carrier.skip(CAPTURE_SYMBOLS);
      this.headPosition += CAPTURE_SYMBOLS;
    }
    const scanned = capture.position - this.headPosition;
    const count = Math.min(LONGEST_RUN, symbols.length - scanned);
    carrier.peek(scanned, count);
    this.captured = capture.scan(carrier.run, count);
    return count > 0;
  }

  private checkCapture(offset: number): boolean {
    const { symbols, oscillator } = this.demodulator;
    if (symbols.length < offset + CAPTURE_SYMBOLS) return false;
    const estimate = this.pilots.find(symbols, symbols.head + offset, oscillator.turnsPerSymbol);
    this.captured = null;
    this.captures.total++;
    this.captures.false += Number(estimate === null);
    if (estimate === null) return true;
    this.carrier.skip(offset);
    this.carrier.start(estimate);
    this.spinningFrames = 0;
    this.sync.found(this.demodulator.headSeconds);
    this.takeHeader();
    return true;
  }

  private follow(): boolean {
    const { demodulator, carrier } = this;
    if (demodulator.symbols.length < (this.group === GROUPS ? HEADER_SYMBOLS : GROUP_SYMBOLS)) return false;
    if (this.group < GROUPS) {
      carrier.takeGroup(
        this.group,
        this.superframe.data,
        this.frame * DATA_SYMBOLS + this.group * GROUP_BLOCKS * BLOCK_DATA_SYMBOLS,
        demodulator.headSeconds,
      );
      this.group++;
      return true;
    }
    carrier.peek(0, HEADER_SYMBOLS);
    const hit = this.demappers.findsAt(carrier.run, W1_START, W1) || this.demappers.findsAt(carrier.run, W2_START, W2);
    const wasLocked = this.sync.locked;
    this.sync.expect(hit, demodulator.headSeconds);
    this.spinningFrames = hit && !(carrier.locked && headerStandsStill(carrier.run)) ? this.spinningFrames + 1 : 0;
    if (this.sync.state !== 'search' && this.spinningFrames < SPINNING_FRAMES) {
      this.takeHeader(hit);
    } else if (wasLocked) {
      this.abandon(demodulator.headSeconds, 'the carrier has moved');
    } else {
      // The pilots vouched for the clock and the carrier, so only the frame is looked for again.
      this.sync.abandon(demodulator.headSeconds, '');
      this.dropFrames(demodulator.headSeconds);
      this.start();
    }
    return true;
  }

  private takeHeader(hit = true): void {
    const { demodulator, carrier, superframe } = this;
    const seconds = demodulator.headSeconds;
    const marked = carrier.takeHeader(seconds, demodulator.clock.meter.signalShare);
    const header = carrier.run.i.subarray(0, HEADER_SYMBOLS);
    this.group = 0;
    this.frame = (this.frame + 1) % FRAMES;
    if (this.framesGathered === FRAMES) this.deliver(header, seconds);
    if (hit) this.placeFrame(marked, seconds);
    if (this.superframeSync.state === 'search' || this.frame !== this.framesGathered) return;
    superframe.headers.set(header, this.frame * HEADER_SYMBOLS);
    this.framesGathered++;
  }

  /** W2 marks the first frame. Only frames that are marked, or should be, count for or against the sync. */
  private placeFrame(marked: boolean, seconds: number): void {
    const { superframeSync } = this;
    if (superframeSync.state !== 'search' && (marked || this.frame === 0))
      superframeSync.expect(marked && this.frame === 0, seconds);
    if (superframeSync.state !== 'search') return;
    this.framesGathered = 0;
    if (!marked) return;
    this.frame = 0;
    this.listener.interrupt();
    superframeSync.found(seconds);
  }

  private deliver(nextHeader: ArrayLike<number>, seconds: number): void {
    this.superframe.headers.set(nextHeader, FRAMES * HEADER_SYMBOLS);
    this.framesGathered = 0;
    if (this.sync.locked && this.superframeSync.locked) this.listener.push(this.superframe, seconds);
  }

  /** The input may end with a superframe, or a few symbols short of it, which the codes can make up for. */
  private finishSuperframe(): void {
    const { symbols, headSeconds } = this.demodulator;
    if (this.framesGathered < FRAMES || this.group < GROUPS - 1) return;
    if (this.group < GROUPS) {
      for (const rail of [symbols.i, symbols.q]) rail.fill(0, symbols.tail, symbols.head + GROUP_SYMBOLS);
      symbols.tail = symbols.head + GROUP_SYMBOLS;
      this.follow();
    }
    this.deliver(new Int16Array(HEADER_SYMBOLS), headSeconds);
  }
}
