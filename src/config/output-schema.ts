import { Type, type Static } from '@sinclair/typebox';
import { Choice, Group } from '../common/schema.js';

export const FilesOutputConfig = Group(
  {
    type: Choice(['files']),
    directory: Type.String({ minLength: 1, description: 'Made if it is missing. No file in it is overwritten' }),
  },
  'The files that decode writes',
);
export type FilesOutputConfig = Static<typeof FilesOutputConfig>;

const OUTPUTS = [FilesOutputConfig];

export type OutputConfig = Static<(typeof OUTPUTS)[number]>;
/** Told apart by `type`. */
export const OutputConfig = Type.Unsafe<OutputConfig>({ anyOf: OUTPUTS });
