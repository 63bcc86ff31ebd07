import { Type, type Static } from '@sinclair/typebox';
import { Choice, Group } from '../../../common/schema.js';
import { bandwidthHz, searchHz } from '../../demod/carrier-options.js';
import { protectionProperties } from '../../sync/protection.js';

export const DsrOptions = Group({
  carrier: Group({
    searchHz,
    bandwidthHz: bandwidthHz('1/2,000 of the symbol rate, or as much more as the phase noise needs'),
  }),
  frameSync: Group({
    ...protectionProperties(4, 16),
    maxErrors: Type.Integer({
      minimum: 0,
      maximum: 7,
      default: 5,
      description: 'Wrong bits allowed among the 22 of both Barker words',
    }),
  }),
  serviceSync: Group({
    ...protectionProperties(3, 32),
    lockedBits: Type.Unsafe<8 | 16>({
      type: 'integer',
      enum: [8, 16],
      default: 8,
      description: 'How many bits of the word are compared once sync is established',
    }),
  }),
  corrections: Choice(['auto', '0', '1', '2', '3'], {
    default: 'auto',
    description:
      'The most errors corrected in a block. auto is 3, or 2 on a bad channel, where a wrong correction is likelier',
  }),
});
export type DsrOptions = Static<typeof DsrOptions>;
