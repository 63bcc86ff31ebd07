import type { Static, TObject } from '@sinclair/typebox';
import type { Constellation, PayloadSink } from '../common/records.js';
import type { SampleFormat, StoredFormat } from '../common/samples.js';
import type { SiteFindings } from '../common/site.js';
import type { SignalStatus, StreamInfo } from '../common/status.js';
import type { ProductContext, ProductStage } from '../products/product.js';
import type { InputMeter } from './measure/input-meter.js';
import type { Workspace } from './kernels/workspace.js';
import type { SampleBlock } from './sample-block.js';
import type { Transmitter, TransmitterContext } from './transmit/transmitter.js';

/** How the receiver is tuned now. It changes between blocks. */
export interface LiveTuning {
  /** How far from the expected place a search that widens by itself may go: a bad crystal, short of any neighbour. */
  widestSearchHz: number;
  /** The predicted Doppler shift, which channelizers take out. Null from the start, or never. */
  dopplerHz: number | null;
}

export interface BurstTraits {
  /** What lasts this long is no spark. */
  shortestSymbols: number;
  /** A line in the spectrum that lasts no longer may be the signal's own. */
  longestSymbols: number;
  /** How far from its centre the receiver looks for a carrier. The chain tries what lies beyond. */
  reachHz: number;
  /** The user's limit to that, if there is one. */
  searchHz: number | undefined;
}

export interface ReceiverContext {
  workspace: Workspace;
  format: SampleFormat;
  sampleRate: number;
  symbolRate: number;
  /** The length of a full block, a multiple of 256. */
  blockSamples: number;
  /** Has seen each block before the mode does. */
  meter: InputMeter;
  tuning: Readonly<LiveTuning>;
  /** Each stage notes here what it has found. */
  site: SiteFindings;
  /** A receiver of signals that come and go says so here, as it is built, and the chain allows for it. */
  bursts?: BurstTraits;
  sink: PayloadSink;
}

/** A plain synchronous object: samples in, and payload and events out through the sink. */
export interface ModeReceiver {
  process(block: SampleBlock): void;
  /**
   * The samples that follow do not continue those before: decode what is held, then search again. Counters go on.
   * Called before the first block too. `offsetHz` is where to expect the carrier, or null if the user has not said.
   */
  restart(offsetHz: number | null): void;
  /** The carrier is now expected here. The lock and the frame in flight are kept. */
  glide(offsetHz: number): void;
  /** No more samples will come after this time: deliver everything that is held. */
  finish(seconds: number): void;
  /** Must not change what is decoded. `carrierOffsetHz` is from the centre of the samples. */
  status(): SignalStatus;
  constellation(): Constellation;
  /** What it saw and what to try, if it knows more than its lock shows. It completes "No signal in 3 s of samples: …". */
  explainSearch?(): string | null;
}

export interface StoredContext extends Pick<ReceiverContext, 'workspace' | 'symbolRate' | 'sink'> {
  bytesPerSecond: number;
}

/** Reads what another program has already demodulated or decoded. */
export interface StoredReader {
  /** Takes any number of bytes. */
  push(bytes: Uint8Array): void;
  finish(): void;
  status(): SignalStatus;
}

/** A signal for the demo: settings as in a configuration, and the channel that the simulator puts it through. */
export interface DemoSignal {
  sampleRate: number;
  symbolRate: number;
  esn0Db: number;
  carrierOffsetHz: number;
  /** Es/N0 dips to this now and then. */
  fadeToDb?: number;
  /** The mode's options in the demo, where they are not the defaults. */
  options?: object;
}

export interface StoredForm<Options = unknown> {
  /** How many of the file's bytes stand for a second of signal. */
  bytesPerSecond(symbolRate: number): number;
  createReader(context: StoredContext, options: Options): StoredReader;
}

/** How the files output keeps a mode's frames, where that is not as lines of JSON. */
export interface FrameFile {
  name: string;
  /** Returns the function that gives a frame's bytes in the file. */
  createEncoder(): (frame: Uint8Array) => Uint8Array;
}

/** What a mode gives, and so which outputs suit it. */
export interface Gives {
  frames?: true;
  /** Null: the files output keeps no frames, as they are only the way to the pictures. */
  frameFile?: FrameFile | null;
  streams?: StreamInfo['kind'][];
  /** Makes the stage that turns its frames into pictures and files. */
  products?: (context: ProductContext) => ProductStage;
}

export interface Mode<Schema extends TObject = TObject> {
  name: string;
  /** As people write it. */
  title: string;
  optionsSchema: Schema;
  /** Null where the user must give it. */
  defaultSymbolRate: number | null;
  gives: Gives;
  /** Its senders pass over or fall silent, so that hearing nothing is no fault. */
  intermittent?: true;
  /** The files that it takes besides samples. */
  reads?: { [Format in StoredFormat]?: StoredForm<Static<Schema>> };
  /** What `generate --input` takes. */
  input: { kind: 'audio' | 'bytes' | 'picture'; description: string };
  /** What the simulator sends unless it is told otherwise. */
  simulated: DemoSignal;
  rollOff(options: Static<Schema>): number;
  /** The lowest sample rate that works, over the symbol rate. */
  leastSamplesPerSymbol(options: Static<Schema>): number;
  /** The band that it listens to, where that is wider than one signal. It makes do with less if it must. */
  bandHz?(symbolRate: number): number;
  /** Throws a UsageError for options that cannot work together. */
  checkOptions?(options: Static<Schema>, symbolRate: number): void;
  createReceiver(context: ReceiverContext, options: Static<Schema>): ModeReceiver;
  createTransmitter(context: TransmitterContext, options: Static<Schema>): Transmitter;
  /** Lines about the payload, for the summary that `decode` prints. */
  summarise(payload: object): string[];
}
