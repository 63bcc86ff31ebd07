import { hasPlausibleAddresses } from './fields.js';
import { FLAG, FLAG_BITS, lagsOf, LEAST_FRAME_BITS, MOST_FRAME_BITS, Unstuffer, type CheckedFrame } from './hdlc.js';
import { likelyErrors, logChanceOfNoError } from './repair.js';

/** What lies between two flags, with both. */
export interface Span {
  stream: BitStream;
  from: number;
  to: number;
  /** Null if the check failed. */
  frame: CheckedFrame | null;
  /** Whether it starts with two callsigns, as far as can be read. */
  addressed: boolean;
}

/** The furthest that a bit depends on the symbols before it, and more. */
export const LOOK_BACK = 32;
/** Two addresses, with room for stuffing. */
const ADDRESS_BITS = 128;

/** The bits of one lane of soft decisions, taken as scrambled or as not, and the spans between their flags. */
export class BitStream {
  private readonly bits: Uint8Array;
  private readonly lags: number[];
  private readonly unstuffer = new Unstuffer();
  private recent = 0;
  /** Where the last flag starts. */
  private lastFlag = -Infinity;
  /** The opening flag of a frame that the last flag failed to close: that flag may be an error within it. */
  private unclosed = -Infinity;

  constructor(
    private readonly soft: Float32Array,
    readonly scrambled: boolean,
  ) {
    this.bits = new Uint8Array(soft.length);
    this.lags = lagsOf(scrambled);
  }

  /** Reads the new soft decisions, and adds the spans that end in them to `spans`. */
  advance(from: number, to: number, spans: Span[]): void {
    const { soft, bits, lags } = this;
    for (let n = from; n < to; n++) {
      let bit = 1;
      for (let k = 0; k < lags.length; k++) bit ^= Number(soft[n - lags[k]] < 0);
      bits[n] = bit;
      this.recent = (this.recent >> 1) | (bit << 7);
      if (this.recent === FLAG) this.closeSpan(n + 1, spans);
    }
  }

  /** The soft decisions have moved this far towards the front. */
  shift(count: number): void {
    this.bits.copyWithin(0, count);
    this.lastFlag -= count;
    this.unclosed -= count;
  }

  forget(): void {
    this.lastFlag = this.unclosed = -Infinity;
  }

  /** Where a frame with callsigns began that is still not closed at `end`, or Infinity. */
  openFrameStart(end: number): number {
    const length = end - this.lastFlag;
    const open = length > FLAG_BITS + ADDRESS_BITS && length <= MOST_FRAME_BITS;
    return open && this.startsWithAddresses(this.lastFlag) ? this.lastFlag : Infinity;
  }

  /** How many wrong symbols a span is likely to hold. */
  doubtOf({ from, to }: Span): number {
    return -logChanceOfNoError(this.soft, from, to);
  }

  /** Turns the weakest symbols over, until a frame checks and has callsigns. */
  repair({ from, to }: Span, tries: number): (CheckedFrame & { repaired: number }) | null {
    const toggle = (symbols: number[]): void => {
      for (const symbol of symbols) for (const lag of this.lags) this.bits[symbol + lag] ^= 1;
    };
    // An error may have made the opening flag out of nothing, so the one before it is read too.
    const start = from - FLAG_BITS;
    for (const symbols of likelyErrors(this.soft, from - Math.max(...this.lags), to, tries)) {
      toggle(symbols);
      const frame = this.unstuffer.find(this.bits, start, to);
      toggle(symbols);
      if (frame && hasPlausibleAddresses(frame.bytes)) return { ...frame, repaired: symbols.length };
    }
    return null;
  }

  private closeSpan(to: number, spans: Span[]): void {
    const { lastFlag: from, unclosed, unstuffer, bits } = this;
    this.lastFlag = to - FLAG_BITS;
    this.unclosed = -Infinity;
    if (to - from > MOST_FRAME_BITS) return;
    const long = to - from >= LEAST_FRAME_BITS + 2 * FLAG_BITS;
    const frame = long ? unstuffer.find(bits, from, to) : null;
    const addressed = to - from > ADDRESS_BITS && this.startsWithAddresses(from);
    if (!frame && addressed) this.unclosed = from;
    if (!frame && !addressed && to - unclosed <= MOST_FRAME_BITS && to - from > 2 * FLAG_BITS)
      spans.push({ stream: this, from: unclosed, to, frame, addressed: false });
    else if (long) spans.push({ stream: this, from, to, frame, addressed });
  }

  private startsWithAddresses(flag: number): boolean {
    const { unstuffer } = this;
    unstuffer.bytes.fill(0, 0, ADDRESS_BITS / 8);
    unstuffer.find(this.bits, flag, flag + FLAG_BITS + ADDRESS_BITS);
    return hasPlausibleAddresses(unstuffer.bytes);
  }
}
