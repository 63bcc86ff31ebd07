import { countOf } from '../../../common/text.js';
import { checkCarrierOptions } from '../../demod/carrier-options.js';
import type { Mode } from '../../mode.js';
import { caduFile, FRAME_FILE_READERS } from '../ccsds/frame-file.js';
import { transferFrames } from '../ccsds/transmitter.js';
import { INTERLEAVED_SYMBOL_RATE, LrptOptions, PLAIN_SYMBOL_RATE, ROLL_OFF, symbolRatesFor } from './format.js';
import { LrptReceiver } from './receiver.js';
import type { LrptPayload } from './soft-decoder.js';
import { SoftFileReader } from './soft-file.js';
import { createLrptTransmitter } from './transmitter.js';

function summarise(payload: object): string[] {
  const { frames, interleaved, modulation } = payload as LrptPayload;
  const facts = [countOf(frames, 'frame'), modulation?.toUpperCase(), interleaved && 'interleaved'];
  return [facts.filter(Boolean).join(', ')];
}

export const lrpt: Mode<typeof LrptOptions> = {
  name: 'lrpt',
  title: 'LRPT',
  optionsSchema: LrptOptions,
  defaultSymbolRate: PLAIN_SYMBOL_RATE,
  gives: { frames: true, frameFile: caduFile('conventional') },
  reads: { ...FRAME_FILE_READERS, soft: (context, options) => new SoftFileReader(context, options) },
  input: { kind: 'bytes', description: 'any file' },
  simulated: { sampleRate: 250e3, symbolRate: PLAIN_SYMBOL_RATE, esn0Db: 9, carrierOffsetHz: 1800 },
  rollOff: () => ROLL_OFF,
  leastSamplesPerSymbol: () => ((1 + ROLL_OFF) * INTERLEAVED_SYMBOL_RATE) / PLAIN_SYMBOL_RATE,
  bandHz: (symbolRate) => (1 + ROLL_OFF) * symbolRatesFor(symbolRate).interleaved,
  checkOptions: ({ carrier }, symbolRate) => checkCarrierOptions(carrier, symbolRate, Infinity),
  createReceiver: (context, options) => new LrptReceiver(context, options),
  createTransmitter: (context, options) => createLrptTransmitter(transferFrames(context, 892), context, options),
  summarise,
};
