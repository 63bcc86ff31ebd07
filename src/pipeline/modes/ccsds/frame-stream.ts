import type { SignalStatus } from '../../../common/status.js';
import { roundTo } from '../../../common/units.js';
import { RecentMean } from '../../dsp/average.js';
import type { Basis } from './codeblock.js';
import type { CheckedFrame } from './frame-decoder.js';
import { Framer, type FramerContext } from './framer.js';
import { MARKER, type Variant } from './line-code.js';
import type { CcsdsOptions } from './options.js';
import type { MarkerHypothesis } from './marker-hypotheses.js';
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

/** From soft values to frames in the sink, with their counters. It knows nothing of samples. */
export class FrameStream {
  readonly framer: Framer;
  /** Whether the last frame was read through a mirror. */
  mirrored = false;
  private readonly channels = new VirtualChannels();
  private readonly errorRatio = new RecentMean(ERROR_MEMORY_FRAMES);
  private readonly totals = { frames: 0, corrected: 0 };
  private variant: CcsdsPayload['variant'] = null;
  private stray = { distance: 0, repeats: 0, reported: false };

  constructor(
    private readonly context: FramerContext,
    options: CcsdsOptions,
    laneCount: number,
  ) {
    this.framer = new Framer(context, options, laneCount, {
      frame: (frame, hypothesis, pairing, seconds) => this.takeFrame(frame, hypothesis, pairing, seconds),
      strayMarker: (distance, seconds) => this.watchFrameSize(distance, seconds),
    });
  }

  /** The signal has ended. `reason` says why sync is lost; null is the end of the input, which is no loss. */
  end(seconds: number, reason: string | null): void {
    this.framer.flush();
    if (reason !== null) this.framer.abandon(seconds, reason);
  }

  status(): Pick<SignalStatus, 'absolutePhase' | 'sync' | 'fec'> & { payload: CcsdsPayload } {
    const { frames, corrected } = this.totals;
    const failed = this.framer.lost.total;
    return {
      absolutePhase: this.framer.phase.status(),
      sync: this.framer.sync.status(),
      fec: { blocks: frames + failed, corrected, failed, bitErrorRatio: this.errorRatio.value },
      payload: { frames, variant: this.variant, virtualChannels: this.channels.list() },
    };
  }

  private takeFrame(frame: CheckedFrame, hypothesis: MarkerHypothesis, pairing: 'even' | 'odd', seconds: number): void {
    const { bytes, basis, correctedBits } = frame;
    this.totals.frames++;
    this.totals.corrected += Number(correctedBits > 0);
    this.errorRatio.add(correctedBits / (this.framer.frameValues / 2 - 8 * MARKER.length));
    this.variant = { basis, ...hypothesis.variant, pairing };
    this.mirrored = hypothesis.mirrored;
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
