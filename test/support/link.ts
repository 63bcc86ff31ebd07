import { frameRecord } from '../../src/common/frame-record.js';
import { BYTES_PER_SAMPLE } from '../../src/common/samples.js';
import { readValue } from '../../src/config/read-value.js';
import { modeNamed } from '../../src/pipeline/modes/index.js';
import { ReceiveChain } from '../../src/pipeline/receive-chain.js';
import { Random } from '../../src/pipeline/transmit/random.js';
import { SignalGenerator } from '../../src/pipeline/transmit/signal-generator.js';

/** Keeps all that a receiver gives. */
export class Collector {
  frames = [];
  events = [];
  chunks = new Map();

  stream({ kind, id }, bytes) {
    const key = `${kind}/${id}`;
    if (!this.chunks.has(key)) this.chunks.set(key, []);
    this.chunks.get(key).push(Buffer.from(bytes));
  }

  frame(frame) {
    this.frames.push(frameRecord(frame));
  }

  event(event) {
    this.events.push(event);
  }

  /** By kind and id, as in 'audio/01'. */
  bytes(key) {
    return Buffer.concat(this.chunks.get(key) ?? []);
  }
}

export const optionsOf = (mode, options = {}) => readValue(modeNamed(mode).optionsSchema, options);

/** A receiver with default options, but for those given, and the collector behind it. */
export function createReceiver({
  mode,
  sampleRate,
  symbolRate = undefined,
  format = 'cs8',
  offsetHz = null,
  frequencyHz = null,
  options = {},
}) {
  const output = new Collector();
  const settings = {
    mode,
    format,
    sampleRate,
    symbolRate: symbolRate ?? modeNamed(mode).defaultSymbolRate,
    offsetHz,
    shiftHz: 0,
    frequencyHz,
    options: optionsOf(mode, options),
  };
  return { receiver: new ReceiveChain(settings, output), output };
}

/** Decodes samples to their end. */
export function decode(bytes, settings) {
  const { receiver, output } = createReceiver(settings);
  receiver.push(bytes);
  receiver.finish();
  return { receiver, output, status: receiver.status() };
}

/** A signal of a mode, from the given transmitter or else the mode's own with a made-up payload. */
export function createGenerator({
  mode,
  sampleRate,
  symbolRate = undefined,
  format = 'cs8',
  options = {},
  seed = 1,
  channel = {},
  transmitter = undefined,
}) {
  const definition = modeNamed(mode);
  const complete = optionsOf(mode, options);
  const rate = symbolRate ?? definition.defaultSymbolRate;
  const sender =
    transmitter ??
    definition.createTransmitter(
      { symbolRate: rate, random: new Random(seed), startMs: Date.UTC(2026, 0), audio: [], files: [], pictures: [] },
      complete,
    );
  const generator = new SignalGenerator(sender, {
    format,
    sampleRate,
    symbolRate: rate,
    rollOff: definition.rollOff(complete),
    seed,
    channel,
  });
  /** Calls back with each block of the next `seconds`, or until the transmitter ends. */
  const stream = (seconds, take) => {
    let block;
    for (let left = Math.round(seconds * sampleRate); left > 0 && (block = generator.next(left)).length > 0;) {
      left -= block.length / BYTES_PER_SAMPLE[format];
      take(block);
    }
  };
  const record = (seconds) => {
    const blocks = [];
    stream(seconds, (block) => blocks.push(Buffer.from(block)));
    return Buffer.concat(blocks);
  };
  return { channel: generator.channel, stream, record };
}

/** A transmitter joined to a receiver. `channel` can be changed between runs. */
export function createLink(settings) {
  const { channel, stream } = createGenerator(settings);
  const { receiver, output } = createReceiver(settings);
  return { channel, receiver, output, stream, run: (seconds) => stream(seconds, (block) => receiver.push(block)) };
}

/** The tail of the normal distribution, by Craig's integral. */
export function gaussianTail(x) {
  const steps = 2000;
  let sum = 0;
  for (let n = 0; n < steps; n++) sum += Math.exp((-x * x) / (2 * Math.sin(((n + 0.5) * Math.PI) / (2 * steps)) ** 2));
  return sum / (2 * steps);
}
