import type { Constellation } from '../../../common/records.js';
import type { SignalStatus } from '../../../common/status.js';
import { countOf } from '../../../common/text.js';
import { CarrierLoop } from '../../demod/tracking/carrier-loop.js';
import { PowerLawSearch } from '../../demod/tracking/carrier-search.js';
import { TrackingDemodulator } from '../../demod/tracking/demodulator.js';
import { FalseLockCheck } from '../../demod/tracking/false-lock-check.js';
import type { ModeReceiver, ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { INTERRUPTED } from '../../sync/protection.js';
import { AudioDecoder } from './audio-decoder.js';
import { ChannelList, programmeId, type Programme } from './channel-list.js';
import { FRAME_BITS, ROLL_OFF, STEREO_CHANNELS } from './format.js';
import type { DsrFrame } from './frame-unpacker.js';
import { Framer } from './framer.js';
import type { DsrOptions } from './options.js';
import { ProgrammeStreams, type ChannelStatus } from './programme-streams.js';
import { ServiceCycle } from './service-cycle.js';
import { ServiceSync, type ServiceSyncStatus } from './service-sync.js';

export interface DsrPayload {
  channels: ChannelStatus[];
  serviceSync: ServiceSyncStatus;
}

const ACQUISITION_SYMBOLS = 8192;
const CARRIER_SEARCH_SYMBOLS = 4096;
/** In symbol rates. */
const USUAL_LOOP_BANDWIDTH = 5e-4;
/** Symbols that show no frames for this long are given up, and the carrier is searched for again. */
const ACQUISITION_TIMEOUT_FRAMES = 256;

export class DsrReceiver implements ModeReceiver {
  private readonly demodulator: TrackingDemodulator;
  private readonly carrier: CarrierLoop;
  private readonly falseLock: FalseLockCheck;
  private readonly framer: Framer;
  private readonly service: ServiceSync;
  private readonly cycle: ServiceCycle;
  private readonly list = new ChannelList();
  private readonly audio: AudioDecoder;
  private readonly streams: ProgrammeStreams;
  private unlockedSymbols = 0;
  private seconds = 0;

  constructor(
    private readonly context: ReceiverContext,
    private readonly options: DsrOptions,
  ) {
    const { workspace, symbolRate, sink } = context;
    const carrierSearch = new PowerLawSearch(4, CARRIER_SEARCH_SYMBOLS);
    this.demodulator = new TrackingDemodulator(
      context,
      {
        rollOff: ROLL_OFF,
        searchHz: options.carrier.searchHz,
        acquisitionSymbols: ACQUISITION_SYMBOLS,
        carrierSearch,
        circular: true,
        symbolsKept: 256,
      },
      { start: () => this.startSymbols(), consume: (draining) => this.consumeSymbols(draining) },
    );
    const { symbols, oscillator } = this.demodulator;
    const { bandwidthHz } = options.carrier;
    const bandwidth = bandwidthHz === undefined ? USUAL_LOOP_BANDWIDTH : bandwidthHz / symbolRate;
    this.carrier = new CarrierLoop(workspace, symbols, oscillator, 4, bandwidth, bandwidthHz === undefined);
    this.falseLock = new FalseLockCheck(carrierSearch, CARRIER_SEARCH_SYMBOLS, USUAL_LOOP_BANDWIDTH / 2);
    this.framer = new Framer(context, options, symbols.i.length, (frame, seconds) => this.takeFrame(frame, seconds));
    this.cycle = new ServiceCycle((cycle) => {
      this.list.vote(cycle);
      this.announce(this.list.programmes ?? []);
    });
    this.service = new ServiceSync(options.serviceSync, sink, this.cycle);
    this.streams = new ProgrammeStreams(workspace, sink);
    this.audio = new AudioDecoder(workspace, FRAME_BITS / symbolRate, this.streams);
  }

  process(block: SampleBlock): void {
    this.seconds = block.seconds + block.count / this.context.sampleRate;
    this.demodulator.process(block);
    this.audio.keepTime(block.seconds);
  }

  restart(offsetHz: number | null): void {
    this.demodulator.drain();
    this.dropSync(INTERRUPTED);
    this.demodulator.restart(offsetHz);
    this.list.reopen();
  }

  glide(offsetHz: number): void {
    this.demodulator.glide(offsetHz);
  }

  finish(seconds: number): void {
    this.demodulator.drain();
    this.audio.finish(seconds);
    this.streams.flushData();
    if (this.streams.holdsAudio) this.releaseWithoutFullCycle();
  }

  status(): SignalStatus {
    const { demodulator, framer } = this;
    const frame = framer.sync.locked;
    const { seen } = demodulator;
    const payload: DsrPayload = {
      channels: this.streams.channels(this.audio.scales.programmeData),
      serviceSync: this.service.status(),
    };
    return {
      lock: { clock: frame || seen.clock, carrier: seen.carrier, frame },
      signal: demodulator.signal(seen.carrier, frame ? framer.inverted : null),
      absolutePhase: null,
      sync: framer.sync.status(),
      fec: framer.fec(),
      streams: this.streams.streams(),
      payload,
    };
  }

  constellation(): Constellation {
    return { groups: [{ label: 'QPSK', points: this.demodulator.tracking ? this.carrier.recentPoints() : [] }] };
  }

  private startSymbols(): void {
    this.carrier.start();
    this.falseLock.clear();
    this.framer.clear();
    this.unlockedSymbols = 0;
  }

  private consumeSymbols(draining: boolean): void {
    const { sync } = this.framer;
    const wasLocked = sync.locked;
    const seconds = this.demodulator.headSeconds;
    const count = this.carrier.track(draining);
    this.framer.push(this.carrier.output, count, seconds);
    this.unlockedSymbols = sync.locked ? 0 : this.unlockedSymbols + count;
    if (sync.locked ? this.lockedFalsely(count) : wasLocked || this.acquisitionFailed) {
      const hadLock = wasLocked || sync.locked;
      this.dropSync('the signal has gone or moved');
      this.demodulator.searchAgain(hadLock);
    }
  }

  /** The loops' lock detectors have a say only until there is frame sync. From then on its counter decides. */
  private get acquisitionFailed(): boolean {
    const timeoutFrames = ACQUISITION_TIMEOUT_FRAMES + 2 * this.options.frameSync.backward;
    return (
      this.unlockedSymbols > timeoutFrames * FRAME_BITS ||
      !this.carrier.locked ||
      !this.demodulator.clock.meter.clockLocked
    );
  }

  /** Phase steps survive a spinning carrier well enough to hold frame sync for ever, with no block to show for it. */
  private lockedFalsely(newSymbols: number): boolean {
    const { symbols, oscillator } = this.demodulator;
    if (this.framer.badChannel)
      return this.falseLock.findsCarrierElsewhere(symbols, newSymbols, oscillator.turnsPerSymbol);
    this.falseLock.clear();
    return false;
  }

  private takeFrame(frame: DsrFrame, seconds: number): void {
    const { service } = this;
    service.push(frame.serviceBit, frame.failedBlocks === 0 && frame.correctedBits <= 1, seconds);
    this.audio.push(frame, service.protection.locked ? service.position : null, seconds);
  }

  private dropSync(reason: string): void {
    this.framer.sync.abandon(this.seconds, reason);
    this.service.abandon(this.seconds);
    this.audio.interrupt();
  }

  private announce(programmes: Programme[]): void {
    if (!this.streams.setProgrammes(programmes)) return;
    this.context.sink.event({
      seconds: this.seconds,
      type: 'channels',
      level: 'info',
      message: `The channel list has ${countOf(programmes.length, 'programme')}.`,
    });
  }

  /** The input was too short for a whole cycle of the service channel; its audio must not be lost for that. */
  private releaseWithoutFullCycle(): void {
    const cycle = this.cycle.partialCycle();
    if (cycle) this.list.vote(cycle);
    if (this.list.programmes?.length) return this.announce(this.list.programmes);
    const message =
      'The signal ended before its channel list came, so all 16 channels are given as stereo, in use or not.';
    this.context.sink.event({ seconds: this.seconds, type: 'channels', level: 'warn', message });
    this.streams.setProgrammes(
      Array.from({ length: STEREO_CHANNELS }, (_, channel) => ({
        id: programmeId(2 * channel, 'stereo'),
        name: '',
        programmeType: 0,
        music: false,
        mode: 'stereo',
        firstChannel: 2 * channel,
      })),
    );
  }
}
