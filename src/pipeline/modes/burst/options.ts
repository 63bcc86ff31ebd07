import { Type, type Static, type TOptional, type TSchema, type TString } from '@sinclair/typebox';
import { Choice, Group, Hertz } from '../../../common/schema.js';
import { DETECTORS } from '../../demod/burst/differential-detector.js';
import { absolutePhaseSchema, type AbsolutePhaseOptions } from '../../sync/absolute-phase-options.js';
import { MODULATION_NAMES } from './modulations.js';

const MOST_PAYLOAD_BYTES = 16384;
const BYTE_ORDERS = ['big', 'little'] as const;

function hex(least: number, most: number): object {
  return { pattern: `^(0[xX])?[0-9A-Fa-f]{${least},${most}}$`, 'x-expected': `${least} to ${most} hex digits` };
}

function crcWord(description: string): TOptional<TString> {
  return Type.Optional(Type.String({ ...hex(1, 8), description: `${description}, in hex; else that of the kind` }));
}

/** A sync word is over after four words, so a burst's phase is never scanned for, counted by kind, or lost. */
export const FIXED_PHASE_OPTIONS = {
  loss: { misses: 10000, maxErrors: 0 },
  window: { words: 10000, leastHits: 1, maxErrors: 0 },
  scan: 'parallel',
  words: 'all',
  counters: 'shared',
} as const;

const phaseProperties = absolutePhaseSchema({
  fast: { hits: 2, maxErrors: 1 },
  sure: { hits: 3, maxErrors: 2 },
  ...FIXED_PHASE_OPTIONS,
}).properties as Record<string, TSchema>;

export const BurstOptions = Group({
  modulation: Choice(MODULATION_NAMES, { default: 'qpsk', description: 'sdqpsk is also known as π/4-DQPSK' }),
  rollOff: Type.Number({ minimum: 0.1, maximum: 1, default: 0.5, description: 'Of the root raised cosine pulse' }),
  preambleSymbols: Type.Integer({
    minimum: 0,
    maximum: 4096,
    default: 16,
    description: 'Symbols at 0°, 180°, 0°, … before the sync word',
  }),
  syncWord: Type.String({ ...hex(2, 32), default: '1ACFFC1D', description: 'In hex, first bit highest' }),
  syncErrors: Type.Optional(
    Type.Integer({ minimum: 0, maximum: 32, description: 'Wrong bits allowed in the sync word; else one in eight' }),
  ),
  payloadBytes: Type.Integer({
    minimum: 1,
    maximum: MOST_PAYLOAD_BYTES,
    default: 32,
    description: 'The size of every payload. With a length field, only the size that the transmitter sends',
  }),
  bitOrder: Choice(['msb', 'lsb'], {
    default: 'msb',
    description: 'Which bit of a byte is first, after the sync word',
  }),
  length: Group({
    bytes: Type.Integer({
      minimum: 0,
      maximum: 2,
      default: 0,
      description: 'The size of a length field after the sync word. 0 for none',
    }),
    byteOrder: Choice(BYTE_ORDERS, { default: 'big', description: 'Of a field of two bytes' }),
    extraBytes: Type.Integer({
      minimum: -255,
      maximum: 255,
      default: 0,
      description: 'What the field counts beside the payload, such as 2 if it includes a 16-bit CRC',
    }),
    mostBytes: Type.Integer({
      minimum: 1,
      maximum: MOST_PAYLOAD_BYTES,
      default: 2048,
      description: 'A burst that claims a longer payload is given up at once',
    }),
  }),
  crc: Group({
    kind: Choice(['ccitt-false', 'xmodem', 'x25', 'modbus', 'crc8', 'crc32', 'none'], {
      default: 'ccitt-false',
      description: 'A well-known CRC, whose parameters the other settings can replace',
    }),
    width: Type.Optional(
      Type.Unsafe<number>({ type: 'integer', enum: [8, 16, 24, 32], description: 'In bits; else that of the kind' }),
    ),
    polynomial: crcWord('The polynomial without its top term, not reflected'),
    initial: crcWord('The register at the start'),
    finalXor: crcWord('What is added to the result'),
    reflected: Type.Optional(Type.Boolean({ description: 'Whether bytes go in lowest bit first; else as the kind' })),
    byteOrder: Type.Optional(Choice(BYTE_ORDERS, { description: 'As sent; else little if reflected, and big if not' })),
    from: Choice(['sync', 'length', 'payload'], { default: 'length', description: 'The first field that it covers' }),
  }),
  whitening: Group({
    kind: Choice(['none', 'ccsds', 'pn9', 'custom'], {
      default: 'none',
      description: 'The sequence that is added to the bytes after the sync word',
    }),
    taps: Type.Optional(
      Type.String({
        pattern: '^[1-9][0-9]?(, ?[1-9][0-9]?)+$',
        'x-expected': 'delays with commas between them, such as 4,7',
        description: 'For custom: each bit is the sum of those that lie this far before it',
      }),
    ),
    seed: Type.Optional(
      Type.String({
        pattern: '^[01]{2,99}$',
        'x-expected': 'ones and zeros, such as 1111111',
        description: 'For custom: the first bits of the sequence; else all ones',
      }),
    ),
    from: Choice(['length', 'payload'], { default: 'length', description: 'The first field that it covers' }),
  }),
  clock: Group({
    acquisition: Choice(['vernier', 'early-late', 'correlation'], {
      default: 'vernier',
      description: 'early-late is the tracking loop alone. correlation is for a link with little or no preamble',
    }),
    vernierSamples: Type.Optional(
      Type.Integer({ minimum: 3, maximum: 256, description: 'Else two fewer than the preamble has symbols, up to 64' }),
    ),
    tracking: Choice(['separate', 'alternating', 'split'], {
      default: 'separate',
      description:
        'Early and late samples beside the data; the data itself early and late in turn; or its I early and its Q late',
    }),
    offsetSymbols: Type.Number({
      minimum: 0.01,
      maximum: 0.25,
      default: 0.0625,
      description: 'δt: how early and how late the samples are',
    }),
    stepSymbols: Type.Number({
      minimum: 0.001,
      maximum: 0.25,
      default: 0.03125,
      description: 'α: how far the clock steps when the counter overflows',
    }),
    depth: Type.Integer({ minimum: 1, maximum: 1024, default: 8, description: 'The count at which it overflows' }),
    preambleDepth: Type.Integer({
      minimum: 1,
      maximum: 1024,
      default: 1,
      description: 'The same while the loop alone pulls in on the preamble',
    }),
  }),
  carrier: Group({
    searchHz: Type.Optional(
      Hertz({
        minimum: 0,
        description: 'How far from the expected place bursts are looked for; else as far as a bad crystal can put them',
      }),
    ),
    memorySymbols: Type.Integer({
      minimum: 16,
      maximum: 4096,
      default: 192,
      description: 'How many symbols the loop averages at most. Lower it for a sender whose carrier wanders',
    }),
  }),
  absolutePhase: Type.Unsafe<Omit<AbsolutePhaseOptions, keyof typeof FIXED_PHASE_OPTIONS>>(
    Group(Object.fromEntries(Object.entries(phaseProperties).filter(([key]) => !(key in FIXED_PHASE_OPTIONS)))),
  ),
  detector: Choice(DETECTORS, { default: 'soft', description: 'For sdpsk and sdqpsk' }),
  falseAlarmRatio: Type.Number({
    minimum: 1e-20,
    maximum: 1e-4,
    default: 1e-10,
    description: 'The chance that noise passes for a preamble and sync word, at one place and frequency',
  }),
  retries: Type.Integer({
    minimum: 0,
    maximum: 4,
    default: 4,
    description: 'How often a burst that fails its CRC is read again, with another start for the clock and carrier',
  }),
  holdSeconds: Type.Number({
    minimum: 0.001,
    maximum: 1e6,
    default: 10,
    description: 'How long after a frame the receiver counts as locked',
  }),
  gapSymbols: Type.Integer({
    minimum: 0,
    maximum: 1e6,
    default: 1000,
    description: 'For the transmitter: the silence between bursts',
  }),
});
export type BurstOptions = Static<typeof BurstOptions>;
