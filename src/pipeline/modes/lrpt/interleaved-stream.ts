import type { PayloadSink } from '../../../common/records.js';
import { SyncProtection } from '../../sync/protection.js';
import type { FrameStream } from '../ccsds/frame-stream.js';
import { Deinterleaver, GROUP_VALUES, LONGEST_DELAY, MARKER, PERIOD_VALUES } from './interleaver.js';
import { fitMarkers, FOLDED_PERIODS, SEARCHED_VALUES, type MarkerFit } from './marker-search.js';

/** Reached at Es/N0 −7 dB, and by noise never. */
const LEAST_CORRELATION = 0.4;
/** The LLR of a value is its size times r / (1 − r²), for a correlation r. This is that factor where the code gives out. */
const FULL_WEIGHT_LLR = 1.8;
/** A new search reads this far back, so only an older silence is sure to stay one. */
const SURE_SILENCE_SECONDS = 1;
/** The markers' rate is measured over a span between these. */
const RATE_SPAN_SECONDS = { least: 1, most: 20 };

/**
 * The 80k form of LRPT: from soft values with markers to frames. Markers are counted by the time at which they come,
 * so that the count is kept through a fade, a new acquisition, or samples that were dropped.
 */
export class InterleavedStream {
  /** Of the markers, which are there 18 s before the first frame is. */
  readonly sync: SyncProtection;
  /** Stretches without markers, since the last with them. */
  missedFits = 0;
  private readonly deinterleaver: Deinterleaver;
  private readonly held = new Int8Array(SEARCHED_VALUES);
  private readonly group = new Int8Array(GROUP_VALUES);
  private readonly valueRate: number;
  private heldCount = 0;
  private groupsPerSecond: number;
  /** The last markers that were found, and those from which the rate is measured. */
  private last = { group: 0, seconds: 0 };
  private anchor = this.last;

  constructor(
    private readonly frames: FrameStream,
    symbolRate: number,
    sink: PayloadSink,
  ) {
    this.valueRate = 2 * symbolRate;
    this.groupsPerSecond = this.valueRate / PERIOD_VALUES;
    this.sync = new SyncProtection({ backward: 1, forward: 8 }, sink);
    this.deinterleaver = new Deinterleaver((values, group) => {
      const sentGroup = group - LONGEST_DELAY / GROUP_VALUES;
      const seconds = this.last.seconds + (sentGroup - this.last.group) / this.groupsPerSecond;
      // While the interleaver fills or is flushed, part of each frame lies outside the signal.
      frames.framer.lost.counting = sentGroup >= 0 && group <= this.last.group + FOLDED_PERIODS;
      frames.framer.push({ lanes: [values], count: values.length, seconds });
    });
  }

  /** `seconds` is when the first value was sent. */
  push(soft: Int8Array, count: number, seconds: number): void {
    for (let taken = 0; taken < count;) {
      const length = Math.min(count - taken, SEARCHED_VALUES - this.heldCount);
      this.held.set(soft.subarray(taken, taken + length), this.heldCount);
      taken += length;
      this.heldCount += length;
      if (this.heldCount === SEARCHED_VALUES) this.readHeld(seconds + (taken - SEARCHED_VALUES) / this.valueRate);
    }
  }

  /** What is pushed next does not continue what was. The interleaver keeps what it has. */
  interrupt(seconds: number, reason: string | null): void {
    this.heldCount = this.missedFits = 0;
    if (reason !== null) this.sync.abandon(seconds, reason);
  }

  /** Time has passed. Without a signal, the frames that are in the interleaver come out on erasures. */
  advance(seconds: number): void {
    if (this.deinterleaver.empty) return;
    this.deinterleaver.eraseUntil(this.groupAt(seconds - SURE_SILENCE_SECONDS));
    if (this.deinterleaver.empty) this.frames.end(this.last.seconds, '');
  }

  private groupAt(seconds: number): number {
    return this.last.group + Math.round((seconds - this.last.seconds) * this.groupsPerSecond);
  }

  private readHeld(heldSeconds: number): void {
    const { sync, held } = this;
    const fit = fitMarkers(held);
    const found = fit.correlation >= LEAST_CORRELATION;
    const endSeconds = heldSeconds + SEARCHED_VALUES / this.valueRate;
    if (sync.state !== 'search') sync.expect(found, endSeconds);
    else if (found) sync.found(endSeconds);
    this.missedFits = found ? 0 : this.missedFits + 1;
    if (found) this.readGroups(fit, heldSeconds + fit.start / this.valueRate);
    // The next marker is left in the middle of a period, so that the clock may slip either way.
    const used = FOLDED_PERIODS * PERIOD_VALUES + (found ? fit.start - PERIOD_VALUES / 2 : 0);
    held.copyWithin(0, used);
    this.heldCount -= used;
  }

  private readGroups({ start, swap, signs, correlation }: MarkerFit, seconds: number): void {
    const { held, group, deinterleaver } = this;
    this.countMarkers(seconds);
    const weight = Math.min(1, correlation / Math.max(1e-3, 1 - correlation ** 2) / FULL_WEIGHT_LLR);
    const [firstGain, secondGain] = [weight * signs[0], weight * signs[1]];
    for (let period = 0, at = start + MARKER.length; period < FOLDED_PERIODS; period++, at += PERIOD_VALUES) {
      for (let n = 0; n < GROUP_VALUES; n += 2) {
        group[n] = Math.round(firstGain * held[at + n + swap]);
        group[n + 1] = Math.round(secondGain * held[at + n + 1 - swap]);
      }
      if (this.last.group + period >= deinterleaver.group) deinterleaver.write(group);
    }
  }

  private countMarkers(seconds: number): void {
    const { deinterleaver } = this;
    const group = this.groupAt(seconds);
    deinterleaver.eraseUntil(group);
    this.last = { group: deinterleaver.empty ? 0 : group, seconds };
    if (deinterleaver.empty) this.anchor = this.last;
    const span = seconds - this.anchor.seconds;
    if (span >= RATE_SPAN_SECONDS.least) this.groupsPerSecond = (group - this.anchor.group) / span;
    if (span >= RATE_SPAN_SECONDS.most) this.anchor = this.last;
  }
}
