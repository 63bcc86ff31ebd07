import type { SoftRun } from '../../demod/windowed/demodulator.js';
import type { ReceiverContext } from '../../mode.js';
import { AbsolutePhase } from '../../sync/absolute-phase.js';
import { SyncProtection, type ProtectionOptions } from '../../sync/protection.js';
import { FrameDecoder, LEAD_VALUES, TAIL_VALUES, type CheckedFrame } from './frame-decoder.js';
import { FrameReader, SEARCH_THRESHOLD, type Attempt } from './frame-reader.js';
import { LostFrames } from './lost-frames.js';
import { orderOf, type CcsdsOptions } from './options.js';
import { correlation, HardCorrelator, hypothesesOf, type MarkerHypothesis } from './marker-hypotheses.js';
import { usesWindows } from './symbol-path.js';

export type FramerContext = Pick<ReceiverContext, 'workspace' | 'symbolRate' | 'sink'>;

export interface FrameListener {
  /** `seconds` is when its marker began. */
  frame(frame: CheckedFrame, hypothesis: MarkerHypothesis, pairing: 'even' | 'odd', seconds: number): void;
  /** A clean marker came this many soft values after the last, and no frame could be read behind it. */
  strayMarker(distance: number, seconds: number): void;
}

/** After a good frame the search goes on this far before the next marker is due, in case the clock has slipped. */
const SLIP_VALUES = 32;
/** A last frame that is cut short by up to this much is still tried. */
const CUT_VALUES = 256;
const PIECE_VALUES = 8192;

/**
 * Finds frames in soft values. It stays one frame behind, so that a marker can be judged together with its frame.
 * Wherever no good frame lies it keeps searching, even in lock, so that a slip or a new burst costs nothing more.
 */
export class Framer {
  readonly sync: SyncProtection;
  readonly phase: AbsolutePhase;
  readonly lost: LostFrames;
  readonly frameValues: number;
  /** Since the last that checked. */
  missedFrames = 0;
  private readonly protection: ProtectionOptions;
  private readonly lanes: Int8Array[];
  private readonly reader: FrameReader;
  private readonly hypotheses: MarkerHypothesis[];
  private readonly correlator: HardCorrelator;
  private readonly valueRate: number;
  /** The hypotheses of the sender that is being followed: one for each sector. */
  private followed: MarkerHypothesis[] = [];
  private followedCorrelation = 0;
  // Places in the lanes, which are always moved by an even count.
  private length = LEAD_VALUES;
  private cursor = LEAD_VALUES;
  private expected = Infinity;
  private lastStray = -Infinity;
  /** The last place at which no marker was due, and iterative decoding failed. */
  private lastIterated = -Infinity;
  /** When the value at `length` will be sent. */
  private endSeconds = 0;

  constructor(
    { workspace, symbolRate, sink }: FramerContext,
    private readonly options: CcsdsOptions,
    laneCount: number,
    private readonly listener: FrameListener,
  ) {
    const decoder = new FrameDecoder(workspace, options);
    this.frameValues = decoder.frameValues;
    this.lanes = Array.from({ length: laneCount }, () => new Int8Array(4 * (this.frameValues + PIECE_VALUES)));
    this.reader = new FrameReader(decoder, this.lanes);
    this.hypotheses = hypothesesOf(options);
    this.correlator = new HardCorrelator(this.hypotheses);
    this.protection = { ...options.frameSync };
    this.sync = new SyncProtection(this.protection, sink);
    this.phase = new AbsolutePhase(orderOf(options), options.absolutePhase, sink);
    this.lost = new LostFrames(!usesWindows(options, symbolRate));
    this.valueRate = (symbolRate * orderOf(options)) / 2;
  }

  push({ lanes, count, seconds }: SoftRun<Int8Array>): void {
    for (let done = 0; done < count; done += PIECE_VALUES) {
      const end = Math.min(count, done + PIECE_VALUES);
      this.makeRoom();
      this.lanes.forEach((soft, lane) => soft.set(lanes[lane].subarray(done, end), this.length));
      this.length += end - done;
      this.endSeconds = seconds + end / this.valueRate;
      this.advance(this.length - this.frameValues - TAIL_VALUES);
    }
  }

  /** Decodes what is held. What is pushed next does not continue it. */
  flush(): void {
    this.makeRoom();
    for (const soft of this.lanes) soft.fill(0, this.length);
    this.advance(this.length - this.frameValues + CUT_VALUES);
    for (const soft of this.lanes) soft.fill(0, 0, LEAD_VALUES);
    this.length = this.cursor = LEAD_VALUES;
    this.expected = Infinity;
    this.lastStray = this.lastIterated = -Infinity;
    this.lost.endRun();
  }

  /** `reason` completes "Frame sync lost: …". */
  abandon(seconds: number, reason: string): void {
    this.sync.abandon(seconds, reason);
    this.phase.reset();
    this.lost.endRun();
    this.missedFrames = 0;
    this.expected = Infinity;
  }

  private makeRoom(): void {
    if (this.length + PIECE_VALUES <= this.lanes[0].length) return;
    const count = (Math.min(this.cursor, this.length) - LEAD_VALUES) & ~1;
    for (const soft of this.lanes) soft.copyWithin(0, count, this.length);
    this.length -= count;
    this.cursor -= count;
    this.expected -= count;
    this.lastStray -= count;
    this.lastIterated -= count;
  }

  private secondsAt(position: number): number {
    return Math.max(0, this.endSeconds - (this.length - Math.min(position, this.length)) / this.valueRate);
  }

  /** Deals with every place up to `last` where a marker may start. */
  private advance(last: number): void {
    while (this.cursor <= last) {
      const position = this.correlator.next(this.lanes[0], this.cursor, Math.min(last + 1, this.expected));
      this.cursor = Math.min(position, last) + 1;
      if (position > last) return;
      if (position === this.expected) this.checkExpected(position);
      else this.tryUnexpected(position);
    }
  }

  private checkExpected(position: number): void {
    const { sync, followed, options } = this;
    const seconds = this.secondsAt(position + this.frameValues);
    const decided = followed.find(({ sector }) => sector === this.phase.sector);
    const attempt = this.reader.read(position, followed, true, decided);
    const allowed = sync.locked ? options.frameSync.lockedMaxErrors : options.frameSync.maxErrors;
    const hit = attempt !== null && (attempt.frame !== null || attempt.markerErrors <= allowed);
    this.protection.backward = attempt?.frame ? 0 : options.frameSync.backward;
    if (sync.locked && !hit) this.lost.missedMarker();
    sync.expect(hit, seconds);
    if (sync.state === 'search') return this.abandon(seconds, '');
    if (sync.locked && hit) this.lost.foundMarker(attempt.frame !== null);
    this.settle(position, attempt);
  }

  private tryUnexpected(position: number): void {
    const { sync, options, hypotheses } = this;
    const pairing = options.modulation === 'qpsk' ? 'even' : options.pairing;
    if (pairing !== 'auto' && pairing !== pairingAt(position)) return;
    if (!hypotheses.some((hypothesis) => correlation(this.lanes[0], position, hypothesis) >= SEARCH_THRESHOLD)) return;
    // However many false markers come, they get one iterative decoding in the time of a frame.
    const iterate = position - this.lastIterated >= this.frameValues;
    const attempt = this.reader.read(position, hypotheses, iterate);
    if (iterate && !attempt?.frame) this.lastIterated = position;
    if (!attempt) return;
    const seconds = this.secondsAt(position + this.frameValues);
    if (!attempt.frame) {
      if (attempt.markerErrors > options.frameSync.maxErrors) return;
      if (attempt.markerErrors === 0) {
        this.listener.strayMarker(position - this.lastStray, seconds);
        this.lastStray = position;
      }
      if (sync.locked || (sync.state === 'verify' && attempt.correlation <= this.followedCorrelation)) return;
    }
    this.lost.endRun(this.expected - position > this.frameValues / 2);
    const { variant, mirrored } = attempt.hypothesis;
    this.followed = hypotheses.filter(
      (hypothesis) => hypothesis.variant === variant && hypothesis.mirrored === mirrored,
    );
    this.followedCorrelation = attempt.correlation;
    // A frame that checks is better proof than any run of markers, and a burst may hold only one.
    this.protection.backward = attempt.frame ? 0 : options.frameSync.backward;
    if (sync.locked) sync.expect(true, seconds);
    else sync.found(seconds);
    this.settle(position, attempt);
  }

  /** Takes a place as the start of a frame, whether or not the frame could be read. */
  private settle(position: number, attempt: Attempt | null): void {
    this.expected = position + this.frameValues;
    const errors = new Array<number>(orderOf(this.options)).fill(Infinity);
    if (attempt) {
      const { hypothesis, markerErrors } = attempt;
      // NRZ-M reads the same half a turn on.
      const opposite = (hypothesis.sector + errors.length / 2) % errors.length;
      errors[hypothesis.sector] = markerErrors;
      errors[opposite] = hypothesis.variant.precoding === 'nrz-m' ? markerErrors : 32 - markerErrors;
    }
    if (this.sync.locked) this.phase.observeErrors(errors, this.secondsAt(this.expected));
    this.missedFrames = attempt?.frame ? 0 : this.missedFrames + 1;
    if (!attempt?.frame) return;
    this.cursor = this.expected - SLIP_VALUES;
    this.listener.frame(attempt.frame, attempt.hypothesis, pairingAt(position), this.secondsAt(position));
  }
}

function pairingAt(position: number): 'even' | 'odd' {
  return position & 1 ? 'odd' : 'even';
}
