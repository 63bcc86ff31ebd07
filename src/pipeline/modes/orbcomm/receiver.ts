import type { Constellation } from '../../../common/records.js';
import type { SignalStatus } from '../../../common/status.js';
import { roundTo } from '../../../common/units.js';
import type { ModeReceiver, ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { INTERRUPTED, SyncProtection } from '../../sync/protection.js';
import { ChannelFinder } from './channel-finder.js';
import { Channel } from './channel.js';
import { readOwnPacket } from './format.js';
import type { OrbcommOptions } from './options.js';
import { RetrySchedule } from './retry-schedule.js';
import { geodeticOf, HeardSatellites, type HeardSatellite } from './satellites.js';

export interface OrbcommPayload {
  /** The satellites' own packets, which are delivered. */
  frames: number;
  /** Fill and subscribers' traffic, which are not. */
  otherPackets: number;
  /** Those being received, strongest first. */
  channels: { satellite: number | null; frequencyHz: number | null; esn0Db: number | null }[];
  satellites: HeardSatellite[];
}

/** The channels lie from 137.2 to 137.8 MHz, and a Doppler shift and a crystal move them. */
export const BAND_HZ = 620e3;
const MOST_CHANNELS = 16;

const rounded = (value: number | null): number | null => (value === null ? null : roundTo(value, 1));

/** Receives every channel that it finds, each with a demodulator of its own. */
export class OrbcommReceiver implements ModeReceiver {
  private readonly finder: ChannelFinder;
  private readonly retries: RetrySchedule;
  private readonly satellites = new HeardSatellites();
  /** Locked while any channel is. */
  private readonly sync: SyncProtection;
  private readonly spare: Channel[] = [];
  private readonly counts = { own: 0, other: 0, damaged: 0 };
  private channels: Channel[] = [];
  private expectedHz: number | null = null;
  private seconds = 0;

  constructor(
    private readonly context: ReceiverContext,
    private readonly options: OrbcommOptions,
  ) {
    this.finder = new ChannelFinder(context);
    this.retries = new RetrySchedule(context.symbolRate / 2);
    this.sync = new SyncProtection({ backward: 0, forward: 1 }, context.sink);
    context.meter.balancing = context.sampleRate > BAND_HZ / 4;
  }

  process(block: SampleBlock): void {
    this.seconds = block.seconds + block.count / this.context.sampleRate;
    for (const channel of this.channels) channel.demodulator.process(block);
    if (this.finder.add(block)) this.openChannels();
    for (const channel of this.channels) if (this.seconds > channel.deadlineSeconds) this.close(channel);
    if (this.sync.locked && !this.channels.some(({ framer }) => framer.locked))
      this.sync.abandon(this.seconds, 'no channel gives packets any more');
  }

  restart(offsetHz: number | null): void {
    this.finish();
    this.spare.push(...this.channels.splice(0));
    this.sync.abandon(this.seconds, INTERRUPTED);
    this.finder.restart();
    this.retries.clear();
    this.expectedHz = offsetHz;
  }

  glide(offsetHz: number): void {
    this.expectedHz = offsetHz;
  }

  finish(): void {
    if (this.finder.looking) this.openChannels();
    for (const { demodulator } of this.channels) demodulator.drain(this.seconds);
  }

  status(): SignalStatus {
    const { own, other, damaged } = this.counts;
    const locked = this.lockedChannels();
    const best = locked.at(0);
    const present = best !== undefined;
    const payload: OrbcommPayload = {
      frames: own,
      otherPackets: other,
      channels: locked.map(({ satellite, frequencyHz, demodulator }) => ({
        satellite,
        frequencyHz,
        esn0Db: rounded(demodulator.esn0Db),
      })),
      satellites: this.satellites.list(this.seconds),
    };
    return {
      lock: { clock: present, carrier: present, frame: present },
      signal: {
        esn0Db: best?.demodulator.esn0Db ?? null,
        carrierOffsetHz: best?.demodulator.carrierHz ?? null,
        clockOffsetPpm: best?.demodulator.clockOffsetPpm ?? null,
        inverted: best?.framer.inverted ?? null,
      },
      absolutePhase: null,
      sync: { ...this.sync.status(), misses: damaged },
      fec: { blocks: own + other + damaged, corrected: 0, failed: damaged, bitErrorRatio: null },
      streams: [],
      payload,
    };
  }

  constellation(): Constellation {
    const points = this.lockedChannels().at(0)?.demodulator.recentSteps() ?? [];
    return { groups: [{ label: 'SDPSK steps', points }] };
  }

  private lockedChannels(): Channel[] {
    const strength = ({ demodulator }: Channel): number => demodulator.esn0Db ?? 0;
    return this.channels.filter(({ framer }) => framer.locked).sort((a, b) => strength(b) - strength(a));
  }

  /** Tries what the last look found, from the start of that look. The expected place may be either end of the band. */
  private openChannels(): void {
    const { channels, expectedHz, finder, seconds } = this;
    for (const { offsetHz } of finder.candidates()) {
      if (channels.length === MOST_CHANNELS) return;
      if (expectedHz !== null && Math.abs(offsetHz - expectedHz) > BAND_HZ) continue;
      if (channels.some((channel) => this.covers(channel, offsetHz)) || !this.retries.isDue(offsetHz, seconds))
        continue;
      const channel = this.spare.pop() ?? this.createChannel();
      channels.push(channel);
      channel.restart(offsetHz, seconds);
      for (const block of finder.held) channel.demodulator.process(block);
    }
  }

  private covers({ demodulator }: Channel, offsetHz: number): boolean {
    const { sampleRate, symbolRate } = this.context;
    const apartHz = demodulator.carrierHz - offsetHz;
    return Math.abs(apartHz - sampleRate * Math.round(apartHz / sampleRate)) < symbolRate;
  }

  private createChannel(): Channel {
    return new Channel(this.context, this.options.detector, {
      good: (channel, packet, seconds) => this.takePacket(channel, packet, seconds),
      damaged: () => this.counts.damaged++,
    });
  }

  private close(channel: Channel): void {
    if (channel.packets === 0) this.retries.fail(channel.foundAtHz, this.seconds);
    this.channels = this.channels.filter((other) => other !== channel);
    this.spare.push(channel);
  }

  private takePacket(channel: Channel, bytes: Uint8Array, seconds: number): void {
    const { sync, context } = this;
    if (!sync.locked) sync.found(this.seconds);
    sync.expect(true, this.seconds);
    const packet = readOwnPacket(bytes);
    this.counts[packet ? 'own' : 'other']++;
    if (!packet) return;
    if (packet.type === 'sync') channel.frequencyHz = packet.frequencyHz;
    if ('satellite' in packet) {
      channel.satellite = packet.satellite;
      const strongest = this.lockedChannels().find(({ satellite }) => satellite === packet.satellite) ?? channel;
      if (this.satellites.hear(packet, seconds, rounded(strongest.demodulator.esn0Db))) {
        const message = `Satellite ${packet.satellite} is heard.`;
        context.sink.event({ seconds: this.seconds, type: 'satellite', level: 'info', message });
      }
    }
    context.sink.frame({
      seconds: roundTo(seconds, 6),
      bytes: bytes.slice(),
      fields: {
        satellite: channel.satellite,
        ...packet,
        ...(packet.type === 'position' && geodeticOf(packet.metres)),
        carrierOffsetHz: channel.demodulator.carrierHz,
        esn0Db: rounded(channel.demodulator.esn0Db),
      },
    });
  }
}
