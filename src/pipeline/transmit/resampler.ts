import { lowPass } from '../dsp/pulses.js';
import type { AudioInput } from './transmitter.js';

/** The filter's length, in samples of the lower rate. Its skirt is then an eighth of the band wide. */
const SPAN = 96;
const TABLE_STEPS = 512;
const READ_FRAMES = 4096;

/** The same audio at another sample rate. */
export function resampled(input: AudioInput, sampleRate: number): AudioInput {
  if (input.sampleRate === sampleRate) return input;
  const { channels } = input;
  const step = input.sampleRate / sampleRate;
  const stretch = Math.max(1, step);
  const reach = Math.ceil((SPAN / 2) * stretch);
  const cutoff = 0.5 - 2.75 / SPAN;
  const pulse = Float32Array.from(
    { length: (reach + 2) * TABLE_STEPS },
    (_, n) => lowPass(n / TABLE_STEPS / stretch, cutoff, SPAN) / stretch,
  );
  const window = new Float32Array((2 * reach + READ_FRAMES + Math.ceil(step)) * channels);
  // Positions count frames from the start of the window, which begins with silence.
  let [position, filled, end] = [reach, reach, Infinity];

  function slide(): void {
    const dropped = Math.floor(position) - reach;
    window.copyWithin(0, dropped * channels, filled * channels);
    [position, filled, end] = [position - dropped, filled - dropped, end - dropped];
    const room = window.subarray(filled * channels).fill(0);
    const count = end === Infinity ? input.read(room) : room.length;
    if (count < room.length) end = filled + count / channels;
    filled = window.length / channels;
  }

  function read(target: Float32Array): number {
    let written = 0;
    for (; written + channels <= target.length; written += channels, position += step) {
      if (position + reach >= filled) slide();
      if (position >= end) break;
      for (let channel = 0; channel < channels; channel++) {
        let sum = 0;
        for (let frame = Math.floor(position) - reach + 1; frame <= position + reach; frame++) {
          const at = Math.abs(frame - position) * TABLE_STEPS;
          const below = Math.floor(at);
          sum += window[frame * channels + channel] * (pulse[below] + (pulse[below + 1] - pulse[below]) * (at - below));
        }
        target[written + channel] = sum;
      }
    }
    return written;
  }

  return { name: input.name, channels, sampleRate, read };
}
