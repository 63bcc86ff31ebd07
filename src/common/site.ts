import { Type, type Static } from '@sinclair/typebox';
import { Nullable } from './schema.js';

/** The faults of the site that a receiver has found, and works around. */
export const SiteFindings = Type.Object({
  sparks: Nullable(
    Type.Object({
      perSecond: Type.Number({ description: 'Pulses a second, of late' }),
      blankedRatio: Type.Number({ description: 'The share of the samples that is blanked for them' }),
    }),
    'Impulse noise',
  ),
  tones: Type.Array(
    Type.Object({
      offsetHz: Type.Number({ description: 'From the tuned frequency' }),
      levelDbfs: Type.Number(),
    }),
    { description: 'Steady tones that are notched out' },
  ),
  echo: Nullable(
    Type.Object({
      delaySymbols: Type.Number(),
      levelDb: Type.Number({ description: 'Against the direct signal' }),
    }),
    'The strongest echo, while the equaliser runs',
  ),
  crystalPpm: Nullable(
    Type.Number(),
    'The --ppm that would add to the present one to centre the carrier, Doppler apart',
  ),
});
export type SiteFindings = Static<typeof SiteFindings>;

export function blankSiteFindings(): SiteFindings {
  return { sparks: null, tones: [], echo: null, crystalPpm: null };
}
