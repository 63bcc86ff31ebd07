import { UsageError } from '../../../common/errors.js';
import { listOf } from '../../../common/text.js';
import type { Planar } from '../../dsp/planar.js';
import { mapEighths, type Transmitter } from '../../transmit/transmitter.js';
import { FRAME_SYMBOLS, FRAMES, SCHEMES } from './format.js';
import { writeNullPacket, type PacketFeed } from './packet-feeds.js';
import { SuperframeEncoder } from './superframe-encoder.js';
import { buildTmcc, faultOfLayers, MOST_STREAMS, NO_STREAM, type Layer, type Tmcc } from './tmcc.js';

const FIRST_STREAM_ID = 0x4010;

/** Reads layers written as "tc8psk-2/3:44,bpsk-1/2:4". */
export function parseLayers(text: string): Layer[] {
  const layers = text.split(',').map((part) => {
    const [name, slots] = part.trim().split(':');
    const scheme = SCHEMES.find((candidate) => candidate.name === name);
    if (!scheme)
      throw new UsageError(
        `transmit.layers names the unknown scheme "${name}". Choose ${listOf(SCHEMES.map((known) => known.name))}.`,
      );
    return { scheme, slots: Number(slots) };
  });
  const fault = layers.some(({ slots }) => slots === 0) ? 'a layer has no slots' : faultOfLayers(layers);
  if (fault !== null)
    throw new UsageError(`In transmit.layers, ${fault}. Give layers such as tc8psk-2/3:44,bpsk-1/2:4.`);
  return layers;
}

/** Each stream keeps its own id if that is free. */
function streamIds(feeds: PacketFeed[]): number[] {
  const ids: number[] = [];
  for (const { id } of feeds) {
    let chosen = id === null || id === NO_STREAM || ids.includes(id) ? FIRST_STREAM_ID : id;
    while (ids.includes(chosen)) chosen++;
    ids.push(chosen);
  }
  return ids;
}

/** With a stream for each layer, each has its layer. Otherwise the units of slots are shared out evenly, in order. */
function shareSlots(layers: Layer[], streams: number): number[] {
  const units = layers.flatMap(({ scheme, slots }, layer) =>
    Array.from({ length: slots / scheme.unitSlots }, () => ({ layer, slots: scheme.unitSlots })),
  );
  if (streams > Math.min(MOST_STREAMS, units.length))
    throw new UsageError(
      `This layout carries at most ${Math.min(MOST_STREAMS, units.length)} transport streams, and ${streams} were given. Give fewer.`,
    );
  return units.flatMap(({ layer, slots }, n) =>
    new Array<number>(slots).fill(streams === layers.length ? layer : Math.floor((n * streams) / units.length)),
  );
}

/** Sends each stream's packets as fast as its slots take them, and null packets once it has ended. */
export class IsdbTransmitter implements Transmitter {
  private readonly encoder = new SuperframeEncoder();
  private readonly symbols: Planar = {
    i: new Float32Array(FRAMES * FRAME_SYMBOLS),
    q: new Float32Array(FRAMES * FRAME_SYMBOLS),
  };
  private readonly slotFeeds: PacketFeed[];
  private readonly tmcc: Tmcc;
  private ended = false;

  /** The first superframes, as many as `leadIn`, hold null packets, so that a receiver has locked before the first real one. */
  constructor(
    feeds: PacketFeed[],
    layers: Layer[],
    emergency: boolean,
    private leadIn: number,
  ) {
    const [ids, shares] = [streamIds(feeds), shareSlots(layers, feeds.length)];
    this.slotFeeds = shares.map((feed) => feeds[feed]);
    this.tmcc = { change: 0, layers, slotStreams: shares.map((feed) => ids[feed]), emergency, uplink: 0 };
  }

  next(): Planar | null {
    if (this.ended) return null;
    const leadingIn = this.leadIn-- > 0;
    let anyPacket = false;
    const eighths = this.encoder.encode(buildTmcc(this.tmcc), this.tmcc.layers, (slot, packet) => {
      if (!leadingIn && this.slotFeeds[slot].next(packet)) anyPacket = true;
      else writeNullPacket(packet);
    });
    this.ended = !leadingIn && !anyPacket;
    mapEighths(eighths, this.symbols);
    return this.symbols;
  }
}
