import { countOf } from '../../../common/text.js';
import { lrptFrames } from '../../../products/lrpt/frames.js';
import { LrptStage, type LrptProducts } from '../../../products/lrpt/stage.js';
import { checkCarrierOptions } from '../../demod/carrier-options.js';
import type { Mode } from '../../mode.js';
import { caduFile, frameFileForms } from '../ccsds/frame-file.js';
import { INTERLEAVED_SYMBOL_RATE, LrptOptions, PLAIN_SYMBOL_RATE, ROLL_OFF, symbolRatesFor } from './format.js';
import { LrptReceiver } from './receiver.js';
import type { LrptPayload } from './soft-decoder.js';
import { SoftFileReader } from './soft-file.js';
import { createLrptTransmitter } from './transmitter.js';

function summarise(payload: object): string[] {
  const { frames, interleaved, modulation, satellite, pictures } = payload as LrptPayload & LrptProducts;
  const facts = [
    countOf(frames, 'frame'),
    modulation?.toUpperCase(),
    interleaved && 'interleaved',
    satellite && `from ${satellite}`,
    countOf(pictures, 'picture'),
  ];
  return [facts.filter(Boolean).join(', ')];
}

export const lrpt: Mode<typeof LrptOptions> = {
  name: 'lrpt',
  title: 'LRPT',
  optionsSchema: LrptOptions,
  defaultSymbolRate: PLAIN_SYMBOL_RATE,
  gives: { frames: true, frameFile: caduFile('conventional'), products: (context) => new LrptStage(context) },
  intermittent: true,
  reads: {
    ...frameFileForms(2),
    soft: {
      bytesPerSecond: (symbolRate) => 2 * symbolRate,
      createReader: (context, options) => new SoftFileReader(context, options),
    },
  },
  input: { kind: 'picture', description: 'PNG pictures, each sent as a pass' },
  simulated: { sampleRate: 250e3, symbolRate: PLAIN_SYMBOL_RATE, esn0Db: 9, carrierOffsetHz: 1800 },
  rollOff: () => ROLL_OFF,
  leastSamplesPerSymbol: () => ((1 + ROLL_OFF) * INTERLEAVED_SYMBOL_RATE) / PLAIN_SYMBOL_RATE,
  bandHz: (symbolRate) => (1 + ROLL_OFF) * symbolRatesFor(symbolRate).interleaved,
  checkOptions: ({ carrier }, symbolRate) => checkCarrierOptions(carrier, symbolRate, Infinity),
  createReceiver: (context, options) => new LrptReceiver(context, options),
  createTransmitter: (context, options) => {
    const { pictures, startMs, random } = context;
    return createLrptTransmitter(lrptFrames({ pictures, startMs, seed: random.word() }), context, options);
  },
  summarise,
};
