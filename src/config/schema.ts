import { Type, type Static } from '@sinclair/typebox';
import { CHANNEL_USES, RAW_FORMATS, SAMPLE_RATE_LIMITS, STORED_FORMATS } from '../common/samples.js';
import { Choice, Group, Hertz } from '../common/schema.js';
import { MODE_NAMES } from '../pipeline/modes/index.js';
import { OutputConfig } from './output-schema.js';
import { MinElevation, StationConfig } from './station-schema.js';

export const ServerConfig = Group({
  host: Type.String({ minLength: 1, default: '127.0.0.1', description: 'The address to listen on' }),
  port: Type.Integer({ minimum: 0, maximum: 65535, default: 8400, description: '0 takes any free port' }),
  token: Type.Optional(
    Type.String({ minLength: 1, description: 'Needed for changes from other machines. PHASELOCK_TOKEN sets it too' }),
  ),
  private: Type.Boolean({ default: false, description: 'Ask for the token on reads too' }),
});
export type ServerConfig = Static<typeof ServerConfig>;

/** What can be changed while a receiver runs. */
export const RetuneProperties = {
  frequency: Type.Optional(Hertz({ minimum: 0, maximum: 1e11, description: "The signal's frequency" })),
  gain: Type.Optional(
    Type.String({
      minLength: 1,
      maxLength: 64,
      description: 'In dB, auto or max; for a HackRF also lna=24,vga=20,amp=on',
    }),
  ),
  offset: Type.Optional(
    Hertz({ minimum: -1e9, maximum: 1e9, description: 'Where the carrier is expected, from the frequency' }),
  ),
};

export const SourceProperties = {
  source: Type.String({
    minLength: 1,
    description: 'A path, -, hackrf[:SERIAL], rtl-sdr[:SERIAL or INDEX], rtl-tcp://HOST[:PORT] or simulator',
  }),
  format: Type.Optional(Choice(RAW_FORMATS, { description: 'Of a file or a pipe; else from the header or the name' })),
  channels: Type.Optional(
    Choice(CHANNEL_USES, {
      description: "Whether a file's two channels are I and Q, or audio; else told from the samples",
    }),
  ),
  sampleRate: Type.Optional(
    Hertz({
      ...SAMPLE_RATE_LIMITS,
      description: 'Else from the recording, or one that suits the radio and the mode',
    }),
  ),
  frequency: RetuneProperties.frequency,
  gain: RetuneProperties.gain,
  ppm: Type.Number({ minimum: -1000, maximum: 1000, default: 0, description: "How fast the radio's crystal runs" }),
  biasTee: Type.Boolean({ default: false, description: 'Power an amplifier through the antenna cable' }),
};

export const SimulationConfig = Group(
  {
    esn0Db: Type.Optional(
      Type.Number({ minimum: -20, maximum: 60, description: 'Es/N0; else one that suits the mode' }),
    ),
    carrierOffsetHz: Type.Optional(Hertz({ minimum: -1e8, maximum: 1e8, description: 'Where the carrier lies' })),
    fadeToDb: Type.Optional(
      Type.Number({ minimum: -20, maximum: 60, description: 'Es/N0 dips to this twice a minute' }),
    ),
    seed: Type.Integer({ minimum: 0, maximum: 2 ** 32 - 1, default: 1, description: 'For the payload and the noise' }),
  },
  'For the simulator only',
);

export const ReceiverConfig = Group({
  id: Type.String({
    pattern: '^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$',
    'x-expected': 'up to 64 letters, digits, - and _',
    description: 'Names it in routes and metrics',
  }),
  ...SourceProperties,
  format: Type.Optional(
    Choice([...RAW_FORMATS, ...STORED_FORMATS], {
      description: 'Of a file or a pipe; else from the header or the name',
    }),
  ),
  tuneBeside: Type.Boolean({ default: true, description: "Keep a radio's centre spike out of a narrow signal" }),
  loop: Type.Boolean({ default: false, description: 'Play a file again and again' }),
  satellite: Type.Optional(
    Type.String({
      minLength: 1,
      maxLength: 64,
      description: 'A name, which gives the frequency and the mode, or a NORAD number',
    }),
  ),
  minElevation: Type.Optional(MinElevation),
  mode: Type.Optional(Choice(MODE_NAMES, { description: "The kind of signal; else the named satellite's" })),
  symbolRate: Type.Optional(
    Hertz({ minimum: 10, maximum: 1e9, description: 'Needed for a mode that has no standard one' }),
  ),
  offset: RetuneProperties.offset,
  options: Type.Unsafe<Record<string, unknown>>({ type: 'object', default: {}, description: "The mode's own" }),
  outputs: Type.Array(OutputConfig, { default: [], description: 'Where the payload goes, besides the API' }),
  simulation: Type.Optional(SimulationConfig),
});

/** A receiver's settings, checked, and complete with the defaults of its mode. */
export type ReceiverConfig = Static<typeof ReceiverConfig> & { mode: string; symbolRate: number };

/** Any receiver of a radio may give these for all of them. */
export const RADIO_KEYS = ['sampleRate', 'gain', 'ppm', 'biasTee'] as const;

export const Config = Group({
  server: ServerConfig,
  station: StationConfig,
  receivers: Type.Array(ReceiverConfig, { minItems: 1 }),
});

export interface Config {
  server: ServerConfig;
  station: StationConfig;
  receivers: ReceiverConfig[];
  /** For each receiver of a file, the settings that it gives itself: a default does not disagree with anything. */
  statedKeys?: string[][];
}
