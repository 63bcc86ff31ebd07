// Each kernel against the same sum written plainly.
import { describe, expect, it } from 'vitest';
import { Baseband } from '../../../src/pipeline/dsp/baseband.js';
import { CarrierLoop, Oscillator } from '../../../src/pipeline/demod/tracking/carrier-loop.js';
import { Mixer } from '../../../src/pipeline/frontend/mixer.js';
import { allocateFloats, allocateIntegers, PlanarQueue } from '../../../src/pipeline/dsp/planar.js';
import { PolyphaseFilter } from '../../../src/pipeline/dsp/polyphase-filter.js';
import { rootRaisedCosine } from '../../../src/pipeline/dsp/pulses.js';
import { Quantiser } from '../../../src/pipeline/dsp/quantiser.js';
import { Workspace } from '../../../src/pipeline/kernels/workspace.js';
import { Noise } from '../../../src/pipeline/transmit/noise.js';
import { Random } from '../../../src/pipeline/transmit/random.js';

const COUNT = 2048;
const workspace = new Workspace();
const baseband = new Baseband(workspace);
const random = new Random(1);

function filled(signal, size) {
  for (const rail of [signal.i, signal.q]) rail.forEach((_, n) => (rail[n] = random.uniform(-size, size)));
  return signal;
}

const pairsOf = ({ i, q }, count = i.length) => Array.from({ length: count }, (_, n) => [i[n], q[n]]);
const turned = ([x, y], turns) => [
  x * Math.cos(2 * Math.PI * turns) - y * Math.sin(2 * Math.PI * turns),
  x * Math.sin(2 * Math.PI * turns) + y * Math.cos(2 * Math.PI * turns),
];

function expectNear(signal, expected, tolerance) {
  expect(Math.max(...expected.map(([x, y], n) => Math.hypot(signal.i[n] - x, signal.q[n] - y)))).toBeLessThan(
    tolerance,
  );
}

describe('conversion', () => {
  it.each([
    ['cu8', Uint8Array, [0, 255, 127, 128], [-127.5 / 128, 127.5 / 128, -0.5 / 128, 0.5 / 128]],
    ['cs8', Int8Array, [-128, 127, -1, 64], [-1, 127 / 128, -1 / 128, 0.5]],
    ['cs16', Int16Array, [-32768, 16384, -1, 0], [-1, 0.5, -1 / 32768, 0]],
    ['cf32', Float32Array, [0.25, NaN, -Infinity, -3], [0.25, 0, 0, -3]],
  ])('reads %s', (format, type, values, expected) => {
    const [input, output] = [workspace.allocate(type, 4), allocateFloats(workspace, 2)];
    input.set(values);
    baseband.convert(format, input.byteOffset, 2, output);
    expect(pairsOf(output).flat()).toEqual(expected);
  });

  it.each([
    ['cu8', Uint8Array, [0, 255, 166, 89]],
    ['cs8', Int8Array, [-128, 127, 38, -38]],
    ['cs16', Int16Array, [-32767, 32767, 9830, -9830]],
  ])('writes %s, rounded and saturated', (format, type, expected) => {
    const [input, output] = [allocateFloats(workspace, 2), workspace.allocate(type, 4)];
    input.i.set([-1e6, 0.3]);
    input.q.set([7, -0.3]);
    new Quantiser(workspace).interleave(format, input, 2, 1, output.byteOffset);
    expect([...output]).toEqual(expected);
  });
});

it.each([0.4999, -0.123456, 1e-5])('rotates by %d turns a sample', (step) => {
  const signal = filled(allocateFloats(workspace, COUNT), 1);
  const expected = pairsOf(signal).map((pair, n) => turned(pair, 1000.3 + n * step));
  baseband.rotate(signal, 0, COUNT, 1000.3, step);
  expectNear(signal, expected, 1e-3);
});

it('filters and decimates', () => {
  const [signal, output] = [filled(allocateFloats(workspace, COUNT), 1), allocateFloats(workspace, 100)];
  const taps = filled(allocateFloats(workspace, 24), 1).i;
  const sum = (rail, n) => taps.reduce((total, tap, k) => total + tap * rail[3 + 5 * n + k], 0);
  baseband.filter(signal, 3, taps, 5, output, 0, 100);
  expectNear(
    output,
    pairsOf(output).map((_, n) => [sum(signal.i, n), sum(signal.q, n)]),
    1e-5,
  );
});

it.each([
  ['cs8', Int8Array, 0, 128],
  ['cu8', Uint8Array, 127.5, 128],
  ['cs16', Int16Array, 0, 32768],
])('corrects and mixes %s in one pass', (format, type, centre, fullScale) => {
  const correction = { dcI: 0.05, dcQ: -0.02, qGain: 0.93, iLeak: 0.06 };
  const input = workspace.allocate(type, 2 * COUNT);
  input.forEach((_, n) => (input[n] = centre + random.uniform(-0.9, 0.9) * fullScale));
  const output = new PlanarQueue(allocateIntegers(workspace, COUNT));
  const mixer = new Mixer(workspace, format, correction);
  mixer.tune(-37);
  mixer.mix(input.byteOffset, 1000, output);
  mixer.mix(input.byteOffset + 2000 * type.BYTES_PER_ELEMENT, COUNT - 1000, output);
  const expected = pairsOf(output).map((_, n) => {
    const [x, y] = [
      (input[2 * n] - centre) / fullScale - correction.dcI,
      (input[2 * n + 1] - centre) / fullScale - correction.dcQ,
    ];
    return turned([16384 * x, 16384 * (correction.qGain * y + correction.iLeak * x)], (37 * n) / 1024);
  });
  expectNear(output, expected, 4);
});

it.each([1.35, 1.953, 5.7])('filters between samples, at %d a symbol', (samplesPerSymbol) => {
  const pulse = (time) => rootRaisedCosine(time / samplesPerSymbol, 0.35);
  const filter = new PolyphaseFilter(workspace, pulse, 8 * samplesPerSymbol);
  const [input, output] = [filled(allocateIntegers(workspace, COUNT), 32767), allocateFloats(workspace, 200)];
  filter.run(input, 2.71, samplesPerSymbol, 1 / 32768, output, 0, 200);
  const sum = (rail, position) =>
    rail
      .subarray(Math.floor(position), Math.floor(position) + filter.tapCount)
      .reduce((total, value, k) => total + (value / 32768) * pulse(k - filter.delay - (position % 1)), 0);
  expectNear(
    output,
    pairsOf(output).map((_, n) => [input.i, input.q].map((rail) => sum(rail, 2.71 + n * samplesPerSymbol))),
    0.02,
  );
});

it.each([
  [1.386, 0.35],
  [1.5, 0.5],
  [1.953, 0.5],
  [2.2, 0.5],
])(
  'filters four symbols at once, at %d samples each, within a thousandth of the uncut pulse',
  (samplesPerSymbol, rollOff) => {
    const pulse = (time) => rootRaisedCosine(time / samplesPerSymbol, rollOff);
    const plain = new PolyphaseFilter(workspace, pulse, (3 / rollOff) * samplesPerSymbol);
    const filter = plain.forStep(samplesPerSymbol);
    expect(filter).not.toBe(plain);
    const [input, output] = [filled(allocateIntegers(workspace, COUNT), 32767), allocateFloats(workspace, 799)];
    const step = 1.002 * samplesPerSymbol;
    filter.run(input, 40.71, step, 1, output, 0, 799);
    let [error, power] = [0, 0];
    for (const rail of ['i', 'q'])
      output[rail].forEach((value, n) => {
        const centre = 40.71 + n * step + plain.delay;
        const first = Math.floor(centre) - 40;
        const uncut = input[rail]
          .subarray(first, first + 80)
          .reduce((sum, x, k) => sum + x * pulse(first + k - centre), 0);
        error += (value - uncut) ** 2;
        power += uncut ** 2;
      });
    expect(error / power).toBeLessThan(1e-3);
  },
);

it('reads no sample for a symbol beyond those that it asks for', () => {
  for (let step = 1.3; step < 2.4; step += 0.1) {
    const plain = new PolyphaseFilter(workspace, () => 1, 8);
    const filter = plain.forStep(step);
    const [input, output] = [allocateIntegers(workspace, 64), allocateFloats(workspace, 32)];
    for (let available = 20; available < 40; available++) {
      input.i.fill(0).fill(1000, available);
      const count = plain.outputsWithin(available, 0.99, step);
      filter.run(input, 0.99, step, 1, output, 0, count);
      expect(Math.max(...output.i.subarray(0, count))).toBe(0);
    }
  }
});

it.each([0, 1e-5, -0.008, 0.125, 0.251])('derotates 256 symbols by %d turns each', (frequency) => {
  const [input, output] = [filled(allocateFloats(workspace, 256), 1), allocateIntegers(workspace, 256)];
  workspace.kernels('carrier').derotate(input.iAt(0), input.qAt(0), 256, 0.3, frequency, output.iAt(0), output.qAt(0));
  const expected = pairsOf(input).map(([x, y], n) => turned([1024 * x, 1024 * y], -0.3 - n * frequency));
  expectNear(output, expected, 2);
});

it.each([2, 4])('pulls in and holds the carrier of %d-PSK', (order) => {
  const symbols = new PlanarQueue(allocateFloats(workspace, 4 * COUNT));
  const sent = pairsOf(symbols).map(() => turned([1, 0], random.below(order) / order + (order === 4 ? 1 / 8 : 0)));
  sent.forEach((point, n) => ([symbols.i[n], symbols.q[n]] = turned(point, 0.05 + 0.0102 * n)));
  symbols.tail = sent.length;
  const oscillator = new Oscillator(workspace);
  oscillator.set({ phaseTurns: 0, turnsPerSymbol: 0.01 });
  const loop = new CarrierLoop(workspace, symbols, oscillator, order, 2e-3);
  loop.track(false);
  expect(oscillator.turnsPerSymbol).toBeCloseTo(0.0102, 6);
  expectNear(
    { i: loop.output.i.subarray(-500), q: loop.output.q.subarray(-500) },
    sent.slice(-500).map(([x, y]) => [1024 * x, 1024 * y]),
    3,
  );
});

it('makes noise that is white and Gaussian, of the power asked for', () => {
  const signal = allocateFloats(workspace, 2 ** 19);
  new Noise(workspace, random).add(signal, signal.i.length, 0, 2);
  const mean = (of) => signal.i.reduce((sum, value, n) => sum + of(value, n), 0) / signal.i.length;
  expect(mean((value) => value ** 2)).toBeCloseTo(1, 1.7);
  expect(mean((value) => value ** 4)).toBeCloseTo(3, 0.8);
  expect(Math.abs(mean((value, n) => value * signal.i.at(n - 1)))).toBeLessThan(0.012);
  expect(Math.abs(mean((value, n) => value * signal.q[n]))).toBeLessThan(0.006);
});
