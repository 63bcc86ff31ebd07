import type { DetectorKind } from '../../demod/burst/differential-detector.js';
import type { ReceiverContext } from '../../mode.js';
import { SdpskDemodulator } from './demodulator.js';
import { PacketFramer } from './framer.js';

export interface ChannelSink {
  good(channel: Channel, packet: Uint8Array, seconds: number): void;
  damaged(): void;
}

/** How long a candidate has to give a packet, and how long a channel is kept after its last. */
const [TRIAL_SYMBOLS, HOLD_SYMBOLS] = [2400, 4800];

/** One channel's demodulator and framer. Their memory is never freed, so they are used again for the next. */
export class Channel {
  readonly demodulator: SdpskDemodulator;
  readonly framer: PacketFramer;
  /** Known from the channel's first packet that names them. */
  satellite: number | null = null;
  frequencyHz: number | null = null;
  packets = 0;
  /** Where its trial began. */
  foundAtHz = 0;
  /** When it is given up, unless a packet comes. */
  deadlineSeconds = 0;

  constructor(
    private readonly context: ReceiverContext,
    detector: DetectorKind,
    sink: ChannelSink,
  ) {
    this.framer = new PacketFramer(context.symbolRate, {
      good: (packet, seconds) => {
        this.packets++;
        this.deadlineSeconds = seconds + HOLD_SYMBOLS / context.symbolRate;
        sink.good(this, packet, seconds);
      },
      damaged: () => sink.damaged(),
    });
    this.demodulator = new SdpskDemodulator(context, detector, (bits, seconds) => this.framer.push(bits, seconds));
  }

  restart(carrierHz: number, seconds: number): void {
    this.demodulator.restart(carrierHz);
    this.framer.restart();
    this.satellite = this.frequencyHz = null;
    this.packets = 0;
    this.foundAtHz = carrierHz;
    this.deadlineSeconds = seconds + TRIAL_SYMBOLS / this.context.symbolRate;
  }
}
