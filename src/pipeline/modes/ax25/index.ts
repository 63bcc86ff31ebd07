import { UsageError } from '../../../common/errors.js';
import { countOf, printable } from '../../../common/text.js';
import { formatHertz } from '../../../common/units.js';
import { checkWindowed } from '../../demod/windowed/options.js';
import type { Mode } from '../../mode.js';
import { Ax25Options } from './options.js';
import { Ax25Receiver, type Ax25Payload } from './receiver.js';
import { Ax25Transmitter, beaconFrames } from './transmitter.js';

/** Past this, reading every symbol several ways would take more than a core. */
const HIGHEST_SYMBOL_RATE = 120e3;

export const ax25: Mode<typeof Ax25Options> = {
  name: 'ax25',
  title: 'AX.25',
  optionsSchema: Ax25Options,
  defaultSymbolRate: null,
  gives: { frames: true },
  intermittent: true,
  input: { kind: 'bytes', description: 'any file, sent 256 bytes to a frame' },
  simulated: { sampleRate: 48e3, symbolRate: 9600, esn0Db: 12, carrierOffsetHz: 2500 },
  rollOff: ({ rollOff }) => rollOff,
  leastSamplesPerSymbol: ({ rollOff }) => 1 + rollOff,
  checkOptions(options, symbolRate) {
    if (symbolRate > HIGHEST_SYMBOL_RATE) {
      throw new UsageError(
        `AX.25 is received at up to ${formatHertz(HIGHEST_SYMBOL_RATE, 'sym/s')}, not ${formatHertz(symbolRate, 'sym/s')}. Check --symbol-rate: most satellites send 1200 or 9600.`,
      );
    }
    checkWindowed(options, symbolRate);
  },
  createReceiver: (context, options) => new Ax25Receiver(context, options),
  createTransmitter: (context, { scrambler }) => new Ax25Transmitter(beaconFrames(context), scrambler !== 'none'),
  summarise(payload) {
    const { frames, repairedFrames, scrambler, stations } = payload as Ax25Payload;
    const facts = [
      countOf(frames, 'frame'),
      repairedFrames > 0 && `${repairedFrames.toLocaleString('en-US')} of them repaired`,
      scrambler && (scrambler === 'g3ruh' ? 'scrambled (G3RUH)' : 'not scrambled'),
    ];
    const rows = stations.map(
      ({ callsign, frames }) => `  ${printable(callsign).padEnd(10)}${countOf(frames, 'frame')}`,
    );
    return [facts.filter(Boolean).join(', '), ...rows];
  },
};
