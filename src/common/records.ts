import { Type, type Static } from '@sinclair/typebox';
import { Choice, Nullable } from './schema.js';
import type { StreamInfo } from './status.js';

const seconds = Type.Number({ description: 'Seconds of samples since the receiver started' });

export const ReceiverEvent = Type.Object({
  seconds,
  type: Type.String({ description: 'What changed, for programs: such as locked or lost' }),
  level: Choice(['info', 'warn', 'error']),
  message: Type.String({ description: 'The same for people' }),
});
export type ReceiverEvent = Static<typeof ReceiverEvent>;

/** A checked frame, without sync word, CRC or parity. Each mode adds fields of its own. */
export const Frame = Type.Object({ seconds, hex: Type.String() }, { additionalProperties: true });
export type Frame = Static<typeof Frame> & Record<string, unknown>;

/** A frame inside the program: it is bytes until it reaches the API or a line of JSON. */
export interface DecodedFrame {
  seconds: number;
  bytes: Uint8Array;
  /** The mode's own. */
  fields: Record<string, unknown>;
}

/** What the daemon adds to an event or a frame. */
export const Stamp = Type.Object({
  sequence: Type.Integer({ description: 'Counts up from 1; give it as `after` to get what followed' }),
  time: Type.String({ description: 'When the daemon saw it, in ISO 8601' }),
});
export type Stamp = Static<typeof Stamp>;

export const HistoryPoint = Type.Object({
  time: Type.String(),
  locked: Type.Boolean(),
  esn0Db: Nullable(Type.Number()),
  carrierOffsetHz: Nullable(Type.Number()),
  bitErrorRatio: Nullable(Type.Number()),
  levelDbfs: Nullable(Type.Number()),
  load: Nullable(Type.Number()),
  blocks: Type.Integer({ description: 'Blocks checked since the point before' }),
  failedBlocks: Type.Integer({ description: 'Of those, blocks that failed' }),
  droppedSamples: Type.Integer({ description: 'Since the point before' }),
});
export type HistoryPoint = Static<typeof HistoryPoint>;

/** Recent symbols, scaled so that a clean one has about length 1. */
export interface Constellation {
  /** One group, or one for each layer. `points` is I, Q, I, Q, … */
  groups: { label: string; points: number[] }[];
}

export interface Spectrum {
  /** Where the first bin lies, from the tuned frequency: the scale of `carrierOffsetHz`. */
  startHz: number;
  binHz: number;
  /** Against a full-scale tone. */
  powersDb: number[];
}

/** Where a receiver puts what it decodes. Bytes are lent for the length of the call. */
export interface PayloadSink {
  stream(stream: StreamInfo, bytes: Uint8Array): void;
  frame(frame: DecodedFrame): void;
  event(event: ReceiverEvent): void;
}
