import type { SoftConsumer, SoftRun } from '../../demod/windowed/demodulator.js';
import { BitStream, LOOK_BACK, type Span } from './bit-stream.js';
import { FLAG_BITS, MOST_FRAME_BITS } from './hdlc.js';
import type { Ax25Options } from './options.js';

export interface HeardFrame {
  bytes: Uint8Array;
  scrambled: boolean;
  /** Symbols that had to be turned over. */
  repaired: number;
  /** When its opening flag began. */
  seconds: number;
  endSeconds: number;
}

export interface FrameListener {
  heard(frame: HeardFrame): void;
  /** A frame had callsigns and both flags, but could not be made to check. */
  damaged(): void;
}

/** Without callsigns, only the check speaks for a frame, so its symbols must be clean: noise reads as over 0.1. */
const MOST_DOUBT_A_SYMBOL = 0.02;
/** Hypotheses may place one frame this many symbols apart. */
const SAME_PLACE = 2 * FLAG_BITS;
/** A frame of the standard's greatest length. */
const PATIENCE_SYMBOLS = 3000;
const KEPT_SYMBOLS = MOST_FRAME_BITS + 2 * LOOK_BACK;

/** Finds frames in every lane, scrambled and not, and gives each frame once, in the order that they were sent. */
export class Deframer implements SoftConsumer {
  private readonly lanes: Float32Array[];
  private readonly streams: BitStream[];
  private length = LOOK_BACK;
  /** Where the last frame that was given ended. */
  private heardUntil = -Infinity;
  /** Where a damaged one ended. It is counted once no other lane can make a frame of it. */
  private damagedUntil: number | null = null;

  constructor(
    private readonly options: Ax25Options,
    private readonly symbolRate: number,
    size: { lanes: number; mostValues: number },
    private readonly listener: FrameListener,
  ) {
    const scramblings = { auto: [true, false], g3ruh: [true], none: [false] }[options.scrambler];
    this.lanes = Array.from({ length: size.lanes }, () => new Float32Array(2 * KEPT_SYMBOLS + size.mostValues));
    this.streams = this.lanes.flatMap((soft) => scramblings.map((scrambled) => new BitStream(soft, scrambled)));
  }

  push({ lanes, count, seconds }: SoftRun): void {
    if (this.length + count + LOOK_BACK > this.lanes[0].length) this.shift(this.length - KEPT_SYMBOLS);
    const start = this.length;
    const secondsAt = (symbol: number): number => Math.max(0, seconds + (symbol - start) / this.symbolRate);
    this.lanes.forEach((soft, lane) => soft.set(lanes[lane].subarray(0, count), start));
    this.length += count;
    const spans: Span[] = [];
    for (const stream of this.streams) stream.advance(start, this.length, spans);
    spans.sort((a, b) => a.to - b.to);
    // Two frames cannot end in one place, so the spans that do are readings of one.
    while (spans.length > 0) {
      const later = spans.findIndex(({ to }) => to > spans[0].to + SAME_PLACE);
      const readings = spans.splice(0, later < 0 ? spans.length : later);
      if (readings[0].to > this.heardUntil + SAME_PLACE) this.judge(readings, spans, secondsAt);
    }
    this.countDamagedBefore(this.length - PATIENCE_SYMBOLS);
  }

  end(): void {
    for (const stream of this.streams) stream.forget();
    this.countDamagedBefore(Infinity);
  }

  private countDamagedBefore(symbol: number): void {
    if (this.damagedUntil === null || this.damagedUntil > symbol + SAME_PLACE) return;
    this.damagedUntil = null;
    this.listener.damaged();
  }

  private shift(count: number): void {
    for (const soft of this.lanes) soft.copyWithin(0, count);
    for (const stream of this.streams) stream.shift(count);
    this.length -= count;
    this.heardUntil -= count;
    if (this.damagedUntil !== null) this.damagedUntil -= count;
  }

  /** A good frame, read with the wrong scrambling, is clean random bits, and those pass the check now and then. */
  private liesInAnotherFrame({ stream, from, to }: Span, others: Span[]): boolean {
    const rivals = this.streams.filter(({ scrambled }) => scrambled !== stream.scrambled);
    const starts = [
      ...others.filter((span) => span.addressed && rivals.includes(span.stream)).map((span) => span.from),
      ...rivals.map((rival) => rival.openFrameStart(this.length)),
    ];
    return from < this.heardUntil - SAME_PLACE || Math.min(...starts) < to - SAME_PLACE;
  }

  private judge(readings: Span[], later: Span[], secondsAt: (symbol: number) => number): void {
    const give = ({ stream, from, to }: Span, bytes: Uint8Array, repaired: number): void => {
      this.countDamagedBefore(from);
      this.damagedUntil = null;
      this.heardUntil = to;
      const { scrambled } = stream;
      this.listener.heard({ bytes, scrambled, repaired, seconds: secondsAt(from), endSeconds: secondsAt(to) });
    };
    const ranked = readings
      .map((span) => ({ span, doubt: span.stream.doubtOf(span) / (span.to - span.from) }))
      .sort((a, b) => a.doubt - b.doubt);
    for (const { span, doubt } of ranked) {
      if (!span.frame) continue;
      if (span.addressed || (doubt < MOST_DOUBT_A_SYMBOL && !this.liesInAnotherFrame(span, [...readings, ...later])))
        return give(span, span.frame.bytes, 0);
    }
    // Each try is a chance for a wrong frame to pass, so only one reading gets them.
    const { span } = ranked.find((reading) => reading.span.addressed) ?? ranked[0];
    if (span.from < this.heardUntil - SAME_PLACE) return;
    const frame = span.stream.repair(span, this.options.repair.tries);
    if (frame) return give(span, frame.bytes, frame.repaired);
    if (!span.addressed) return;
    this.countDamagedBefore(span.from);
    this.damagedUntil = span.to;
  }
}
