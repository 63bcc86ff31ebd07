import type { Constellation } from '../../../common/records.js';
import type { SignalStatus } from '../../../common/status.js';
import type { ModeReceiver, ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { PathReceiver } from '../ccsds/path-receiver.js';
import { TrackingPath } from '../ccsds/tracking-path.js';
import { ccsdsOptionsOf, symbolRatesFor, type LrptOptions } from './format.js';
import { LrptSoftDecoder, type LrptPayload } from './soft-decoder.js';

/** Listens for all four forms of Meteor's signal at once: OQPSK and QPSK, plain and interleaved. */
export class LrptReceiver extends PathReceiver implements ModeReceiver {
  protected readonly path: TrackingPath;
  private readonly decoder: LrptSoftDecoder;
  private modulation: LrptPayload['modulation'] = null;

  constructor(context: ReceiverContext, options: LrptOptions) {
    super(context);
    const rates = symbolRatesFor(context.symbolRate);
    const senders = (['oqpsk', 'qpsk'] as const).flatMap((modulation) =>
      [rates.plain, rates.interleaved].map((symbolRate) => ({ modulation, symbolRate })),
    );
    const decoder = (this.decoder = new LrptSoftDecoder(context, options));
    this.path = new TrackingPath(
      context,
      ccsdsOptionsOf(options),
      {
        push: ({ lanes, count, seconds }) => {
          const { symbolRate, modulation } = this.path.sender;
          decoder.push(lanes[0], count, seconds, symbolRate === rates.interleaved);
          if (decoder.locked) this.modulation = modulation === 'qpsk' ? 'qpsk' : 'oqpsk';
        },
        end: () => decoder.end(this.seconds, this.endReason),
        locked: () => decoder.locked,
        missedFrames: () => decoder.plain.framer.missedFrames + decoder.interleaved.missedFits,
      },
      senders,
    );
  }

  override process(block: SampleBlock): void {
    super.process(block);
    this.decoder.interleaved.advance(this.seconds);
  }

  status(): SignalStatus {
    return {
      lock: this.lock(this.decoder.locked),
      signal: this.path.signal(),
      ...this.decoder.status(this.modulation),
    };
  }

  constellation(): Constellation {
    return { groups: [{ label: this.path.sender.modulation.toUpperCase(), points: this.path.recentPoints() }] };
  }
}
