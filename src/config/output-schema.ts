import { Type, type Static, type TInteger, type TString } from '@sinclair/typebox';
import { Choice, Group } from '../common/schema.js';

export const FilesOutputConfig = Group(
  {
    type: Choice(['files']),
    directory: Type.String({ minLength: 1, description: 'Made if it is missing. No file in it is overwritten' }),
  },
  'The files that decode writes',
);
export type FilesOutputConfig = Static<typeof FilesOutputConfig>;

const Host = (description: string): TString => Type.String({ minLength: 1, default: '127.0.0.1', description });

const ListenPort = (standard: number): TInteger =>
  Type.Integer({ minimum: 0, maximum: 65535, default: standard, description: '0 takes any free port' });

export const UdpOutputConfig = Group(
  {
    type: Choice(['udp']),
    stream: Type.String({
      pattern: '^(0[xX])?[0-9A-Fa-f]{1,4}$',
      'x-expected': 'a transport stream id in hex, such as 4010',
      description: 'The transport stream id, in hex',
    }),
    host: Host('Where to send it: a name, an address or a multicast group'),
    port: Type.Integer({ minimum: 1, maximum: 65535, description: 'The port that the player listens on' }),
  },
  'One transport stream, seven packets a datagram, evenly paced',
);
export type UdpOutputConfig = Static<typeof UdpOutputConfig>;

export const KissOutputConfig = Group(
  {
    type: Choice(['kiss']),
    host: Host('The address to listen on'),
    port: ListenPort(8001),
  },
  'A TCP server that gives each frame in KISS',
);

export const NanomsgOutputConfig = Group(
  {
    type: Choice(['nanomsg']),
    host: Host('The address to listen on'),
    port: ListenPort(5004),
  },
  'A nanomsg publisher of bare frames, for goestools to subscribe to',
);

export const FramesOutputConfig = Group(
  {
    type: Choice(['frames']),
    path: Type.String({
      minLength: 1,
      description: 'A named pipe or a file. If a file has the name, a numbered one is used',
    }),
  },
  'Bare frames back to back, as goestools reads them',
);

const OUTPUTS = [FilesOutputConfig, UdpOutputConfig, KissOutputConfig, FramesOutputConfig, NanomsgOutputConfig];

export type OutputConfig = Static<(typeof OUTPUTS)[number]>;
/** Told apart by `type`. */
export const OutputConfig = Type.Unsafe<OutputConfig>({ anyOf: OUTPUTS });
