import { DifferentialDetector } from '../../src/pipeline/demod/burst/differential-detector.js';
import { EarlyLateClock } from '../../src/pipeline/demod/burst/early-late-clock.js';
import { SymbolSampler } from '../../src/pipeline/demod/burst/symbol-sampler.js';
import { vernierPosition } from '../../src/pipeline/demod/burst/vernier.js';
import { BurstOptions } from '../../src/pipeline/modes/burst/options.js';
import { Random } from '../../src/pipeline/transmit/random.js';
import { readValue } from '../../src/config/read-value.js';
import { BITS_PER_SYMBOL, bitsOf, matchedFilter, render, symbolsOf } from './burst-modulator.js';
import { gaussianTail } from './link.js';

/** Preambles of 40 symbols that begin at every phase of a clock that ticks at multiples of four samples. */
export function preambles({ esn0Db = Infinity, count = 200 }) {
  const random = new Random(1);
  return Array.from({ length: count }, (_, n) => {
    const start = 11 + (n + 0.5) / count;
    const carrier = { turns: random.uniform(), turnsPerSymbol: random.uniform(-0.01, 0.01) };
    const burst = { symbols: symbolsOf('bpsk', '', 40), start, ...carrier };
    const signal = matchedFilter(render([burst], { samplesPerSymbol: 4, esn0Db, seed: n, tailSymbols: 0 }));
    return { signal, start, firstTick: 4 * 12 };
  });
}

/** How far off the clock is, in symbols, once this many symbols of each preamble have passed. */
export function timingErrors(trials, method, symbols, clockOptions = {}) {
  const options = readValue(BurstOptions, { clock: clockOptions }).clock;
  const errors = trials.map(({ signal, start, firstTick }) => {
    const clock = new EarlyLateClock(signal, options);
    clock.moveTo(method === 'vernier' ? vernierPosition(new SymbolSampler(signal), firstTick, symbols - 1) : firstTick);
    if (method === 'early-late') clock.acquire(symbols, 1);
    const error = clock.position / 4 - start;
    return Math.abs(error - Math.round(error));
  });
  return { rms: Math.hypot(...errors) / Math.sqrt(errors.length), worst: Math.max(...errors) };
}

/** The bit error ratio of each detector on the same noisy symbols, with perfect timing. */
export function detectorErrorRatios(modulation, ebn0Db, runs) {
  const [size, steps] = [BITS_PER_SYMBOL[modulation], 20000];
  const random = new Random(1);
  const deviation = Math.sqrt(0.5 / size / 10 ** (ebn0Db / 10));
  const ratios = { conventional: 0, 'four-chip': 0, soft: 0 };
  const values = new Uint8Array(steps + 1);
  const detectors = Object.keys(ratios).map((kind) => [kind, new DifferentialDetector(size, kind, steps)]);
  const bits = bitsOf(random.bytes((steps * size) / 8));
  const symbols = symbolsOf(modulation, bits, 1);
  const sent = Uint8Array.from({ length: steps }, (_, n) => parseInt(bits.slice(n * size, (n + 1) * size), 2));
  const [i, q] = [new Float32Array(symbols.length), new Float32Array(symbols.length)];
  for (let run = 0; run < runs; run++) {
    for (let n = 0; n < symbols.length; n++) {
      i[n] = symbols[n][0] + deviation * random.gaussian();
      q[n] = symbols[n][1] + deviation * random.gaussian();
    }
    for (const [kind, detector] of detectors) {
      detector.detect({ i, q }, steps, values);
      let errors = 0;
      for (let n = 0; n < steps; n++) errors += ((values[n + 1] ^ sent[n]) & 1) + ((values[n + 1] ^ sent[n]) >> 1);
      ratios[kind] += errors / (runs * bits.length);
    }
  }
  return ratios;
}

/**
 * The share of 32-byte frames with a 16-bit CRC that a receiver gets if it knows timing, carrier and level. It detects
 * the differential modulations coherently too, and needs the symbol before the payload for them.
 */
export function perfectDelivery(modulation, esn0Db) {
  const esn0 = 10 ** (esn0Db / 10);
  const [errorRatio, decisions] = {
    bpsk: [gaussianTail(Math.sqrt(2 * esn0)), 272],
    qpsk: [gaussianTail(Math.sqrt(esn0)), 272],
    '8psk': [2 * gaussianTail(Math.sqrt(2 * esn0) * Math.sin(Math.PI / 8)), 272 / 3],
    '16qam': [1.5 * gaussianTail(Math.sqrt(esn0 / 5)), 136],
    sdpsk: [gaussianTail(Math.sqrt(2 * esn0)), 273],
    sdqpsk: [gaussianTail(Math.sqrt(esn0)), 274],
  }[modulation];
  return (1 - errorRatio) ** decisions;
}
