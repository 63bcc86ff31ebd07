import { packBits, unpackBits } from '../../fec/bits.js';
import { SCHEMES, SLOTS, TMCC_BYTES, type Scheme } from './format.js';

export interface Layer {
  scheme: Scheme;
  /** Dummies included. */
  slots: number;
}

/** The word that says how a superframe is laid out. */
export interface Tmcc {
  change: number;
  layers: Layer[];
  /** For each slot, its transport stream id, or NO_STREAM. */
  slotStreams: number[];
  emergency: boolean;
  uplink: number;
}

export const NO_STREAM = 0xffff;
export const MOST_LAYERS = 4;
export const MOST_STREAMS = 8;
const NO_LAYER = 15;

export function streamName(id: number): string {
  return id.toString(16).padStart(4, '0');
}

/** Why these layers cannot make a frame, or null if they can. */
export function faultOfLayers(layers: Layer[]): string | null {
  const total = layers.reduce((sum, { slots }) => sum + slots, 0);
  const broken = layers.find(({ scheme, slots }) => slots % scheme.unitSlots !== 0);
  if (layers.length > MOST_LAYERS) return `there are ${layers.length} layers, and ${MOST_LAYERS} is the most`;
  if (total !== SLOTS) return `the layers' slots add up to ${total}, not ${SLOTS}`;
  if (broken)
    return `${broken.scheme.name} takes slots in units of ${broken.scheme.unitSlots}, and has ${broken.slots}`;
  if (layers.some(({ scheme }, n) => n > 0 && scheme.code > layers[n - 1].scheme.code))
    return 'the layers are not in order, the most efficient first';
  return null;
}

/** The slot numbers of each layer that carry packets. */
export function sentSlots(layers: Layer[]): number[][] {
  let first = 0;
  return layers.map(({ scheme, slots }) => {
    const numbers = Array.from({ length: slots }, (_, n) => first + n).filter(
      (_, n) => n % scheme.unitSlots < scheme.sentSlots,
    );
    first += slots;
    return numbers;
  });
}

export function parseTmcc(bytes: Uint8Array): Tmcc | { fault: string } {
  const bits = unpackBits(bytes);
  let at = 0;
  const take = (width: number): number => bits.subarray(at, (at += width)).reduce((value, bit) => 2 * value + bit, 0);
  const change = take(5);
  const layers: Layer[] = [];
  for (let n = 0; n < MOST_LAYERS; n++) {
    const [code, slots] = [take(4), take(6)];
    const scheme = SCHEMES.find((candidate) => candidate.code === code);
    if (!scheme && code !== NO_LAYER) return { fault: `it names the unknown scheme ${code}` };
    if (scheme && slots > 0) layers.push({ scheme, slots });
  }
  const numbers = Array.from({ length: SLOTS }, () => take(3));
  const ids = Array.from({ length: MOST_STREAMS }, () => take(16));
  const fault = faultOfLayers(layers);
  if (fault !== null) return { fault };
  return {
    change,
    layers,
    slotStreams: numbers.map((number) => ids[number]),
    emergency: take(1) === 1,
    uplink: take(4),
  };
}

export function buildTmcc({ change, layers, slotStreams, emergency, uplink }: Tmcc): Uint8Array {
  const bits = new Uint8Array(8 * TMCC_BYTES).fill(1);
  let at = 0;
  const put = (value: number, width: number): void => {
    for (let bit = width - 1; bit >= 0; bit--) bits[at++] = (value >> bit) & 1;
  };
  const ids = [...new Set(slotStreams)];
  put(change, 5);
  for (let n = 0; n < MOST_LAYERS; n++)
    put(((layers.at(n)?.scheme.code ?? NO_LAYER) << 6) | (layers.at(n)?.slots ?? 0), 10);
  for (const id of slotStreams) put(ids.indexOf(id), 3);
  for (let number = 0; number < MOST_STREAMS; number++) put(ids.at(number) ?? NO_STREAM, 16);
  put(Number(emergency), 1);
  put(uplink, 4);
  put(0, 1);
  return packBits(bits);
}

export interface TmccStatus {
  change: number;
  layers: { scheme: string; slots: number }[];
  streams: { id: string; slots: number }[];
  slotStreams: (string | null)[];
  emergency: boolean;
  uplink: number;
}

export function describeTmcc({ change, layers, slotStreams, emergency, uplink }: Tmcc): TmccStatus {
  const ids = [...new Set(slotStreams)].filter((id) => id !== NO_STREAM);
  return {
    change,
    layers: layers.map(({ scheme, slots }) => ({ scheme: scheme.name, slots })),
    streams: ids.map((id) => ({ id: streamName(id), slots: slotStreams.filter((other) => other === id).length })),
    slotStreams: slotStreams.map((id) => (id === NO_STREAM ? null : streamName(id))),
    emergency,
    uplink,
  };
}

/** As in "tc8psk-2/3:44,bpsk-1/2:4". */
export function formatLayers(layers: Layer[]): string {
  return layers.map(({ scheme, slots }) => `${scheme.name}:${slots}`).join(',');
}
