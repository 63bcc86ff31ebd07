import type { Constellation } from '../../../common/records.js';
import type { SignalStatus } from '../../../common/status.js';
import type { ModeReceiver, ReceiverContext } from '../../mode.js';
import { FrameStream } from './frame-stream.js';
import type { CcsdsOptions } from './options.js';
import { PathReceiver } from './path-receiver.js';
import { usesWindows, type SymbolPath } from './symbol-path.js';
import { TrackingPath } from './tracking-path.js';
import { WindowedPath } from './windowed-path.js';

export type { CcsdsPayload } from './frame-stream.js';

export class CcsdsReceiver extends PathReceiver implements ModeReceiver {
  protected readonly path: SymbolPath;
  private readonly frames: FrameStream;

  constructor(
    context: ReceiverContext,
    private readonly options: CcsdsOptions,
  ) {
    super(context);
    const Path = usesWindows(options, context.symbolRate) ? WindowedPath : TrackingPath;
    this.path = new Path(context, options, {
      push: (run) => this.frames.framer.push(run),
      end: () => this.frames.end(this.seconds, this.endReason),
      locked: () => this.frames.framer.sync.locked,
      missedFrames: () => this.frames.framer.missedFrames,
    });
    this.frames = new FrameStream(context, options, this.path.laneCount);
  }

  status(): SignalStatus {
    const { options, frames } = this;
    const status = frames.status();
    const frame = frames.framer.sync.locked;
    // A mirror does nothing to BPSK, and makes QPSK look like another variant of the code.
    const mirrorKnown = options.modulation === 'qpsk' && ![options.codeOrder, options.codeInversion].includes('auto');
    const inverted = frame && mirrorKnown && status.payload.frames > 0 ? frames.mirrored : null;
    return {
      lock: this.lock(frame),
      signal: { ...this.path.signal(), inverted },
      ...status,
      streams: [],
    };
  }

  constellation(): Constellation {
    return { groups: [{ label: this.options.modulation.toUpperCase(), points: this.path.recentPoints() }] };
  }
}
