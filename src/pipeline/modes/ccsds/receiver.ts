import type { Constellation } from '../../../common/records.js';
import type { SignalStatus } from '../../../common/status.js';
import { roundTo } from '../../../common/units.js';
import { RecentMean } from '../../dsp/average.js';
import type { ModeReceiver, ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { INTERRUPTED } from '../../sync/protection.js';
import type { Basis } from './codeblock.js';
import { TrackingPath } from './tracking-path.js';
import type { CheckedFrame } from './frame-decoder.js';
import { Framer } from './framer.js';
import { MARKER, type Variant } from './line-code.js';
import { WindowedPath } from './windowed-path.js';
import type { CcsdsOptions } from './options.js';
import type { Reading } from './readings.js';
import { HIGHEST_WINDOWED_RATE, type SymbolPath } from './symbol-path.js';
import { VirtualChannels, type ChannelCounters } from './virtual-channels.js';

export interface CcsdsPayload {
  frames: number;
  /** As the last frame was read, under the names of the options that would fix it. */
  variant: (Variant & { basis: Basis; pairing: 'even' | 'odd' }) | null;
  virtualChannels: ChannelCounters[];
}

const ERROR_MEMORY_FRAMES = 32;
/** Markers at one distance, this many times running, are no accident. */
const STRAY_REPEATS = 3;

export class CcsdsReceiver implements ModeReceiver {
  private readonly path: SymbolPath;
  private readonly framer: Framer;
  private readonly channels = new VirtualChannels();
  private readonly errorRatio = new RecentMean(ERROR_MEMORY_FRAMES);
  private readonly totals = { frames: 0, corrected: 0, failed: 0 };
  private variant: CcsdsPayload['variant'] = null;
  private mirrored = false;
  private stray = { distance: 0, repeats: 0, reported: false };
  /** Why sync is lost when the signal ends. Null at the end of the input, which is no loss. */
  private endReason: string | null = null;
  private seconds = 0;

  constructor(
    private readonly context: ReceiverContext,
    private readonly options: CcsdsOptions,
  ) {
    const Path = context.symbolRate > HIGHEST_WINDOWED_RATE ? TrackingPath : WindowedPath;
    this.path = new Path(context, options, {
      push: (run) => this.framer.push(run),
      end: () => this.endSignal(),
      locked: () => this.framer.sync.locked,
      missedFrames: () => this.framer.missedFrames,
    });
    this.framer = new Framer(context, options, this.path.laneCount, {
      frame: (frame, reading, pairing, seconds) => this.takeFrame(frame, reading, pairing, seconds),
      failed: () => this.totals.failed++,
      strayMarker: (distance, seconds) => this.watchFrameSize(distance, seconds),
    });
  }

  process(block: SampleBlock): void {
    this.seconds = block.seconds + block.count / this.context.sampleRate;
    this.endReason = 'the signal has gone or moved';
    this.path.process(block);
  }

  restart(offsetHz: number | null): void {
    this.endReason = INTERRUPTED;
    this.path.drain();
    this.path.restart(offsetHz);
  }

  glide(offsetHz: number): void {
    this.path.glide(offsetHz);
  }

  finish(): void {
    this.endReason = null;
    this.path.drain();
  }

  status(): SignalStatus {
    const { options, errorRatio } = this;
    const { sync, phase } = this.framer;
    const { frames, corrected, failed } = this.totals;
    const { clock, carrier } = this.path.seen();
    const frame = sync.locked;
    // A mirror does nothing to BPSK, and makes QPSK look like another variant of the code.
    const mirrorKnown = options.modulation === 'qpsk' && ![options.codeOrder, options.codeInversion].includes('auto');
    const payload: CcsdsPayload = { frames, variant: this.variant, virtualChannels: this.channels.list() };
    return {
      lock: { clock: frame || clock, carrier: frame || carrier, frame },
      signal: { ...this.path.signal(), inverted: frame && mirrorKnown && frames > 0 ? this.mirrored : null },
      absolutePhase: phase.status(),
      sync: sync.status(),
      fec: { blocks: frames + failed, corrected, failed, bitErrorRatio: errorRatio.value },
      streams: [],
      payload,
    };
  }

  constellation(): Constellation {
    return { groups: [{ label: this.options.modulation.toUpperCase(), points: this.path.recentPoints() }] };
  }

  private endSignal(): void {
    this.framer.flush();
    if (this.endReason !== null) this.framer.abandon(this.seconds, this.endReason);
  }

  private takeFrame(frame: CheckedFrame, reading: Reading, pairing: 'even' | 'odd', seconds: number): void {
    const { bytes, basis, correctedBits } = frame;
    this.totals.frames++;
    this.totals.corrected += Number(correctedBits > 0);
    this.errorRatio.add(correctedBits / (this.framer.frameValues / 2 - 8 * MARKER.length));
    this.variant = { basis, ...reading.variant, pairing };
    this.mirrored = reading.mirrored;
    const fields = { ...this.channels.take(bytes), correctedBits };
    this.context.sink.frame({ seconds: roundTo(seconds, 6), bytes, fields });
  }

  /** The commonest mistake is a wrong frame size, and the markers tell the right one. */
  private watchFrameSize(distance: number, seconds: number): void {
    const { stray, framer } = this;
    stray.repeats = distance === stray.distance ? stray.repeats + 1 : 1;
    stray.distance = distance;
    if (stray.reported || stray.repeats < STRAY_REPEATS || this.totals.frames > 0) return;
    if (distance % 16 !== 0 || distance % framer.frameValues === 0) return;
    stray.reported = true;
    const [seen, stated] = [distance, framer.frameValues].map((values) => values / 16 - MARKER.length);
    const message = `There are ${seen} bytes between markers, not ${stated}. Set frameBytes and interleave so that frameBytes + 32 × interleave is ${seen}.`;
    this.context.sink.event({ seconds, type: 'frame-size', level: 'warn', message });
  }
}
