import { addressOf, type Address, type Workspace } from '../../kernels/workspace.js';
import { audioKernels, type AudioKernels } from './audio-kernels.js';
import { ALL_CHANNELS, MONO_CHANNELS, STEREO_CHANNELS } from './format.js';

/** Up to a millisecond of bad samples is bridged by a straight line. A longer fault fades out and in over as much. */
const BRIDGE_FRAMES = 32;
const BATCH_FRAMES = 640;
/** No batch is longer. */
export const CAPACITY_FRAMES = BATCH_FRAMES + BRIDGE_FRAMES;

/** The samples of all 32 channels, one frame for each frame's time, with the bad and the missing ones concealed. */
export class AudioTimeline {
  private readonly kernels: AudioKernels;
  private readonly samples: Int16Array;
  private readonly samplesAddress: Address;
  /** For each frame, a bit for each stereo channel. */
  private readonly bad = new Uint16Array(CAPACITY_FRAMES);
  private readonly lastGood = new Int16Array(MONO_CHANNELS);
  /** For each stereo channel, where `lastGood` lay, counted from the start of the batch. */
  private readonly lastGoodFrame = new Int32Array(STEREO_CHANNELS).fill(-CAPACITY_FRAMES);
  private frames = 0;
  /** When the next frame is due. Null before the first. */
  private dueSeconds: number | null = null;

  /** A batch is lent, lies in the workspace, and holds the mono channels of each frame in turn. */
  constructor(
    workspace: Workspace,
    private readonly frameSeconds: number,
    private readonly onBatch: (samples: Int16Array) => void,
  ) {
    this.kernels = audioKernels(workspace);
    this.samples = workspace.allocate(Int16Array, CAPACITY_FRAMES * MONO_CHANNELS);
    this.samplesAddress = addressOf(this.samples);
  }

  /** Takes a sample and a gain for each mono channel. */
  push(samples: Address, gains: Address, badChannels: number, seconds: number): void {
    this.fillUntil(seconds);
    this.kernels.scaleFrame(samples, gains, this.samplesAddress + 2 * MONO_CHANNELS * this.frames);
    this.dueSeconds = seconds + this.frameSeconds;
    this.advance(badChannels);
  }

  /** No frames have come up to this time. */
  fillUntil(seconds: number): void {
    if (this.dueSeconds === null) return;
    for (; seconds - this.dueSeconds > this.frameSeconds / 2; this.dueSeconds += this.frameSeconds)
      this.advance(ALL_CHANNELS);
  }

  finish(): void {
    this.deliver(this.frames);
  }

  private advance(badChannels: number): void {
    this.bad[this.frames++] = badChannels;
    if (this.frames === CAPACITY_FRAMES) this.deliver(BATCH_FRAMES);
  }

  private deliver(count: number): void {
    if (count === 0) return;
    let anyBad = 0;
    for (let frame = 0; frame < count; frame++) anyBad |= this.bad[frame];
    for (let channel = 0; channel < STEREO_CHANNELS; channel++) {
      if ((anyBad >> channel) & 1) this.conceal(channel, count);
      else this.remember(channel, count - 1);
      this.lastGoodFrame[channel] = Math.max(-CAPACITY_FRAMES, this.lastGoodFrame[channel] - count);
    }
    this.onBatch(this.samples.subarray(0, count * MONO_CHANNELS));
    this.samples.copyWithin(0, count * MONO_CHANNELS, this.frames * MONO_CHANNELS);
    this.bad.copyWithin(0, count, this.frames);
    this.frames -= count;
  }

  private remember(channel: number, frame: number): void {
    this.lastGoodFrame[channel] = frame;
    this.lastGood[2 * channel] = this.samples[frame * MONO_CHANNELS + 2 * channel];
    this.lastGood[2 * channel + 1] = this.samples[frame * MONO_CHANNELS + 2 * channel + 1];
  }

  private conceal(channel: number, count: number): void {
    const { samples, bad, lastGood } = this;
    let nextGood = 0;
    for (let frame = 0; frame < count; frame++) {
      if (((bad[frame] >> channel) & 1) === 0) {
        this.remember(channel, frame);
        continue;
      }
      if (nextGood <= frame)
        for (nextGood = frame; nextGood < this.frames && (bad[nextGood] >> channel) & 1;) nextGood++;
      const since = frame - this.lastGoodFrame[channel];
      const until = nextGood < this.frames ? nextGood - frame : Infinity;
      const span = Math.min(since + until, BRIDGE_FRAMES + 1);
      const weightBefore = Math.max(0, 1 - since / span);
      const weightAfter = Math.max(0, 1 - until / span);
      for (let side = 2 * channel; side <= 2 * channel + 1; side++) {
        const after = weightAfter > 0 ? samples[nextGood * MONO_CHANNELS + side] : 0;
        samples[frame * MONO_CHANNELS + side] = Math.round(lastGood[side] * weightBefore + after * weightAfter);
      }
    }
  }
}
