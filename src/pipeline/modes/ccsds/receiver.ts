import type { Constellation } from '../../../common/records.js';
import type { SignalStatus } from '../../../common/status.js';
import type { ModeReceiver, ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { INTERRUPTED } from '../../sync/protection.js';
import { FrameStream } from './frame-stream.js';
import type { CcsdsOptions } from './options.js';
import { SIGNAL_GONE, usesWindows, type SymbolPath } from './symbol-path.js';
import { TrackingPath } from './tracking-path.js';
import { WindowedPath } from './windowed-path.js';

export type { CcsdsPayload } from './frame-stream.js';

export class CcsdsReceiver implements ModeReceiver {
  private readonly path: SymbolPath;
  private readonly frames: FrameStream;
  /** Why sync is lost when the signal ends. Null at the end of the input, which is no loss. */
  private endReason: string | null = null;
  private seconds = 0;

  constructor(
    private readonly context: ReceiverContext,
    private readonly options: CcsdsOptions,
  ) {
    const Path = usesWindows(options, context.symbolRate) ? WindowedPath : TrackingPath;
    this.path = new Path(context, options, {
      push: (run) => this.frames.framer.push(run),
      end: () => this.frames.end(this.seconds, this.endReason),
      locked: () => this.frames.framer.sync.locked,
      missedFrames: () => this.frames.framer.missedFrames,
    });
    this.frames = new FrameStream(context, options, this.path.laneCount);
  }

  process(block: SampleBlock): void {
    this.seconds = block.seconds + block.count / this.context.sampleRate;
    this.endReason = SIGNAL_GONE;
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
    const { options, frames } = this;
    const status = frames.status();
    const { clock, carrier } = this.path.seen();
    const frame = frames.framer.sync.locked;
    // A mirror does nothing to BPSK, and makes QPSK look like another variant of the code.
    const mirrorKnown = options.modulation === 'qpsk' && ![options.codeOrder, options.codeInversion].includes('auto');
    const inverted = frame && mirrorKnown && status.payload.frames > 0 ? frames.mirrored : null;
    return {
      lock: { clock: frame || clock, carrier: frame || carrier, frame },
      signal: { ...this.path.signal(), inverted },
      ...status,
      streams: [],
    };
  }

  constellation(): Constellation {
    return { groups: [{ label: this.options.modulation.toUpperCase(), points: this.path.recentPoints() }] };
  }
}
