import { expect, it } from 'vitest';
import { resampled } from '../../../src/pipeline/transmit/resampler.js';

/** Half a second of a tone on the left and its negative on the right, brought to 32 kHz. */
function convert(sampleRate, toneHz) {
  let at = 0;
  const read = (target) => {
    const count = Math.min(target.length, 2 * Math.floor(sampleRate / 2) - at);
    for (let n = 0; n < count; n++, at++)
      target[n] = (at % 2 ? -1 : 1) * Math.sin((2 * Math.PI * toneHz * (at >> 1)) / sampleRate);
    return count;
  };
  const output = new Float32Array(40_000);
  return output.subarray(0, resampled({ name: 'tone', channels: 2, sampleRate, read }, 32000).read(output));
}

it.each([
  [44100, 14000, 1],
  [48000, 997, 1],
  [8000, 3000, 1],
  [48000, 17000, 0],
])('from %d Hz, gives a tone of %d Hz the amplitude %d', (sampleRate, toneHz, amplitude) => {
  const output = convert(sampleRate, toneHz);
  expect(Math.abs(output.length - 32000)).toBeLessThanOrEqual(2);
  const errors = output.map((value, n) =>
    Math.abs(value - amplitude * (n % 2 ? -1 : 1) * Math.sin((2 * Math.PI * toneHz * (n >> 1)) / 32000)),
  );
  expect(Math.max(...errors.subarray(1000, 31000))).toBeLessThan(1e-3);
});
