import { PowerLawSearch } from '../../demod/tracking/carrier-search.js';
import type { TrackingDemodulator } from '../../demod/tracking/demodulator.js';
import { FalseLockCheck } from '../../demod/tracking/false-lock-check.js';
import type { ReceiverContext } from '../../mode.js';
import { SyncProtection } from '../../sync/protection.js';
import { CarrierTracker, GROUP_BLOCKS, LONGEST_RUN } from './carrier-tracker.js';
import {
  BLOCK_DATA_SYMBOLS,
  BLOCK_SYMBOLS,
  BLOCKS,
  DATA_SYMBOLS,
  FRAME_SYMBOLS,
  HEADER_SYMBOLS,
  W1,
  W1_START,
  W2,
  W2_START,
} from './format.js';
import type { IsdbOptions } from './options.js';
import { PilotSearch } from './pilot-search.js';
import { SuperframeGatherer, type SuperframeListener } from './superframe-gatherer.js';
import { FourDemappers, FrameCapture } from './word-search.js';

const GROUPS = BLOCKS / GROUP_BLOCKS;
const GROUP_SYMBOLS = GROUP_BLOCKS * BLOCK_SYMBOLS;
/** A capture reaches back this far at the most, and is checked on this many symbols. */
const CAPTURE_SYMBOLS = FRAME_SYMBOLS + HEADER_SYMBOLS;
/** The most symbols that the framer leaves in the queue. */
export const SYMBOLS_KEPT = 3 * CAPTURE_SYMBOLS;
/** With no frame in this many frames' worth of symbols, the demodulator starts over. */
const ACQUISITION_TIMEOUT_FRAMES = 10;
/** Sync words that come while the pilots spin mean that the carrier has jumped, and the pilots are searched again. */
const SPINNING_FRAMES = 2;
/** Pilots cannot tell carriers a whole turn a block apart. The header, which has no gaps, can. */
const FALSE_LOCK_TURNS = 0.5 / BLOCK_SYMBOLS;
const HEADERS_BETWEEN_CHECKS = 3;

/** Finds and holds the frames in the demodulator's symbols, and hands them on at their absolute phase. */
export class Framer {
  readonly sync: SyncProtection;
  readonly superframes: SuperframeGatherer;
  readonly carrier: CarrierTracker;
  /** Pairs of words that met the capture rule, and those of them that the pilots showed to be chance. */
  readonly captures = { total: 0, false: 0 };

  private readonly capture: FrameCapture;
  private readonly demappers: FourDemappers;
  private readonly pilots = new PilotSearch();
  private readonly falseLock = new FalseLockCheck(
    new PowerLawSearch(2, 256),
    HEADER_SYMBOLS,
    FALSE_LOCK_TURNS,
    HEADERS_BETWEEN_CHECKS,
  );
  /** While searching: where the head of the queue and a captured header lie, in the capture's count. */
  private headPosition = 0;
  private captured: number | null = null;
  /** The frame's next group; GROUPS when a header comes next. */
  private group = GROUPS;
  private spinningFrames = 0;

  constructor(
    context: ReceiverContext,
    options: IsdbOptions,
    private readonly demodulator: TrackingDemodulator,
    listener: SuperframeListener,
  ) {
    this.sync = new SyncProtection(options.frameSync, context.sink);
    this.superframes = new SuperframeGatherer(context, options, this.sync, listener);
    this.carrier = new CarrierTracker(context, options, demodulator.symbols, demodulator.oscillator);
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
    this.demodulator.searchAgain(true);
  }

  private dropFrames(seconds: number): void {
    this.superframes.abandon(seconds);
    this.carrier.phase.reset();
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
    if (count === 0) return false;
    carrier.peek(scanned, count);
    this.captured = capture.scan(carrier.run, count);
    return true;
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
    this.carrier.start(estimate, this.demodulator.signalShare);
    this.spinningFrames = 0;
    this.falseLock.clear();
    this.sync.found(this.demodulator.headSeconds);
    this.takeHeader();
    return true;
  }

  private follow(): boolean {
    const { demodulator, carrier } = this;
    const { symbols, oscillator } = demodulator;
    if (symbols.length < (this.group === GROUPS ? HEADER_SYMBOLS : GROUP_SYMBOLS)) return false;
    if (this.group < GROUPS) {
      carrier.takeGroup(
        this.group,
        this.superframes.superframe.data,
        this.superframes.frame * DATA_SYMBOLS + this.group * GROUP_BLOCKS * BLOCK_DATA_SYMBOLS,
        demodulator.headSeconds,
      );
      this.group++;
      return true;
    }
    if (this.spinningFrames >= SPINNING_FRAMES) return this.findPilotsAgain();
    carrier.peek(0, HEADER_SYMBOLS);
    const hit = this.demappers.findsAt(carrier.run, W1_START, W1) || this.demappers.findsAt(carrier.run, W2_START, W2);
    const wasLocked = this.sync.locked;
    this.sync.expect(hit, demodulator.headSeconds);
    this.spinningFrames = hit && !carrier.locked ? this.spinningFrames + 1 : 0;
    if (this.sync.state !== 'search') {
      this.takeHeader(hit);
      if (this.falseLock.findsCarrierElsewhere(symbols, HEADER_SYMBOLS, oscillator.turnsPerSymbol))
        this.lose('the carrier has moved');
    } else if (wasLocked) {
      this.lose('');
    } else {
      // The pilots vouched for the clock and the carrier, so only the frame is looked for again.
      this.dropFrames(demodulator.headSeconds);
      this.start();
    }
    return true;
  }

  /** Only the carrier is in doubt, so the frame sync stays, and its counter goes on deciding. */
  private findPilotsAgain(): boolean {
    const { symbols, oscillator } = this.demodulator;
    if (symbols.length < CAPTURE_SYMBOLS) return false;
    const estimate = this.pilots.find(symbols, symbols.head, oscillator.turnsPerSymbol);
    if (estimate) this.carrier.start(estimate, this.demodulator.signalShare);
    this.spinningFrames = 0;
    return true;
  }

  private lose(reason: string): void {
    this.superframes.countLost();
    this.abandon(this.demodulator.headSeconds, reason);
  }

  private takeHeader(hit = true): void {
    const { demodulator, carrier } = this;
    const seconds = demodulator.headSeconds;
    carrier.peek(0, HEADER_SYMBOLS);
    carrier.wordRotation = this.demappers.rotationOf(carrier.run) ?? carrier.wordRotation;
    const marked = carrier.takeHeader(seconds, demodulator.signalShare);
    this.group = 0;
    this.superframes.takeHeader(carrier.run.i.subarray(0, HEADER_SYMBOLS), hit ? marked : null, seconds);
  }

  /** The input may end with a superframe, or a few symbols short of it, which the codes can make up for. */
  private finishSuperframe(): void {
    const { symbols, headSeconds } = this.demodulator;
    if (!this.superframes.inLastFrame || this.group < GROUPS - 1) return;
    if (this.group < GROUPS) {
      for (const rail of [symbols.i, symbols.q]) rail.fill(0, symbols.tail, symbols.head + GROUP_SYMBOLS);
      symbols.tail = symbols.head + GROUP_SYMBOLS;
      this.follow();
    }
    this.superframes.deliver(new Int16Array(HEADER_SYMBOLS), headSeconds);
  }
}
