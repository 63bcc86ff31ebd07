import { countOf, printable } from '../../../common/text.js';
import { checkCarrierOptions } from '../../demod/carrier-options.js';
import type { Mode } from '../../mode.js';
import { demoProgrammes } from './demo-programmes.js';
import { ROLL_OFF, SYMBOL_RATE } from './format.js';
import { DsrOptions } from './options.js';
import { DsrReceiver, type DsrPayload } from './receiver.js';
import { DsrTransmitter, LEAD_IN_GROUPS, programmeOfFile } from './transmitter.js';

/** The loop is closed once in 8 symbols at the most, which allows this bandwidth, in symbol rates. */
const WIDEST_LOOP = 8e-3;

export const dsr: Mode<typeof DsrOptions> = {
  name: 'dsr',
  title: 'DSR',
  optionsSchema: DsrOptions,
  defaultSymbolRate: SYMBOL_RATE,
  gives: { streams: ['audio', 'data'] },
  input: { kind: 'audio', description: 'a WAV file for each programme' },
  simulated: { sampleRate: 16e6, symbolRate: SYMBOL_RATE, esn0Db: 14, carrierOffsetHz: -120e3 },
  rollOff: () => ROLL_OFF,
  leastSamplesPerSymbol: () => 1 + ROLL_OFF,
  checkOptions: ({ carrier }, symbolRate) => checkCarrierOptions(carrier, symbolRate, WIDEST_LOOP),
  createReceiver: (context, options) => new DsrReceiver(context, options),
  createTransmitter: ({ audio, random }) =>
    audio.length > 0
      ? new DsrTransmitter(audio.map(programmeOfFile), LEAD_IN_GROUPS)
      : new DsrTransmitter(demoProgrammes(random)),
  summarise(payload) {
    const { channels } = payload as DsrPayload;
    const rows = channels.map(
      ({ id, name, mode, programmeTypeName }) =>
        `  ${id.padEnd(4)} ${printable(name).padEnd(9)} ${mode.padEnd(7)} ${programmeTypeName}`,
    );
    return [countOf(channels.length, 'programme'), ...rows];
  },
};
