import { addressOf, type Address, type Workspace } from '../../kernels/workspace.js';
import { AudioTimeline } from './audio-timeline.js';
import { ALL_CHANNELS, BLOCKS, GROUP_FRAMES, MONO_CHANNELS, SERVICE_WORD_BITS } from './format.js';
import type { DsrFrame } from './frame-unpacker.js';
import type { ProgrammeStreams } from './programme-streams.js';
import { ScaleFactors } from './scale-factors.js';

type AudioFrame = Pick<DsrFrame, 'samples' | 'samplesAddress' | 'informationBits' | 'failedBlocks'>;

/** A quarter of a second: service sync takes longer only where the audio is no pleasure anyway. */
const BACKLOG_FRAMES = 8192;
/** Silence is written this far behind the input, since frames from a new acquisition come late. */
const SILENCE_LAG_FRAMES = 256;

/** For each set of failed blocks, the stereo channels that they carry. */
const CHANNELS_OF_BLOCKS = Uint16Array.from({ length: 2 ** BLOCKS }, (_, blocks) => {
  let channels = 0;
  for (let block = 0; block < BLOCKS; block++) if ((blocks >> block) & 1) channels |= 3 << (2 * block);
  return channels;
});

/**
 * From frames to audio. The scale factors cannot be read without the service sync, so frames that come before it are
 * kept, and decoded once it is there: finding that sync then costs no audio.
 */
export class AudioDecoder {
  readonly scales: ScaleFactors;
  private readonly timeline: AudioTimeline;
  /** A ring, whose newest frame is number `backlogCount` − 1. */
  private readonly backlog: {
    samples: Int16Array;
    informationBits: Uint16Array;
    failedBlocks: Uint8Array;
    seconds: Float64Array;
  };
  private backlogCount = 0;
  private flowing = false;

  constructor(
    workspace: Workspace,
    private readonly frameSeconds: number,
    private readonly streams: ProgrammeStreams,
  ) {
    this.scales = new ScaleFactors(workspace);
    this.timeline = new AudioTimeline(workspace, frameSeconds, (batch) => streams.pushAudio(batch));
    this.backlog = {
      samples: workspace.allocate(Int16Array, BACKLOG_FRAMES * MONO_CHANNELS),
      informationBits: new Uint16Array(BACKLOG_FRAMES),
      failedBlocks: new Uint8Array(BACKLOG_FRAMES),
      seconds: new Float64Array(BACKLOG_FRAMES),
    };
  }

  /** `servicePosition` is the place of the frame's service bit in its service frame, or null without service sync. */
  push(frame: AudioFrame, servicePosition: number | null, seconds: number): void {
    if (servicePosition === null) return this.keep(frame, seconds);
    if (!this.flowing) this.catchUp(servicePosition);
    this.decode(frame.samplesAddress, frame.informationBits, frame.failedBlocks, servicePosition, seconds);
  }

  /** The frames that follow do not continue those before. */
  interrupt(): void {
    this.backlogCount = 0;
    this.flowing = false;
  }

  /** The input has reached this time. Audio that can no longer come is replaced by silence. */
  keepTime(seconds: number): void {
    if (this.flowing) return;
    const oldest = this.backlog.seconds[Math.max(0, this.backlogCount - BACKLOG_FRAMES) % BACKLOG_FRAMES];
    this.timeline.fillUntil(this.backlogCount > 0 ? oldest : seconds - SILENCE_LAG_FRAMES * this.frameSeconds);
  }

  finish(seconds: number): void {
    if (!this.flowing) this.timeline.fillUntil(seconds);
    this.timeline.finish();
  }

  private keep({ samples, informationBits, failedBlocks }: AudioFrame, seconds: number): void {
    const { backlog } = this;
    const at = this.backlogCount++ % BACKLOG_FRAMES;
    backlog.samples.set(samples, at * MONO_CHANNELS);
    backlog.informationBits[at] = informationBits;
    backlog.failedBlocks[at] = failedBlocks;
    backlog.seconds[at] = seconds;
    this.flowing = false;
  }

  private catchUp(servicePosition: number): void {
    const { samples, informationBits, failedBlocks, seconds } = this.backlog;
    this.scales.clear();
    for (let age = Math.min(this.backlogCount, BACKLOG_FRAMES); age > 0; age--) {
      const at = (this.backlogCount - age) % BACKLOG_FRAMES;
      const address = addressOf(samples, at * MONO_CHANNELS);
      this.decode(address, informationBits[at], failedBlocks[at], servicePosition - age, seconds[at]);
    }
    this.backlogCount = 0;
    this.flowing = true;
  }

  private decode(
    samplesAddress: Address,
    informationBits: number,
    failedBlocks: number,
    servicePosition: number,
    seconds: number,
  ): void {
    const { scales, timeline } = this;
    if (scales.push(informationBits, (servicePosition - SERVICE_WORD_BITS) & (GROUP_FRAMES - 1)))
      this.streams.pushData(scales.programmeData);
    const { gainsAddress, unknown } = scales.current;
    if (unknown === ALL_CHANNELS) timeline.fillUntil(seconds);
    else timeline.push(samplesAddress, gainsAddress, CHANNELS_OF_BLOCKS[failedBlocks] | unknown, seconds);
  }
}
