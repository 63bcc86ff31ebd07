import type { Constellation } from '../../../common/records.js';
import type { SignalStatus } from '../../../common/status.js';
import { roundTo } from '../../../common/units.js';
import { RecentMean } from '../../dsp/average.js';
import { WindowedDemodulator } from '../../demod/windowed/demodulator.js';
import type { Hypothesis } from '../../demod/windowed/detector.js';
import type { TrackConsumer } from '../../demod/windowed/track.js';
import type { ModeReceiver, ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { INTERRUPTED, SyncProtection } from '../../sync/protection.js';
import { Deframer, type HeardFrame } from './deframer.js';
import { readFields } from './fields.js';
import type { Ax25Options } from './options.js';

export interface Ax25Payload {
  frames: number;
  /** Of those, frames in which weak symbols were turned over. */
  repairedFrames: number;
  /** Of the last frame. */
  scrambler: 'g3ruh' | 'none' | null;
  /** The sources heard most recently, latest first. */
  stations: { callsign: string; frames: number }[];
}

const HYPOTHESES: Hypothesis[] = [
  { phaseReach: 40, timing: 'steady', tones: 'kept', equalised: false },
  { phaseReach: 24, timing: 'steady', tones: 'cut', equalised: true },
  { phaseReach: 12, timing: 'wideband', tones: 'kept', equalised: true },
  { phaseReach: 6, timing: 'wideband', tones: 'cut', equalised: false },
  { phaseReach: 3, timing: 'steady', tones: 'kept', equalised: false, followsSteps: true },
];
const DEMODULATOR = {
  order: 2,
  hypotheses: HYPOTHESES,
  leastWindowSymbols: 600,
  stepSymbols: 32,
  mostCarriers: 3,
  // From a frame of 15 bytes to one of 330, the longest that the standard allows, and its flags.
  bursts: { shortestSymbols: 160, longestSymbols: 4096 },
} as const;
/** A signal and its image or harmonic place one frame no further apart than this. */
const SAME_FRAME_SYMBOLS = 16;
const REMEMBERED_FRAMES = 16;
const MOST_STATIONS = 16;
const ERROR_MEMORY_BITS = 50_000;

export class Ax25Receiver implements ModeReceiver {
  private readonly demodulator: WindowedDemodulator;
  /** A checked frame is proof enough, and silence is no miss: the lock is held by time. */
  private readonly sync: SyncProtection;
  private readonly errorRatio = new RecentMean(ERROR_MEMORY_BITS);
  private payload: Ax25Payload = { frames: 0, repairedFrames: 0, scrambler: null, stations: [] };
  private readonly recent: HeardFrame[] = [];
  private damagedFrames = 0;
  private heldUntilSeconds = 0;
  private seconds = 0;

  constructor(
    private readonly context: ReceiverContext,
    private readonly options: Ax25Options,
  ) {
    this.sync = new SyncProtection({ backward: 0, forward: 1 }, context.sink);
    this.demodulator = new WindowedDemodulator(context, { ...options, ...DEMODULATOR }, (mostValues) =>
      this.createConsumer(mostValues),
    );
  }

  process(block: SampleBlock): void {
    this.seconds = block.seconds + block.count / this.context.sampleRate;
    this.demodulator.process(block);
    if (this.sync.locked && this.seconds > this.heldUntilSeconds)
      this.sync.abandon(this.seconds, `no frame has come for ${this.options.holdSeconds} s`);
  }

  restart(offsetHz: number | null): void {
    this.demodulator.drain();
    this.sync.abandon(this.seconds, INTERRUPTED);
    this.demodulator.restart(offsetHz);
  }

  glide(offsetHz: number): void {
    this.demodulator.glide(offsetHz);
  }

  finish(): void {
    this.demodulator.drain();
  }

  status(): SignalStatus {
    const { payload, damagedFrames, errorRatio } = this;
    const frame = this.sync.locked;
    const present = frame || this.demodulator.present;
    return {
      lock: { clock: present, carrier: present, frame },
      signal: this.demodulator.signal(frame),
      absolutePhase: null,
      sync: this.sync.status(),
      fec: {
        blocks: payload.frames + damagedFrames,
        corrected: payload.repairedFrames,
        failed: damagedFrames,
        bitErrorRatio: errorRatio.value,
      },
      streams: [],
      payload,
    };
  }

  constellation(): Constellation {
    const shown = this.sync.locked || this.demodulator.present;
    return { groups: [{ label: 'BPSK', points: shown ? this.demodulator.recentPoints() : [] }] };
  }

  private createConsumer(mostValues: number): TrackConsumer {
    let gaveFrames = false;
    const heard = (frame: HeardFrame): void => {
      if (!this.isNew(frame)) return;
      gaveFrames = true;
      this.takeFrame(frame);
    };
    const size = { lanes: HYPOTHESES.length, mostValues };
    const deframer = new Deframer(this.options, this.context.symbolRate, size, {
      heard,
      damaged: () => this.damagedFrames++,
    });
    return {
      push: (run) => deframer.push(run),
      end: () => deframer.end(),
      gaveFrames: () => {
        const gave = gaveFrames;
        gaveFrames = false;
        return gave;
      },
    };
  }

  private isNew(frame: HeardFrame): boolean {
    const isSame = ({ bytes, endSeconds }: HeardFrame): boolean =>
      Math.abs(endSeconds - frame.endSeconds) * this.context.symbolRate < SAME_FRAME_SYMBOLS &&
      Buffer.compare(bytes, frame.bytes) === 0;
    if (this.recent.some(isSame)) return false;
    if (this.recent.push(frame) > REMEMBERED_FRAMES) this.recent.shift();
    return true;
  }

  private takeFrame({ bytes, scrambled, repaired, seconds, endSeconds }: HeardFrame): void {
    const { sync, payload } = this;
    if (!sync.locked) sync.found(endSeconds);
    sync.expect(true, endSeconds);
    this.heldUntilSeconds = this.seconds + this.options.holdSeconds;
    this.errorRatio.add(repaired / (8 * bytes.length), 8 * bytes.length);
    const fields = readFields(bytes);
    const scrambler = scrambled ? 'g3ruh' : 'none';
    this.payload = {
      frames: payload.frames + 1,
      repairedFrames: payload.repairedFrames + Number(repaired > 0),
      scrambler,
      stations: withFrameFrom(payload.stations, fields.source),
    };
    this.context.sink.frame({
      seconds: roundTo(seconds, 6),
      bytes,
      fields: { ...fields, scrambler, repairedBits: repaired },
    });
  }
}

function withFrameFrom(stations: Ax25Payload['stations'], callsign: string | null): Ax25Payload['stations'] {
  if (!callsign) return stations;
  const frames = (stations.find((station) => station.callsign === callsign)?.frames ?? 0) + 1;
  const others = stations.filter((station) => station.callsign !== callsign);
  return [{ callsign, frames }, ...others].slice(0, MOST_STATIONS);
}
