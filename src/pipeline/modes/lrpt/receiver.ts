import type { Constellation } from '../../../common/records.js';
import type { SignalStatus } from '../../../common/status.js';
import type { ModeReceiver, ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { INTERRUPTED } from '../../sync/protection.js';
import { SIGNAL_GONE } from '../ccsds/symbol-path.js';
import { TrackingPath } from '../ccsds/tracking-path.js';
import { ccsdsOptionsOf, symbolRatesFor, type LrptOptions } from './format.js';
import { LrptSoftDecoder, type LrptPayload } from './soft-decoder.js';

/** Listens for all four forms of Meteor's signal at once: OQPSK and QPSK, plain and interleaved. */
export class LrptReceiver implements ModeReceiver {
  private readonly path: TrackingPath;
  private readonly decoder: LrptSoftDecoder;
  private modulation: LrptPayload['modulation'] = null;
  private endReason: string | null = INTERRUPTED;
  private seconds = 0;

  constructor(
    private readonly context: ReceiverContext,
    options: LrptOptions,
  ) {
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

  process(block: SampleBlock): void {
    this.seconds = block.seconds + block.count / this.context.sampleRate;
    this.endReason = SIGNAL_GONE;
    this.path.process(block);
    this.decoder.interleaved.advance(this.seconds);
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
    const { clock, carrier } = this.path.seen();
    const frame = this.decoder.locked;
    return {
      lock: { clock: frame || clock, carrier: frame || carrier, frame },
      signal: this.path.signal(),
      ...this.decoder.status(this.modulation),
    };
  }

  constellation(): Constellation {
    return { groups: [{ label: this.path.sender.modulation.toUpperCase(), points: this.path.recentPoints() }] };
  }
}
