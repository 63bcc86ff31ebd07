// The parts of each mode's `payload` that the page reads.
import type { ReceiverStatus, SyncCounters } from '../../common/status.js';

export interface Channel {
  id: string;
  name: string;
  mode: 'stereo' | 'mono';
  programmeTypeName: string;
  peakDbfs: (number | null)[];
}

export interface Layer {
  scheme: string;
  slots: number;
  locked: boolean;
  packets: number;
  corrected: number;
  failed: number;
  bitErrorRatio: number | null;
}

export interface Tmcc {
  change: number;
  layers: { scheme: string; slots: number }[];
  streams: { id: string; slots: number }[];
  slotStreams: (string | null)[];
  emergency: boolean;
  uplink: number;
}

/** All of it is missing until the receiver has reported once. */
export type Payload = Partial<{
  channels: Channel[];
  serviceSync: SyncCounters & { comparedBits: number };
  tmcc: Tmcc | null;
  tmccWords: { failed: number; rejected: number };
  captures: { false: number };
  superframeSync: SyncCounters;
  layers: Layer[];
  streams: { id: string; packets: number; failed: number }[];
  frames: number;
}>;

export const payloadOf = (status: ReceiverStatus): Payload => status.payload;

export const layerLetter = (index: number): string => 'ABCD'[index];

/** Such as "B: QPSK 1/2". */
export function layerTitle(scheme: string, index: number): string {
  return `${layerLetter(index)}: ${scheme.toUpperCase().replace('-', ' ')}`;
}
