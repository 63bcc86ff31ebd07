import type { SignalStatus } from '../../../common/status.js';
import { Average, RecentMean } from '../../dsp/average.js';
import type { Placed } from '../../dsp/planar.js';
import { countOnes } from '../../fec/bits.js';
import type { ReceiverContext } from '../../mode.js';
import { SyncProtection } from '../../sync/protection.js';
import { AUDIO_RATE, BARKER_BITS, BLOCK_CODE, BLOCKS, FRAME_BITS } from './format.js';
import { FrameUnpacker, type DsrFrame } from './frame-unpacker.js';
import type { DsrOptions } from './options.js';

/**
 * The search takes the best place over several frames, not the first that fits: silent programmes repeat the same
 * bits in every frame, and a near miss among them would hold a lock for ever.
 */
const SEARCH_FRAMES = 4;
const SYNC_BITS = 2 * BARKER_BITS;
const ALL_BLOCKS = 2 ** BLOCKS - 1;
/** With this many of a frame's blocks failed, those that passed more likely did so by chance. */
const ERASURE_THRESHOLD_BLOCKS = 6;
/** Above this, wrong corrections of three bits make more noise than interpolating those blocks would. */
const BAD_CHANNEL_ERROR_RATIO = 6e-3;
/** Above this, too many blocks fail for their corrections to count the errors; the Barker words do instead. */
const COUNTABLE_ERROR_RATIO = 8e-3;

/** Finds and holds the A/B frames, and hands each one on, descrambled and corrected. */
export class Framer {
  readonly sync: SyncProtection;
  inverted = false;
  private readonly unpacker: FrameUnpacker;
  private readonly totals = { blocks: 0, corrected: 0, failed: 0 };
  private readonly recentErrorRatio = new Average(AUDIO_RATE / 50);
  private readonly barkerErrorRatio = new RecentMean(AUDIO_RATE);
  private readonly blockErrorRatio = new RecentMean(AUDIO_RATE);
  private nextBit = 0;

  constructor(
    private readonly context: ReceiverContext,
    private readonly options: DsrOptions,
    mostSymbols: number,
    private readonly onFrame: (frame: DsrFrame, seconds: number) => void,
  ) {
    this.sync = new SyncProtection(options.frameSync, context.sink);
    this.unpacker = new FrameUnpacker(context.workspace, mostSymbols, SEARCH_FRAMES + 1);
  }

  get badChannel(): boolean {
    return this.recentErrorRatio.value > BAD_CHANNEL_ERROR_RATIO;
  }

  /** For symbols that do not continue those before. */
  clear(): void {
    this.unpacker.length = this.nextBit = 0;
  }

  /** `seconds` is when the first of the symbols was sent. It stops at a loss of sync, so that the caller sees it. */
  push(symbols: Placed<Int16Array>, count: number, seconds: number): void {
    const { unpacker, sync } = this;
    const { symbolRate } = this.context;
    this.nextBit = unpacker.discardBefore(this.nextBit);
    const startSeconds = seconds - unpacker.length / symbolRate;
    unpacker.append(symbols, count);
    while (this.nextBit + FRAME_BITS * (sync.state === 'search' ? SEARCH_FRAMES + 1 : 1) <= unpacker.length) {
      const frameSeconds = startSeconds + this.nextBit / symbolRate;
      if (sync.state === 'search') this.search(frameSeconds);
      else if (!this.follow(frameSeconds)) return;
    }
  }

  fec(): SignalStatus['fec'] {
    const barker = this.barkerErrorRatio.value;
    return {
      ...this.totals,
      bitErrorRatio: barker !== null && barker > COUNTABLE_ERROR_RATIO ? barker : this.blockErrorRatio.value,
    };
  }

  private search(seconds: number): void {
    const place = this.unpacker.bestBarkerPlace(this.nextBit, SEARCH_FRAMES);
    let errors = 0;
    for (let frame = 0; frame < SEARCH_FRAMES; frame++)
      errors += this.unpacker.barkerErrors(place + frame * FRAME_BITS, false) / SEARCH_FRAMES;
    if (Math.min(errors, SYNC_BITS - errors) > this.options.frameSync.maxErrors) {
      this.nextBit += SEARCH_FRAMES * FRAME_BITS;
      return;
    }
    this.inverted = errors > SYNC_BITS / 2;
    // The frames that chose the place would verify it whether it is right or not.
    this.nextBit = place + SEARCH_FRAMES * FRAME_BITS;
    this.sync.found(seconds);
  }

  /** Returns false if that frame lost the lock. */
  private follow(seconds: number): boolean {
    const { sync, totals, nextBit } = this;
    const errors = this.unpacker.barkerErrors(nextBit, this.inverted);
    const hit = errors <= this.options.frameSync.maxErrors;
    const wasLocked = sync.locked;
    this.nextBit += FRAME_BITS;
    sync.expect(hit, seconds);
    if (!sync.locked) return !wasLocked;

    const mostErrors = this.mostErrors();
    const frame = this.unpacker.unpack(nextBit, this.inverted, mostErrors);
    const failed = countOnes(frame.failedBlocks);
    this.barkerErrorRatio.add(errors / SYNC_BITS);
    if (hit) {
      this.recentErrorRatio.add(errors / SYNC_BITS);
      this.blockErrorRatio.add((frame.correctedBits + failed * (mostErrors + 1)) / (BLOCKS * BLOCK_CODE.length));
    }
    const erased = failed >= ERASURE_THRESHOLD_BLOCKS || (!hit && failed > 1);
    if (erased) frame.failedBlocks = ALL_BLOCKS;
    totals.blocks += BLOCKS;
    totals.corrected += erased ? 0 : frame.correctedBlocks;
    totals.failed += erased ? BLOCKS : failed;
    this.onFrame(frame, seconds);
    return true;
  }

  private mostErrors(): number {
    const { corrections } = this.options;
    if (corrections !== 'auto') return Number(corrections);
    return this.badChannel ? 2 : 3;
  }
}
