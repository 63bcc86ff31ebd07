// What passes between the main thread and a receiver's worker, besides the samples.
import type { Constellation, DecodedFrame, ReceiverEvent, Spectrum } from '../common/records.js';
import type { StreamInfo } from '../common/status.js';
import type { StoredFormat } from '../common/samples.js';
import type { InputReport, SampleSettings } from '../pipeline/chain-bank.js';
import type { Placement } from '../pipeline/receive-chain.js';

export interface WorkerSetup {
  settings: SampleSettings;
  /** For a source of frames or soft symbols. */
  stored: StoredFormat | undefined;
  /** At the start. Each record of the ring has its own, as JSON. */
  placements: Placement[];
  ring: SharedArrayBuffer;
}

export type Plot = 'constellation' | 'spectrum';

export type WorkerCommand =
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
  /** How far it has read. */
  seconds?: number;
  report?: InputReport & { load: number | null };
  constellation?: Constellation;
  spectrum?: Spectrum;
  /** It has left the radio, and has delivered all that it held. */
  paused?: true;
  /** In the last message only: what the input looked like, should nothing have been found in it. */
  finished?: { explanation: string };
}

/** A thread may run several receivers, each under a number. */
export type ThreadCommand = { number: number } & ({ setup: WorkerSetup } | { command: WorkerCommand });
export type ThreadMessage = { number: number } & (WorkerMessage | { fault: string });
