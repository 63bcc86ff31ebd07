// What passes between the main thread and a receiver's worker, besides the samples.
import type { Constellation, DecodedFrame, ReceiverEvent, Spectrum } from '../common/records.js';
import type { StreamInfo } from '../common/status.js';
import type { ChainReport, ChainSettings } from '../pipeline/receive-chain.js';

export interface WorkerSetup {
  settings: ChainSettings;
  ring: SharedArrayBuffer;
}

export type Plot = 'constellation' | 'spectrum';

export type WorkerCommand =
  | { type: 'retune'; tuning: Pick<ChainSettings, 'offsetHz' | 'shiftHz'> }
  | { type: 'reset' }
  | { type: 'watch'; plots: Plot[] }
  /** Finish now, without reading the rest of the ring. */
  | { type: 'finish' };

export interface StreamChunk {
  stream: StreamInfo;
  bytes: Uint8Array;
}

/** All that a worker has to say since its last message. The first says that it is ready. */
export interface WorkerMessage {
  chunks: StreamChunk[];
  frames: DecodedFrame[];
  events: ReceiverEvent[];
  report?: ChainReport & { load: number | null };
  constellation?: Constellation;
  spectrum?: Spectrum;
  /** In the last message only: what the input looked like, should nothing have been found in it. */
  finished?: { explanation: string };
}
