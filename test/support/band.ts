import { Random } from '../../src/pipeline/transmit/random.js';
import { SignalGenerator } from '../../src/pipeline/transmit/signal-generator.js';
import { mapEighths } from '../../src/pipeline/transmit/transmitter.js';

const STEPS = {
  bpsk: [0, 4],
  qpsk: [0, 2, 4, 6],
  oqpsk: [0, 2, 4, 6],
  sdqpsk: [1, 3, 5, 7],
  '8psk': [0, 1, 2, 3, 4, 5, 6, 7],
  sdpsk: [2, 6],
};

/** A transmitter of random symbols, for ever. With `burst`, it sends `symbols` of them and then rests for `gap`. */
export function randomPsk(modulation, seed, burst = { symbols: 1024, gap: 0 }) {
  const [random, steps] = [new Random(seed), STEPS[modulation]];
  const symbols = { i: new Float32Array(burst.symbols + burst.gap), q: new Float32Array(burst.symbols + burst.gap) };
  const eighths = new Uint8Array(burst.symbols);
  let phase = 1;
  const next = () => {
    for (let n = 0; n < eighths.length; n++) eighths[n] = phase = (phase + steps[random.below(steps.length)]) & 7;
    mapEighths(eighths, symbols);
    return symbols;
  };
  return { next, staggered: modulation === 'oqpsk' };
}

function addTo(sum, generator, first, end) {
  for (let at = 2 * first, block; at < 2 * end && (block = generator.next(end - at / 2)).length > 0;) {
    const values = new Float32Array(block.buffer, block.byteOffset, block.length / 4);
    for (let n = 0; n < values.length; n++) sum[at++] += values[n];
  }
}

/**
 * Several signals over one noise, as I and Q in turn. Each has a `transmitter`, `symbolRate`, `rollOff` and `esn0Db`,
 * may last `from` one time `until` another, and may have anything else that a generator's channel has.
 */
export function mixBand({ sampleRate, seconds, seed = 1, noiseDbfs = -24, signals = [] }) {
  const count = Math.round(sampleRate * seconds);
  const sum = new Float32Array(2 * count);
  const common = { format: 'cf32', sampleRate, rollOff: 0.35, symbolRate: sampleRate / 2 };
  const noise = { ...common, seed, channel: { esn0Db: -Infinity, levelDbfs: noiseDbfs } };
  addTo(sum, new SignalGenerator(randomPsk('bpsk', 0), noise), 0, count);
  signals.forEach(({ transmitter, symbolRate, rollOff, esn0Db, from = 0, until = seconds, ...channel }, index) => {
    const levelDbfs = noiseDbfs + esn0Db + 10 * Math.log10(symbolRate / sampleRate);
    const settings = { ...common, symbolRate, rollOff, seed: seed + 1 + index, channel: { ...channel, levelDbfs } };
    addTo(
      sum,
      new SignalGenerator(transmitter, settings),
      Math.round(from * sampleRate),
      Math.round(until * sampleRate),
    );
  });
  return sum;
}

export const asCf32 = (values) => Buffer.from(values.buffer, values.byteOffset, values.byteLength);

export function asCu8(values) {
  const bytes = new Uint8ClampedArray(values.length);
  for (let n = 0; n < values.length; n++) bytes[n] = 127.5 + 128 * values[n];
  return Buffer.from(bytes.buffer);
}
