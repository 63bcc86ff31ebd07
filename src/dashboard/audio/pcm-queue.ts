import type { StreamInfo } from '../../common/status.js';

export type AudioLayout = NonNullable<StreamInfo['audio']>;

/** Sound starts this long after it arrives, which rides out a busy network. */
const LEAD_SECONDS = 0.3;
/** The sender's clock is not the sound card's, and a stalled network delivers all at once. Past this, audio is dropped. */
const LONGEST_LEAD_SECONDS = 1.5;

/** Plays 16-bit samples piece by piece, without seams. A worklet would need HTTPS. */
export class PcmQueue {
  private readonly context: AudioContext;
  private nextFrame = 0;

  /** Browsers allow sound only if this is called from a click or a key. */
  constructor(private readonly layout: AudioLayout) {
    // At the stream's own rate the browser resamples the whole, not each piece with a click at its ends.
    this.context = new AudioContext({ sampleRate: layout.sampleRate, latencyHint: 'playback' });
  }

  /** Takes whole frames, with their channels interleaved. */
  push(samples: Int16Array): void {
    const { context } = this;
    const { channels, sampleRate } = this.layout;
    const frames = samples.length / channels;
    const leadSeconds = this.nextFrame / sampleRate - context.currentTime;
    if (frames === 0 || leadSeconds > LONGEST_LEAD_SECONDS) return;
    if (leadSeconds <= 0) this.nextFrame = Math.ceil((context.currentTime + LEAD_SECONDS) * sampleRate);
    const buffer = context.createBuffer(channels, frames, sampleRate);
    for (let channel = 0; channel < channels; channel++) {
      const side = buffer.getChannelData(channel);
      for (let frame = 0; frame < frames; frame++) side[frame] = samples[frame * channels + channel] / 32768;
    }
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(context.destination);
    source.start(this.nextFrame / sampleRate);
    this.nextFrame += frames;
  }

  close(): void {
    void this.context.close();
  }
}
