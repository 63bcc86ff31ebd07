import { Type, type Static } from '@sinclair/typebox';
import { Nullable } from './schema.js';

export const RadioStatus = Type.Object({
  id: Type.String({ description: 'The source, as its first receiver names it' }),
  type: Type.String(),
  description: Nullable(Type.String(), 'What was opened'),
  up: Type.Boolean({ description: 'Whether samples are arriving' }),
  error: Nullable(Type.String(), 'A sentence, while it is away or after it has failed'),
  frequency: Nullable(Type.Number(), 'The centre of its band, in hertz'),
  sampleRate: Nullable(Type.Number()),
  gain: Nullable(Type.String(), 'As achieved, written as --gain takes it'),
  automaticGain: Type.Boolean({ description: 'Whether the daemon looks after the gain' }),
  ppm: Type.Number(),
  biasTee: Type.Boolean(),
  overruns: Type.Integer(),
  restarts: Type.Integer(),
  receivers: Type.Array(
    Type.Object({
      id: Type.String(),
      mode: Type.String(),
      listening: Type.Boolean({ description: 'False while it waits for its turn' }),
      bands: Type.Array(Type.Object({ frequency: Type.Number(), widthHz: Type.Number() }), {
        description: 'Where it listens. Empty if the frequency is not known',
      }),
    }),
  ),
});
export type RadioStatus = Static<typeof RadioStatus>;
