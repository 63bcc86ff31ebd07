import type { Constellation } from '../../../common/records.js';
import type { SignalStatus, SyncCounters } from '../../../common/status.js';
import { SYMBOL_SCALE } from '../../demod/tracking/carrier-loop.js';
import { TrackingDemodulator } from '../../demod/tracking/demodulator.js';
import { plotPoints } from '../../dsp/planar.js';
import type { ModeReceiver, ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { INTERRUPTED } from '../../sync/protection.js';
import { FRAMES, ROLL_OFF, SLOT_SYMBOLS } from './format.js';
import { Framer, SYMBOLS_KEPT } from './framer.js';
import { HeaderSearch } from './header-search.js';
import { LayoutFollower } from './layout-follower.js';
import type { IsdbOptions } from './options.js';
import { StreamRouter, type LayerStatus, type StreamStatus } from './stream-router.js';
import type { Superframe } from './superframe.js';
import { describeTmcc, type TmccStatus } from './tmcc.js';

export interface IsdbPayload {
  tmcc: TmccStatus | null;
  /** TMCC words in all, those beyond repair, and those that made no sense. */
  tmccWords: { received: number; failed: number; rejected: number };
  captures: { total: number; false: number };
  /** The rotation by the axis and the sign of W1, which is used while the absolute phase is unknown. */
  wordDegrees: number | null;
  superframeSync: SyncCounters;
  layers: LayerStatus[];
  streams: StreamStatus[];
}

/** Enough to hold a header wherever it falls. */
const ACQUISITION_SYMBOLS = 65536;

export class IsdbReceiver implements ModeReceiver {
  private readonly demodulator: TrackingDemodulator;
  private readonly framer: Framer;
  private readonly layout: LayoutFollower;
  private readonly router: StreamRouter;
  private seconds = 0;

  constructor(context: ReceiverContext, options: IsdbOptions) {
    this.demodulator = new TrackingDemodulator(
      context,
      {
        rollOff: ROLL_OFF,
        searchHz: options.carrier.searchHz,
        acquisitionSymbols: ACQUISITION_SYMBOLS,
        carrierSearch: new HeaderSearch(ACQUISITION_SYMBOLS),
        circular: false,
        symbolsKept: SYMBOLS_KEPT,
      },
      { start: () => this.framer.start(), consume: (draining) => this.framer.consume(draining) },
    );
    this.layout = new LayoutFollower(context);
    this.router = new StreamRouter(context);
    this.framer = new Framer(context, options, this.demodulator, {
      push: (superframe, seconds) => this.takeSuperframe(superframe, seconds),
      lost: (frames) => this.router.countLost(frames),
      interrupt: () => this.layout.interrupt(),
    });
  }

  process(block: SampleBlock): void {
    this.seconds = block.seconds;
    this.demodulator.process(block);
  }

  restart(offsetHz: number | null): void {
    this.demodulator.drain();
    this.framer.abandon(this.seconds, INTERRUPTED);
    this.layout.forgetAnnouncement();
    this.demodulator.restart(offsetHz);
  }

  glide(offsetHz: number): void {
    this.demodulator.glide(offsetHz);
  }

  finish(): void {
    this.demodulator.drain();
  }

  status(): SignalStatus {
    const { demodulator, framer, layout, router } = this;
    const frame = framer.sync.locked;
    const carrier = framer.sync.state !== 'search' && framer.carrier.locked;
    const payload: IsdbPayload = {
      // The alarm must not wait for the layout that it came with.
      tmcc: router.tmcc && describeTmcc({ ...router.tmcc, emergency: layout.announced?.emergency ?? false }),
      tmccWords: { ...layout.words },
      captures: { ...framer.captures },
      wordDegrees: frame ? 45 * framer.carrier.wordRotation : null,
      superframeSync: framer.superframes.sync.counters(),
      layers: router.layerCounters(frame),
      streams: router.streamCounters(),
    };
    return {
      lock: { clock: demodulator.seen.clock, carrier, frame },
      signal: demodulator.signal(carrier, layout.inverted),
      absolutePhase: framer.carrier.phase.status(),
      sync: framer.sync.status(),
      fec: router.fec(),
      streams: router.streams(),
      payload,
    };
  }

  constellation(): Constellation {
    const { tmcc } = this.router;
    const { symbols, tracking } = this.demodulator;
    if (!this.framer.sync.locked || !tmcc)
      return { groups: [{ label: 'searching', points: tracking ? plotPoints(symbols, symbols.tail) : [] }] };
    let end = 0;
    return {
      groups: tmcc.layers.map(({ scheme, slots }) => ({
        label: scheme.name,
        points: plotPoints(this.framer.superframes.superframe.data, (end += slots * SLOT_SYMBOLS), SYMBOL_SCALE),
      })),
    };
  }

  private takeSuperframe(superframe: Superframe, seconds: number): void {
    const decoded = this.layout.decode(superframe, seconds, this.demodulator.esn0Db ?? Infinity);
    if (decoded) this.router.push(decoded.tmcc, decoded.reading, seconds);
    else this.router.countLost(FRAMES);
  }
}
