import { Type, type Static } from '@sinclair/typebox';
import { Choice, Group } from '../../../common/schema.js';
import { bandwidthHz, searchHz } from '../../demod/carrier-options.js';
import { absolutePhaseSchema } from '../../sync/absolute-phase-options.js';
import { protectionProperties } from '../../sync/protection.js';

export const IsdbOptions = Group({
  carrier: Group({ searchHz, bandwidthHz: bandwidthHz('as wide as the C/N allows and the phase noise needs') }),
  frameSync: Group({
    capture: Choice(['header', 'repeat-w1', 'repeat-w2'], {
      default: 'header',
      description: 'Which pair of words captures the frame',
    }),
    p: Type.Integer({
      minimum: 16,
      maximum: 20,
      default: 18,
      description: 'At least this many of 20 bits find a word',
    }),
    r: Type.Integer({ minimum: 0, maximum: 4, default: 2, description: 'At most this many find its complement' }),
    p2: Type.Optional(Type.Integer({ minimum: 16, maximum: 20, description: 'The same as p, for W2 alone; else p' })),
    r2: Type.Optional(Type.Integer({ minimum: 0, maximum: 4, description: 'The same as r, for W3 alone; else r' })),
    ...protectionProperties(1, 8),
  }),
  superframeSync: Group(protectionProperties(0, 2)),
  absolutePhase: absolutePhaseSchema({
    fast: { hits: 2, maxErrors: 2 },
    sure: { hits: 4, maxErrors: 7 },
    loss: { misses: 26, maxErrors: 8 },
    window: { words: 104, leastHits: 26, maxErrors: 7 },
  }),
  transmit: Group(
    {
      layers: Type.String({
        default: 'tc8psk-2/3:48',
        pattern: '^[^:,]+:\\d+(,[^:,]+:\\d+)*$',
        'x-expected': 'schemes and their slots, as in tc8psk-2/3:44,bpsk-1/2:4',
        description: 'Each layer, as SCHEME:SLOTS',
      }),
      emergency: Type.Boolean({ default: false, description: 'Set the emergency flag' }),
    },
    'For generate and the simulator',
  ),
});
export type IsdbOptions = Static<typeof IsdbOptions>;
