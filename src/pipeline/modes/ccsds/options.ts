import { Type, type Static } from '@sinclair/typebox';
import { Choice, Group } from '../../../common/schema.js';
import { WindowedOptions } from '../../demod/windowed/options.js';
import { absolutePhaseSchema } from '../../sync/absolute-phase-options.js';
import { protectionProperties } from '../../sync/protection.js';

export const CcsdsOptions = Group({
  modulation: Choice(['bpsk', 'qpsk', 'oqpsk'], {
    default: 'bpsk',
    description: 'QPSK has one bit of the code on each rail, and OQPSK one rail half a symbol late',
  }),
  rollOff: Type.Number({ minimum: 0.2, maximum: 1, default: 0.5, description: 'Of the root raised cosine pulse' }),
  frameBytes: Type.Integer({
    minimum: 1,
    maximum: 3568,
    default: 892,
    description: 'Without marker and parity: a multiple of interleave, and at most 223 times it',
  }),
  interleave: Type.Integer({ minimum: 1, maximum: 16, default: 4, description: 'Reed-Solomon codewords in a frame' }),
  basis: Choice(['auto', 'dual', 'conventional'], {
    default: 'auto',
    description: 'Of the Reed-Solomon bytes. auto transmits dual',
  }),
  precoding: Choice(['auto', 'nrz-m', 'none'], {
    default: 'auto',
    description: 'Before the convolutional code. auto transmits nrz-m',
  }),
  codeOrder: Choice(['auto', '171-133', '133-171'], {
    default: 'auto',
    description: 'Which output of the convolutional code goes first. auto transmits 171-133',
  }),
  codeInversion: Choice(['auto', 'none', 'inverted'], {
    default: 'auto',
    description: 'Whether the 133 output is inverted. auto transmits none',
  }),
  pairing: Choice(['auto', 'even', 'odd'], {
    default: 'auto',
    description:
      'For BPSK and OQPSK: on which bits, counted from where the signal was found, a pair of coded bits starts',
  }),
  phaseDegrees: Type.Optional(
    Type.Unsafe<number>({
      type: 'integer',
      enum: [0, 90, 180, 270],
      description: 'Accept only this rotation of the recovered carrier; else any',
    }),
  ),
  ...WindowedOptions.properties,
  frameSync: Group({
    ...protectionProperties(2, 4),
    maxErrors: Type.Integer({
      minimum: 0,
      maximum: 6,
      default: 3,
      description: "Wrong bits allowed among the marker's 32 until sync is established",
    }),
    lockedMaxErrors: Type.Integer({ minimum: 0, maximum: 12, default: 8, description: 'The same once locked' }),
  }),
  absolutePhase: absolutePhaseSchema({
    fast: { hits: 1, maxErrors: 1 },
    sure: { hits: 3, maxErrors: 4 },
    loss: { misses: 8, maxErrors: 8 },
    window: { words: 32, leastHits: 8, maxErrors: 8 },
  }),
});
export type CcsdsOptions = Static<typeof CcsdsOptions>;

export const WEATHER_FRAME = { frameBytes: 892, interleave: 4 };

type Adjustable = Pick<CcsdsOptions, 'carrier' | 'frameSync' | 'absolutePhase'>;

/** The format of the weather satellites, as GOES sends it, with the options that their modes leave to the user. */
export function weatherFormat({ carrier, frameSync, absolutePhase }: Adjustable): CcsdsOptions {
  return {
    ...WEATHER_FRAME,
    modulation: 'bpsk',
    rollOff: 0.5,
    basis: 'auto',
    precoding: 'auto',
    codeOrder: 'auto',
    codeInversion: 'auto',
    pairing: 'auto',
    clock: { tolerancePpm: 1000 },
    carrier,
    frameSync,
    absolutePhase,
  };
}

export type Modulation = CcsdsOptions['modulation'];

/** How many points the constellation has, and so at how many phases a carrier can lock. */
export const orderOf = ({ modulation }: { modulation: Modulation }): 2 | 4 => (modulation === 'bpsk' ? 2 : 4);

/** The values that an option leaves open. The first is the one to transmit. */
export function choicesOf<T extends string>(option: T | 'auto', all: readonly T[]): readonly T[] {
  return option === 'auto' ? all : [option];
}
