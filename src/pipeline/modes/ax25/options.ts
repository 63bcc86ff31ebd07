import { Type, type Static } from '@sinclair/typebox';
import { Choice, Group } from '../../../common/schema.js';
import { WindowedOptions } from '../../demod/windowed/options.js';

export const Ax25Options = Group({
  scrambler: Choice(['auto', 'g3ruh', 'none'], {
    default: 'auto',
    description: 'auto tries both, and transmits g3ruh',
  }),
  rollOff: Type.Number({ minimum: 0.2, maximum: 1, default: 0.35, description: 'Of the root raised cosine pulse' }),
  ...WindowedOptions.properties,
  repair: Group({
    tries: Type.Integer({
      minimum: 0,
      maximum: 256,
      default: 32,
      description: 'The most guesses at the wrong symbols of a frame that fails its check. 0 repairs nothing',
    }),
  }),
  holdSeconds: Type.Number({
    minimum: 1,
    maximum: 3600,
    default: 10,
    description: 'How long after a frame the receiver still counts as locked',
  }),
});
export type Ax25Options = Static<typeof Ax25Options>;
