import type { Static } from '@sinclair/typebox';
import { Choice, Group } from '../../../common/schema.js';
import { DETECTORS } from '../../demod/burst/differential-detector.js';

export const OrbcommOptions = Group({
  detector: Choice(DETECTORS, { default: 'soft', description: 'How the phase steps are read' }),
});
export type OrbcommOptions = Static<typeof OrbcommOptions>;
