import type { SignalStatus } from '../../../common/status.js';
import type { ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { INTERRUPTED } from '../../sync/protection.js';
import type { SymbolPath } from './symbol-path.js';

const SIGNAL_GONE = 'the signal has gone or moved';

/** A receiver that drives a symbol path, and knows when and why that ends a signal. */
export abstract class PathReceiver {
  protected abstract readonly path: SymbolPath;
  /** Why sync is lost when the signal ends. Null at the end of the input, which is no loss. */
  protected endReason: string | null = null;
  protected seconds = 0;

  constructor(private readonly context: ReceiverContext) {}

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

  /** Frames prove the clock and the carrier, whatever the path's own detectors say. */
  protected lock(frame: boolean): SignalStatus['lock'] {
    const { clock, carrier } = this.path.seen();
    return { clock: frame || clock, carrier: frame || carrier, frame };
  }
}
