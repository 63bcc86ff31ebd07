// A plain burst transmitter and channel that shares no code with the mode, so that the two cannot agree on a mistake.
import { Random } from '../../src/pipeline/transmit/random.js';
import { decode } from './link.js';

export const SYMBOL_RATE = 50e3;
export const BITS_PER_SYMBOL = { bpsk: 1, qpsk: 2, '8psk': 3, '16qam': 4, sdpsk: 1, sdqpsk: 2 };

const DEGREES = {
  bpsk: { 0: 0, 1: 180 },
  qpsk: { '00': 45, '01': 135, 11: 225, 10: 315 },
  '8psk': { '000': 0, '001': 45, '011': 90, '010': 135, 100: 180, 101: 225, 111: 270, 110: 315 },
  sdpsk: { 0: 90, 1: -90 },
  sdqpsk: { '00': 45, '01': -45, 10: 135, 11: -135 },
};
const QAM_LEVELS = { '00': 3, '01': 1, 11: -1, 10: -3 };
const SPAN_SYMBOLS = 8;
const PULSE_STEPS = 1024;

const pointAt = (degrees) => [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];

/** Bits are text here: "0110…". */
export const bitsOf = (bytes) => Array.from(bytes, (byte) => byte.toString(2).padStart(8, '0')).join('');

/** Bytes and then their CRC-16/CCITT-FALSE. */
export function withCrc(bytes) {
  let register = 0xffff;
  for (const bit of bitsOf(bytes))
    register = ((register << 1) & 0xffff) ^ (register >> 15 === Number(bit) ? 0 : 0x1021);
  return Buffer.from([...bytes, register >> 8, register & 0xff]);
}

export const SYNC_BITS = bitsOf([0x1a, 0xcf, 0xfc, 0x1d]);

/** The preamble and the bits, as pairs of I and Q. */
export function symbolsOf(modulation, bits, preambleSymbols = 16) {
  const size = BITS_PER_SYMBOL[modulation];
  const symbols = Array.from({ length: preambleSymbols }, (_, n) => pointAt(180 * n));
  let degrees = 180 * (preambleSymbols - 1);
  for (let at = 0; at < bits.length; at += size) {
    const group = bits.slice(at, at + size).padEnd(size, '0');
    if (modulation === '16qam') {
      symbols.push([group.slice(0, 2), group.slice(2)].map((pair) => QAM_LEVELS[pair] / Math.sqrt(10)));
    } else {
      degrees = (modulation.startsWith('sd') ? degrees % 360 : 0) + DEGREES[modulation][group];
      symbols.push(pointAt(degrees));
    }
  }
  return symbols;
}

const pulses = new Map();

/** One side of the root raised cosine pulse, by integrating its spectrum. */
function pulseOf(rollOff) {
  if (!pulses.has(rollOff)) {
    const [steps, edge] = [200, (1 + rollOff) / 2];
    const pulse = new Float64Array(SPAN_SYMBOLS * PULSE_STEPS + 1);
    for (let step = 0; step < steps; step++) {
      const frequency = ((step + 0.5) * edge) / steps;
      const gain = Math.cos((Math.PI / 2) * Math.max(0, 1 - (edge - frequency) / rollOff));
      for (let n = 0; n < pulse.length; n++) {
        pulse[n] += ((2 * edge) / steps) * gain * Math.cos((2 * Math.PI * frequency * n) / PULSE_STEPS);
      }
    }
    pulses.set(rollOff, pulse);
  }
  return pulses.get(rollOff);
}

/**
 * cf32 samples of bursts: { symbols, start (in symbols), gainDb, turns, turnsPerSymbol, drift (of that, a symbol), ppm }.
 * `esn0Db` is that of a burst of 0 dB, whose amplitude is 0.1.
 */
export function render(bursts, { samplesPerSymbol = 5, esn0Db = Infinity, rollOff = 0.5, seed = 1, tailSymbols = 30 }) {
  const pulse = pulseOf(rollOff);
  const end = Math.max(...bursts.map(({ start, symbols }) => start + symbols.length));
  const samples = new Float32Array(2 * Math.ceil((end + tailSymbols) * samplesPerSymbol));
  for (const { symbols, start, gainDb = 0, turns = 0, turnsPerSymbol = 0, drift = 0, ppm = 0 } of bursts) {
    const amplitude = 0.1 * 10 ** (gainDb / 20);
    for (let n = Math.max(0, Math.ceil((start - SPAN_SYMBOLS) * samplesPerSymbol)); 2 * n < samples.length; n++) {
      const time = (n / samplesPerSymbol - start) * (1 + ppm / 1e6);
      if (time > symbols.length + SPAN_SYMBOLS) break;
      let [i, q] = [0, 0];
      for (let k = Math.max(0, Math.ceil(time - SPAN_SYMBOLS)); k < symbols.length && k < time + SPAN_SYMBOLS; k++) {
        const weight = pulse[Math.round(Math.abs(time - k) * PULSE_STEPS)];
        i += weight * symbols[k][0];
        q += weight * symbols[k][1];
      }
      const angle = 2 * Math.PI * (turns + time * (turnsPerSymbol + (drift * time) / 2));
      samples[2 * n] += amplitude * (i * Math.cos(angle) - q * Math.sin(angle));
      samples[2 * n + 1] += amplitude * (i * Math.sin(angle) + q * Math.cos(angle));
    }
  }
  const random = new Random(~seed);
  const deviation = 0.1 * Math.sqrt(samplesPerSymbol / 2 / 10 ** (esn0Db / 10));
  if (deviation > 0) for (let n = 0; n < samples.length; n++) samples[n] += deviation * random.gaussian();
  return samples;
}

/** Rendered samples at four a symbol, through the matched filter, as a signal on which a clean symbol is 1. */
export function matchedFilter(samples, rollOff = 0.5) {
  const pulse = pulseOf(rollOff);
  const rail = (part) =>
    Float32Array.from({ length: samples.length / 2 }, (_, n) => {
      let sum = 0;
      for (let k = Math.max(0, n - 4 * SPAN_SYMBOLS); k <= n + 4 * SPAN_SYMBOLS && 2 * k < samples.length; k++) {
        sum += samples[2 * k + part] * pulse[(Math.abs(n - k) * PULSE_STEPS) / 4];
      }
      return sum / 4 / 0.1;
    });
  return { i: rail(0), q: rail(1) };
}

/** Bursts of random payloads, 30 symbols apart, each with its own timing and phase, up to 1% and 100 ppm off. */
export function randomBursts({ modulation = 'qpsk', count, payloadBytes = 32, preambleSymbols = 16, seed = 1 }) {
  const random = new Random(seed);
  let end = 0;
  return Array.from({ length: count }, () => {
    const payload = random.bytes(payloadBytes);
    const symbols = symbolsOf(modulation, SYNC_BITS + bitsOf(withCrc(payload)), preambleSymbols);
    const start = end + 30 + random.uniform();
    end = start + symbols.length;
    const [turns, turnsPerSymbol, ppm] = [random.uniform(), random.uniform(-0.01, 0.01), random.uniform(-100, 100)];
    return { hex: Buffer.from(payload).toString('hex'), symbols, start, turns, turnsPerSymbol, ppm };
  });
}

/** Decodes rendered samples. `hexes` are the payloads that came out. */
export function receive(samples, { samplesPerSymbol = 5, options = {}, offsetHz = null } = {}) {
  const settings = { mode: 'burst', format: 'cf32', symbolRate: SYMBOL_RATE, offsetHz, options };
  const result = decode(new Uint8Array(samples.buffer), { ...settings, sampleRate: samplesPerSymbol * SYMBOL_RATE });
  return { ...result, frames: result.output.frames, hexes: result.output.frames.map(({ hex }) => hex) };
}

/** Sends random bursts through noise. Gives the share that arrived, and the number of frames that were never sent. */
export function delivery({ modulation = 'qpsk', esn0Db, count, samplesPerSymbol = 2.5, options = {}, seed = 1 }) {
  const { payloadBytes, preambleSymbols } = options;
  const bursts = randomBursts({ modulation, count, payloadBytes, preambleSymbols, seed });
  const samples = render(bursts, { samplesPerSymbol, esn0Db, seed });
  const { hexes, status } = receive(samples, { samplesPerSymbol, options: { modulation, ...options } });
  const sent = new Set(bursts.map(({ hex }) => hex));
  const arrived = hexes.filter((hex) => sent.delete(hex)).length;
  return { ratio: arrived / count, wrong: hexes.length - arrived, status };
}
