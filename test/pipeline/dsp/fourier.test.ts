import { expect, it } from 'vitest';
import { Fourier, PowerSpectrum } from '../../../src/pipeline/dsp/fourier.js';
import { Random } from '../../../src/pipeline/transmit/random.js';

it.each([16, 32, 64, 128, 2048, 65536])('transforms %d points as the plain sum does', (size) => {
  const [fourier, random] = [new Fourier(size), new Random(size)];
  const { input, output } = fourier;
  input.forEach((_, n) => (input[n] = random.gaussian()));
  fourier.transform();
  for (let trial = 0; trial < 32; trial++) {
    const bin = size <= 32 ? trial % size : random.below(size);
    let [real, imaginary] = [0, 0];
    for (let n = 0; n < size; n++) {
      const angle = (-2 * Math.PI * ((bin * n) % size)) / size;
      real += input[2 * n] * Math.cos(angle) - input[2 * n + 1] * Math.sin(angle);
      imaginary += input[2 * n] * Math.sin(angle) + input[2 * n + 1] * Math.cos(angle);
    }
    expect(Math.hypot(output[2 * bin] - real, output[2 * bin + 1] - imaginary)).toBeLessThan(2e-6 * Math.sqrt(size));
  }
});

it.each([8, 48])('refuses %d points', (size) => expect(() => new Fourier(size)).toThrow(/power of two/));

it('reads a tone at its power, with a quarter of it in the bins beside', () => {
  const rail = (wave) => Float32Array.from({ length: 80 }, (_, n) => 3 * wave((-2 * Math.PI * 5 * n) / 64));
  const spectrum = new PowerSpectrum(64);
  for (const at of [0, 16]) spectrum.add({ i: rail(Math.cos), q: rail(Math.sin) }, at);
  [0, 2.25, 9, 2.25, 0].forEach((power, n) => expect(spectrum.powerAt(n - 7)).toBeCloseTo(power, 4));
});
