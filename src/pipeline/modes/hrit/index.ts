import { Group } from '../../../common/schema.js';
import { countOf } from '../../../common/text.js';
import { xritFrames } from '../../../products/xrit/frames.js';
import { XritStage, type XritProducts } from '../../../products/xrit/stage.js';
import type { Mode } from '../../mode.js';
import { frameFileForms } from '../ccsds/frame-file.js';
import { ccsds } from '../ccsds/index.js';
import { CcsdsOptions, weatherFormat } from '../ccsds/options.js';
import { CcsdsReceiver, type CcsdsPayload } from '../ccsds/receiver.js';
import { CcsdsTransmitter } from '../ccsds/transmitter.js';

export type HritPayload = CcsdsPayload & XritProducts;

const SYMBOL_RATE = 927e3;

const { carrier, frameSync, absolutePhase } = CcsdsOptions.properties;
const HritOptions = Group({ carrier, frameSync, absolutePhase });

function summarise(payload: object): string[] {
  const { frames, pictures, files, encryptedFiles, refusedFiles, droppedFiles } = payload as HritPayload;
  return [
    [countOf(frames, 'frame'), countOf(pictures, 'picture'), countOf(files, 'other file')].join(', '),
    ...(encryptedFiles > 0 ? [`  ${countOf(encryptedFiles, 'file')} encrypted, which phaselock does not read`] : []),
    ...(refusedFiles > 0 ? [`  ${countOf(refusedFiles, 'file')} refused as damaged or too large`] : []),
    ...(droppedFiles > 0 ? [`  ${countOf(droppedFiles, 'file')} begun and never finished`] : []),
  ];
}

/** The frames of `ccsds`, with the files and pictures in them. */
export const hrit: Mode<typeof HritOptions> = {
  name: 'hrit',
  title: 'HRIT',
  optionsSchema: HritOptions,
  defaultSymbolRate: SYMBOL_RATE,
  gives: { frames: true, frameFile: null, products: (context) => new XritStage(context) },
  reads: frameFileForms(1),
  input: { kind: 'picture', description: 'PNG pictures, each sent in segments' },
  simulated: { sampleRate: 2.4e6, symbolRate: SYMBOL_RATE, esn0Db: 4, carrierOffsetHz: -28e3 },
  rollOff: (options) => ccsds.rollOff(weatherFormat(options)),
  leastSamplesPerSymbol: (options) => ccsds.leastSamplesPerSymbol(weatherFormat(options)),
  checkOptions: (options, symbolRate) => ccsds.checkOptions?.(weatherFormat(options), symbolRate),
  createReceiver: (context, options) => new CcsdsReceiver(context, weatherFormat(options)),
  createTransmitter: ({ pictures, startMs, random }, options) =>
    new CcsdsTransmitter(xritFrames({ pictures, startMs, seed: random.word() }), weatherFormat(options)),
  summarise,
};
