import { Type, type Static } from '@sinclair/typebox';
import { Choice, Group } from '../../../common/schema.js';
import { driftHzPerSecond, searchHz } from '../../demod/carrier-options.js';
import { CcsdsOptions, weatherFormat } from '../ccsds/options.js';

export const PLAIN_SYMBOL_RATE = 72e3;
export const INTERLEAVED_SYMBOL_RATE = 80e3;
export const ROLL_OFF = 0.6;

const { frameSync, absolutePhase } = CcsdsOptions.properties;

export const LrptOptions = Group({
  // A low orbit's Doppler shift changes by up to 40 Hz/s at 137 MHz.
  carrier: Group({ searchHz, driftHzPerSecond: Type.Number({ ...driftHzPerSecond, default: 80 }) }),
  frameSync,
  absolutePhase,
  transmit: Group(
    {
      modulation: Choice(['oqpsk', 'qpsk'], {
        default: 'oqpsk',
        description: 'qpsk, without NRZ-M, is as Meteor-M2 sent',
      }),
    },
    'For generate and the simulator only',
  ),
});
export type LrptOptions = Static<typeof LrptOptions>;

/** Every order and sign of the rails is a rotation or a mirror of this one code. */
export function ccsdsOptionsOf(options: LrptOptions): CcsdsOptions {
  return {
    ...weatherFormat(options),
    modulation: 'oqpsk',
    rollOff: ROLL_OFF,
    basis: 'conventional',
    codeOrder: '171-133',
    codeInversion: 'none',
  };
}

/** The two rates that are listened for. Any but 80k is taken for the plain one, as in a recording that is slowed. */
export function symbolRatesFor(symbolRate: number): { plain: number; interleaved: number } {
  const plain = symbolRate === INTERLEAVED_SYMBOL_RATE ? PLAIN_SYMBOL_RATE : symbolRate;
  return { plain, interleaved: (plain * INTERLEAVED_SYMBOL_RATE) / PLAIN_SYMBOL_RATE };
}
