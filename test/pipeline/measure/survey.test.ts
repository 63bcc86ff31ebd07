import { describe, expect, it } from 'vitest';
import { extractBand } from '../../../src/pipeline/measure/survey/extract.js';
import { BandSignal } from '../../../src/pipeline/measure/survey/signal.js';
import { surveyBand } from '../../../src/pipeline/measure/survey/survey.js';
import { asCf32, mixBand } from '../../support/band.js';
import { pskSignal, surveyOf, surveyRandomSignal, THRESHOLDS } from '../../support/survey.js';

const sampleRate = 48e3;
const near = (value, tolerance) => expect.toSatisfy((other) => Math.abs(other - value) <= tolerance);
const surveyFloats = (values) => surveyBand({ bytes: asCf32(values), format: 'cf32', sampleRate });

/** A carrier whose frequency is this function of the time, over noise. */
function frequencyModulated(hertzAt, amplitude = 0.1) {
  const values = mixBand({ sampleRate, seconds: 2 });
  for (let n = 0, angle = 0; n < values.length / 2; n++) {
    angle += (2 * Math.PI * hertzAt(n / sampleRate)) / sampleRate;
    values[2 * n] += amplitude * Math.cos(angle);
    values[2 * n + 1] += amplitude * Math.sin(angle);
  }
  return values;
}

describe('cutting a band out', () => {
  it.each([0.25, 1, 8])('keeps a tone in it exact, and stops one beside it, decimating by %d', (decimation) => {
    const source = new BandSignal(40_000, sampleRate);
    for (const hertz of [-7000, -3000]) {
      for (let n = 0; n < source.length; n++) {
        source.i[n] += Math.cos((2 * Math.PI * hertz * n) / sampleRate);
        source.q[n] += Math.sin((2 * Math.PI * hertz * n) / sampleRate);
      }
    }
    const band = extractBand(source, { centreHz: -7123.4, widthHz: 2000, rollOff: 0.4 }, decimation);
    for (let n = band.length / 8; n < (7 * band.length) / 8; n += 37) {
      const angle = (2 * Math.PI * 123.4 * n) / band.rate;
      expect(Math.hypot(band.i[n] - Math.cos(angle), band.q[n] - Math.sin(angle))).toBeLessThan(0.01);
    }
  });
});

describe('the survey of a band', () => {
  it.each(Object.entries(THRESHOLDS))('names %s and its rate at %d dB', (modulation, esn0Db) => {
    const named = [1, 2, 3].map((seed) => surveyRandomSignal(modulation, esn0Db, seed, [48e3, 250e3], 3000));
    expect(named).toEqual([modulation, modulation, modulation]);
  });

  it.each([1200, 24e3])('measures a signal of %d sym/s', (symbolRate) => {
    const signals = [pskSignal('qpsk', symbolRate, { esn0Db: 9, carrierOffsetHz: -4321 })];
    expect(surveyOf({ sampleRate, seconds: 5000 / symbolRate, signals })).toMatchObject([
      {
        symbolRate: near(symbolRate, symbolRate / 2000),
        centreHz: near(-4321, symbolRate / 500),
        bandwidthHz: near(1.2 * symbolRate, 0.15 * symbolRate),
        esn0Db: near(9, 0.5),
        bursts: false,
      },
    ]);
  });

  it('lists three signals that stand close together, strongest first, and not their images', () => {
    const signals = [
      pskSignal('bpsk', 4000, { esn0Db: 4, carrierOffsetHz: 3e3 }, 1),
      pskSignal('8psk', 4000, { esn0Db: 35, carrierOffsetHz: 9e3, imbalanceDb: 1, dc: 0.05 }, 2),
      pskSignal('oqpsk', 1200, { esn0Db: 6, carrierOffsetHz: 14e3 }, 3),
    ];
    expect(surveyOf({ sampleRate, seconds: 2, noiseDbfs: -36, signals })).toMatchObject([
      { modulation: '8psk', centreHz: near(9e3, 20) },
      { modulation: 'bpsk', centreHz: near(3e3, 20) },
      { modulation: 'oqpsk', centreHz: near(14e3, 20) },
    ]);
  });

  it.each(['bpsk', 'qpsk', '8psk', 'sdpsk', 'sdqpsk'])('names short bursts of %s', (modulation) => {
    const signals = [pskSignal(modulation, 10e3, { esn0Db: 16, carrierOffsetHz: 5e3 }, 1, { symbols: 150, gap: 800 })];
    expect(surveyOf({ sampleRate, seconds: 2, signals })).toMatchObject([
      { modulation, symbolRate: near(10e3, 20), esn0Db: near(16, 1), bursts: true },
    ]);
  });

  it('names a slow signal that a Doppler shift moves by half of its width', () => {
    const signals = [pskSignal('bpsk', 1200, { esn0Db: 6, carrierOffsetHz: 2e3, driftHzPerSecond: -60 })];
    expect(surveyOf({ sampleRate: 12e3, seconds: 10, signals })).toMatchObject([{ modulation: 'bpsk' }]);
  });

  it("finds nothing in noise with a centre spike, in a radio's passband, or in silence", () => {
    const noise = mixBand({ sampleRate, seconds: 2 });
    const filtered = noise.map((value, n) => value + 2 * (noise[n - 2] ?? 0) + (noise[n - 4] ?? 0));
    for (const values of [noise.map((value) => value + 0.1), filtered, new Float32Array(1e5)])
      expect(surveyFloats(values)).toEqual([]);
  });

  it.each([0, 200])('calls a carrier that drifts by %d Hz/s a tone', (drift) => {
    expect(surveyFloats(frequencyModulated((seconds) => 5000 + drift * (seconds - 1)))).toMatchObject([
      { modulation: 'tone', centreHz: near(5000, 20), symbolRate: null },
    ]);
  });

  it.each([[[1000]], [[310, 870, 1930]], [[440, 550, 1370, 2210]]])('calls FM by tones of %j Hz unknown', (tones) => {
    const audioAt = (seconds) => tones.reduce((sum, hertz) => sum + Math.sin(2 * Math.PI * hertz * seconds), 0);
    const found = surveyFloats(frequencyModulated((seconds) => 5000 + 1500 * audioAt(seconds)));
    expect(found).toMatchObject([{ modulation: 'unknown' }]);
  });

  it('calls FM speech unknown, and still names the PSK beside it', () => {
    const signals = [pskSignal('bpsk', 2400, { esn0Db: 5, neighbour: { kind: 'fm', offsetHz: 12e3, levelDb: 15 } })];
    expect(surveyOf({ sampleRate, seconds: 2, signals }).map(({ modulation }) => modulation)).toEqual([
      'unknown',
      'bpsk',
    ]);
  });
});
