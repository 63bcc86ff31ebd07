import { describe, expect, it } from 'vitest';
import { Equaliser } from '../../../../src/pipeline/demod/windowed/equaliser.js';
import { interpolate } from '../../../../src/pipeline/dsp/interpolation.js';
import { createSeries, removeChirp, Smoother } from '../../../../src/pipeline/demod/windowed/series.js';
import { Random } from '../../../../src/pipeline/transmit/random.js';

describe("the narrowband demodulator's parts", () => {
  it('smooths an impulse into a triangle that is centred on it', () => {
    const values = Float64Array.of(0, 0, 0, 9, 0, 0, 0);
    new Smoother(7).run(values, 7, 1, values);
    [0, 1, 2, 3, 2, 1, 0].forEach((expected, n) => expect(values[n]).toBeCloseTo(expected, 12));
  });

  it('takes a chirp out of a long window without piling up error', () => {
    const series = createSeries(65536);
    for (let n = 0; n < 65536; n++) {
      const u = (n + 0.5) / 65536 - 0.5;
      const angle = 2 * Math.PI * (12.3 * u - (400 * u * u) / 2);
      [series.i[n], series.q[n]] = [Math.cos(angle), Math.sin(angle)];
    }
    removeChirp(series, { cycles: 12.3, chirpRate: -400 }, series);
    expect(series.i.every((x, n) => Math.hypot(x - 1, series.q[n]) < 1e-5)).toBe(true);
  });

  it('interpolates a cubic exactly', () => {
    const cubic = (x) => x ** 3 - 4 * x * x + 2;
    const rail = Float64Array.from({ length: 8 }, (_, n) => cubic(n));
    for (const position of [1, 2.25, 5.9]) expect(interpolate(rail, position)).toBeCloseTo(cubic(position), 10);
  });

  it.each([2, 4] as const)('takes an echo out of PSK of order %d', (order) => {
    const count = 600;
    const random = new Random(1);
    const rail = (size) => Float64Array.from({ length: count }, () => size * (2 * random.below(2) - 1));
    const sent = { i: rail(1), q: rail(order === 4 ? 1 : 0) };
    const [equaliser, symbols] = [new Equaliser(count, order), createSeries(count)];
    for (let n = 1; n < count; n++) {
      // The echo is 0.25 + 0.2j, one symbol late.
      equaliser.input.i[2 * n] = symbols.i[n] = sent.i[n] + 0.25 * sent.i[n - 1] - 0.2 * sent.q[n - 1];
      equaliser.input.q[2 * n] = symbols.q[n] = sent.q[n] + 0.25 * sent.q[n - 1] + 0.2 * sent.i[n - 1];
    }
    equaliser.run(symbols, new Float64Array(count).fill(1), count);
    // Two taps behind the middle one leave the echo's cube, 0.033 on each rail.
    for (let n = 4; n < count - 2; n++) expect(Math.abs(symbols.i[n] - sent.i[n])).toBeLessThan(0.07);
  });
});
