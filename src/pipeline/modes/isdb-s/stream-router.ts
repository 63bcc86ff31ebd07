import type { PayloadSink } from '../../../common/records.js';
import type { SignalStatus, StreamInfo } from '../../../common/status.js';
import { RecentMean } from '../../dsp/average.js';
import { addressOf } from '../../kernels/workspace.js';
import type { ReceiverContext } from '../../mode.js';
import { CODED_PACKET_BYTES, FRAME_SYMBOLS, FRAMES, OUTER_CODE, PACKET_BYTES, SLOTS, SYNC_BYTE } from './format.js';
import { FAILED, PACKET_STRIDE, type LayerResult, type Reading } from './outer-decoder.js';
import { describeTmcc, formatLayers, NO_STREAM, sentSlots, streamName, type Tmcc } from './tmcc.js';

export interface LayerStatus {
  scheme: string;
  slots: number;
  /** Whether its packets are being passed on. */
  locked: boolean;
  packets: number;
  corrected: number;
  failed: number;
  /** After Viterbi. Null while the layer is lost. */
  bitErrorRatio: number | null;
}

export interface StreamStatus {
  id: string;
  packets: number;
  failed: number;
}

interface Route {
  stream: StreamInfo;
  counters: StreamStatus;
  slots: number[];
}

const TRANSPORT_ERROR_BIT = 0x80;
/** A layer is lost when more than the first share of a superframe's packets fail, and back below the second. */
const [LOST_SHARE, BACK_SHARE] = [0.9, 0.25];

/** Deals a superframe's packets out to their transport streams, and counts by layer and by stream. */
export class StreamRouter {
  /** The word that governed the last superframe. */
  tmcc: Tmcc | null = null;
  private readonly memory: Uint8Array;
  private readonly output: Uint8Array;
  private readonly totals = { blocks: 0, corrected: 0, failed: 0 };
  private readonly slotLost = new Uint8Array(SLOTS);
  private layers: { counters: Omit<LayerStatus, 'bitErrorRatio'>; errorRatio: RecentMean }[] = [];
  private routes: Route[] = [];
  private readonly sink: PayloadSink;
  private readonly superframesASecond: number;

  constructor({ workspace, sink, symbolRate }: ReceiverContext) {
    this.sink = sink;
    this.superframesASecond = symbolRate / (FRAMES * FRAME_SYMBOLS);
    this.output = workspace.allocate(Uint8Array, FRAMES * SLOTS * PACKET_BYTES);
    this.memory = new Uint8Array(this.output.buffer);
  }

  push(tmcc: Tmcc, reading: Reading, seconds: number): void {
    if (tmcc !== this.tmcc) this.adopt(tmcc, seconds);
    reading.layers.forEach((result, layer) => this.count(layer, result, seconds));
    for (const route of this.routes) this.deliver(route, reading);
  }

  /** Frames that could not be decoded at all fail with all their packets: by the last layout, or else one a slot. */
  countLost(frames: number): void {
    const fail = (counters: { packets: number; failed: number }, slots: number[]): void => {
      counters.packets += frames * slots.length;
      counters.failed += frames * slots.length;
    };
    const layerSlots = this.tmcc ? sentSlots(this.tmcc.layers) : [];
    layerSlots.forEach((slots, layer) => fail(this.layers[layer].counters, slots));
    for (const { counters, slots } of this.routes) fail(counters, slots);
    const packets = frames * (this.tmcc ? layerSlots.flat().length : SLOTS);
    this.totals.blocks += packets;
    this.totals.failed += packets;
  }

  streams(): StreamInfo[] {
    return this.routes.map(({ stream }) => stream);
  }

  streamCounters(): StreamStatus[] {
    return this.routes.map(({ counters }) => ({ ...counters }));
  }

  layerCounters(receiving: boolean): LayerStatus[] {
    return this.layers.map(({ counters, errorRatio }) => {
      const locked = receiving && counters.locked;
      return { ...counters, locked, bitErrorRatio: locked ? errorRatio.value : null };
    });
  }

  /** The error ratio is that of the worst layer that is being received. */
  fec(): SignalStatus['fec'] {
    const ratios = this.layerCounters(true).flatMap(({ bitErrorRatio }) => bitErrorRatio ?? []);
    return { ...this.totals, bitErrorRatio: ratios.length > 0 ? Math.max(...ratios) : null };
  }

  /** Counters go on for a scheme or a stream that stays. */
  private adopt(tmcc: Tmcc, seconds: number): void {
    const before = this.tmcc;
    const earlier = [...this.layers];
    this.tmcc = tmcc;
    this.layers = tmcc.layers.map(({ scheme: { name }, slots }) => {
      const at = earlier.findIndex(({ counters }) => counters.scheme === name);
      const layer =
        at >= 0
          ? earlier.splice(at, 1)[0]
          : {
              counters: { scheme: name, slots, locked: true, packets: 0, corrected: 0, failed: 0 },
              errorRatio: new RecentMean(this.superframesASecond),
            };
      layer.counters.slots = slots;
      return layer;
    });
    const sent = sentSlots(tmcc.layers).flat();
    const ids = [...new Set(tmcc.slotStreams)].filter((id) => id !== NO_STREAM);
    this.routes = ids.map((number) => {
      const id = streamName(number);
      const counters = this.routes.find(({ stream }) => stream.id === id)?.counters ?? { id, packets: 0, failed: 0 };
      return {
        stream: { kind: 'ts', id, title: '' },
        counters,
        slots: sent.filter((slot) => tmcc.slotStreams[slot] === number),
      };
    });
    if (
      before &&
      formatLayers(before.layers) === formatLayers(tmcc.layers) &&
      before.slotStreams.join() === tmcc.slotStreams.join()
    )
      return;
    const streams =
      describeTmcc(tmcc)
        .streams.map(({ id }) => id)
        .join(', ') || 'none';
    this.sink.event({
      seconds,
      type: 'layout',
      level: 'info',
      message: `The layout is ${formatLayers(tmcc.layers)}; streams: ${streams}.`,
    });
  }

  private count(
    layer: number,
    { slots, packets, corrected, failed, correctedBits }: LayerResult,
    seconds: number,
  ): void {
    const { counters, errorRatio } = this.layers[layer];
    for (const slot of slots) this.slotLost[slot] = Number(failed > LOST_SHARE * packets);
    const locked = failed <= (counters.locked ? LOST_SHARE : BACK_SHARE) * packets;
    if (locked !== counters.locked) {
      errorRatio.clear();
      this.sink.event({
        seconds,
        type: locked ? 'layer-locked' : 'layer-lost',
        level: locked ? 'info' : 'warn',
        message: `The ${counters.scheme} layer is ${locked ? 'back' : 'lost'}.`,
      });
    }
    // A failed packet has at least nine wrong bytes, and Viterbi's errors spoil about three bits of a byte.
    errorRatio.add(
      (correctedBits + 3 * failed * (OUTER_CODE.parityBytes / 2 + 1)) / (8 * CODED_PACKET_BYTES * packets),
    );
    counters.locked = locked;
    counters.packets += packets;
    this.totals.blocks += packets;
    for (const totals of [counters, this.totals]) {
      totals.corrected += corrected;
      totals.failed += failed;
    }
  }

  private deliver({ stream, counters, slots }: Route, { bytes, errors }: Reading): void {
    const { output } = this;
    const packetsAddress = addressOf(bytes);
    const outputAddress = addressOf(output);
    let length = 0;
    for (let frame = 0; frame < FRAMES; frame++) {
      for (const slot of slots) {
        const packet = frame * SLOTS + slot;
        const failed = errors[packet] === FAILED;
        counters.packets++;
        counters.failed += Number(failed);
        if (failed && this.slotLost[slot]) continue;
        const from = packetsAddress + packet * PACKET_STRIDE;
        this.memory.copyWithin(outputAddress + length, from, from + PACKET_BYTES);
        output[length] = SYNC_BYTE;
        if (failed) output[length + 1] |= TRANSPORT_ERROR_BIT;
        length += PACKET_BYTES;
      }
    }
    if (length > 0) this.sink.stream(stream, output.subarray(0, length));
  }
}
