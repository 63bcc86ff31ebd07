// The simulator's thread: it fills each buffer that it is sent with the next samples, and sends it back.
import { parentPort, workerData } from 'node:worker_threads';
import { modeNamed } from '../../pipeline/modes/index.js';
import { Random } from '../../pipeline/transmit/random.js';
import { SignalGenerator, type Channel, type GeneratorSettings } from '../../pipeline/transmit/signal-generator.js';
import { BYTES_PER_SAMPLE } from '../../common/samples.js';

export interface SimulatorSetup extends Omit<GeneratorSettings, 'rollOff'> {
  mode: string;
  options: Record<string, unknown>;
}

export interface FillRequest {
  memory: ArrayBuffer;
  channel: Partial<Channel>;
}

const setup = workerData as SimulatorSetup;
const mode = modeNamed(setup.mode);
const transmitter = mode.createTransmitter(
  {
    symbolRate: setup.symbolRate,
    random: new Random(setup.seed),
    startMs: Date.now(),
    audio: [],
    files: [],
    pictures: [],
  },
  setup.options,
);
const generator = new SignalGenerator(transmitter, { ...setup, rollOff: mode.rollOff(setup.options) });

parentPort?.on('message', ({ memory, channel }: FillRequest) => {
  const bytes = new Uint8Array(memory);
  Object.assign(generator.channel, channel);
  for (let at = 0; at < bytes.length;) {
    const block = generator.next((bytes.length - at) / BYTES_PER_SAMPLE[setup.format]);
    bytes.set(block, at);
    at += block.length;
  }
  parentPort?.postMessage(memory, [memory]);
});
