import type { Constellation } from '../../../common/records.js';
import type { SignalStatus } from '../../../common/status.js';
import { countOf } from '../../../common/text.js';
import { CarrierLoop } from '../../dsp/carrier-loop.js';
import { PowerLawSearch } from '../../dsp/carrier-search.js';
import { Demodulator } from '../../dsp/demodulator.js';
import type { ModeReceiver, ReceiverContext, SampleBlock } from '../../mode.js';
import { INTERRUPTED } from '../../sync/protection.js';
import { AudioTimeline } from './audio-timeline.js';
import { ChannelList, programmeId, type Programme } from './channel-list.js';
import { BLOCKS, FRAME_BITS, GROUP_FRAMES, ROLL_OFF, SERVICE_WORD_BITS, STEREO_CHANNELS } from './format.js';
import type { DsrFrame } from './frame-unpacker.js';
import { Framer } from './framer.js';
import type { DsrOptions } from './options.js';
import { ProgrammeStreams, type ChannelStatus } from './programme-streams.js';
import { ScaleFactors } from './scale-factors.js';
import { ServiceCycle } from './service-cycle.js';
import { ServiceSync, type ServiceSyncStatus } from './service-sync.js';

export interface DsrPayload {
  channels: ChannelStatus[];
  serviceSync: ServiceSyncStatus;
}

const ACQUISITION_SYMBOLS = 8192;
/** Symbols that show no frames for this long are given up, and the carrier is searched for again. */
const PATIENCE_FRAMES = 256;
/** Silence is written this far behind the input, since frames from a new acquisition come late. */
const SILENCE_LAG_FRAMES = 256;

/** For each set of failed blocks, the stereo channels that they carry. */
const CHANNELS_OF_BLOCKS = Uint16Array.from({ length: 2 ** BLOCKS }, (_, blocks) => {
  let channels = 0;
  for (let block = 0; block < BLOCKS; block++) if ((blocks >> block) & 1) channels |= 3 << (2 * block);
  return channels;
});

export class DsrReceiver implements ModeReceiver {
  private readonly demodulator: Demodulator;
  private readonly carrier: CarrierLoop;
  private readonly framer: Framer;
  private readonly service: ServiceSync;
  private readonly cycle: ServiceCycle;
  private readonly list = new ChannelList();
  private readonly scales = new ScaleFactors();
  private readonly audio: AudioTimeline;
  private readonly streams: ProgrammeStreams;
  private readonly frameSeconds: number;
  private unlockedSymbols = 0;
  private seconds = 0;

  constructor(
    private readonly context: ReceiverContext,
    private readonly options: DsrOptions,
  ) {
    const { workspace, symbolRate, sink } = context;
    const carrierSearch = new PowerLawSearch(4, ACQUISITION_SYMBOLS / 2);
    this.frameSeconds = FRAME_BITS / symbolRate;
    this.demodulator = new Demodulator(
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
    this.carrier = new CarrierLoop(workspace, symbols, oscillator, 4, options.carrier.bandwidthHz / symbolRate);
    this.framer = new Framer(context, options, symbols.i.length, (frame, seconds) => this.takeFrame(frame, seconds));
    this.cycle = new ServiceCycle((cycle) => {
      this.list.vote(cycle);
      this.announce(this.list.programmes ?? []);
    });
    this.service = new ServiceSync(options.serviceSync, sink, this.cycle);
    this.streams = new ProgrammeStreams(sink);
    this.audio = new AudioTimeline(this.frameSeconds, (batch) => this.streams.pushAudio(batch));
  }

  process(block: SampleBlock): void {
    this.seconds = block.seconds + block.count / this.context.sampleRate;
    this.demodulator.process(block);
    if (!this.service.protection.locked) this.audio.fillUntil(block.seconds - SILENCE_LAG_FRAMES * this.frameSeconds);
  }

  restart(offsetHz: number | null): void {
    this.demodulator.drain();
    this.dropSync(INTERRUPTED);
    this.demodulator.restart(offsetHz ?? 0);
    this.list.reopen();
  }

  finish(seconds: number): void {
    this.demodulator.drain();
    if (!this.service.protection.locked) this.audio.fillUntil(seconds);
    this.audio.finish();
    this.streams.flushData();
    if (this.streams.holdsAudio) this.releaseWithoutFullCycle();
  }

  status(): SignalStatus {
    const { demodulator, framer } = this;
    const frame = framer.sync.locked;
    const { seen } = demodulator;
    const payload: DsrPayload = {
      channels: this.streams.channels(this.scales.programmeData),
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
    const impatient = this.unlockedSymbols > (PATIENCE_FRAMES + 2 * this.options.frameSync.backward) * FRAME_BITS;
    // Phase steps survive a spinning carrier well enough to hold frame sync, so the carrier is asked too.
    if ((wasLocked && !sync.locked) || impatient || !this.carrier.locked || !this.demodulator.clock.meter.clockLocked) {
      this.dropSync('the signal has gone or moved');
      this.demodulator.searchAgain();
    }
  }

  private takeFrame(frame: DsrFrame, seconds: number): void {
    const { service, scales } = this;
    service.push(frame.serviceBit, frame.failedBlocks === 0 && frame.correctedBits <= 1, seconds);
    if (service.protection.state === 'search') return scales.clear();
    const groupEnded = scales.push(
      frame.informationBits,
      (service.position + GROUP_FRAMES - SERVICE_WORD_BITS) % GROUP_FRAMES,
    );
    if (!service.protection.locked) return;
    if (groupEnded) this.streams.pushData(scales.programmeData);
    this.audio.push(
      frame.samples,
      scales.current.shifts,
      CHANNELS_OF_BLOCKS[frame.failedBlocks] | scales.current.unknown,
      seconds,
    );
  }

  private dropSync(reason: string): void {
    this.framer.sync.abandon(this.seconds, reason);
    this.service.abandon(this.seconds);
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
