import type { ReceiverStatus } from '../../common/status.js';
import { countOf, listOf } from '../../common/text.js';
import { fixed, offsetHertz, percent, signed } from './format.js';

/** An offset is put down to the crystal between these. A low orbit's Doppler shift alone comes to 25 ppm. */
const CRYSTAL_PPM = { least: 5, leastUnderDoppler: 30, most: 200 };

function crystalFinding({ site: { crystalPpm }, intermittent, satellite }: ReceiverStatus): string | null {
  const underDoppler = intermittent && (satellite?.dopplerHz ?? null) === null;
  const least = underDoppler ? CRYSTAL_PPM.leastUnderDoppler : CRYSTAL_PPM.least;
  if (crystalPpm === null || Math.abs(crystalPpm) < least || Math.abs(crystalPpm) > CRYSTAL_PPM.most) return null;
  const doubt = underDoppler ? ', give or take the Doppler shift' : '';
  return `The radio's crystal seems to be ${fixed(Math.abs(crystalPpm), 0, 'ppm')} off${doubt}. Add ${signed(crystalPpm, 0, '')} to its --ppm, and it will lock sooner.`;
}

/** What a receiver has found wrong with its site, each with its cure. */
export function siteFindings(status: ReceiverStatus): string[] {
  const { sparks, tones, echo } = status.site;
  const places = tones.map(({ offsetHz }) => offsetHertz(offsetHz));
  return [
    sparks &&
      `Sparks, ${fixed(sparks.perSecond, sparks.perSecond < 10 ? 1 : 0)} a second: ${percent(sparks.blankedRatio)} of the samples are blanked. Look for a power line, an electric fence or a motor near the antenna.`,
    tones.length > 0 &&
      `Notched out: ${countOf(tones.length, 'tone')}, at ${listOf(places, 'and')}. Move the radio and the antenna away from computers and power supplies.`,
    echo &&
      `An echo of ${fixed(echo.levelDb, 0, 'dB')}, ${fixed(echo.delaySymbols, 1)} symbols late, is being equalised. Check the cable's connectors, and for metal near the antenna.`,
    status.simulation === null && crystalFinding(status),
  ].filter((finding) => typeof finding === 'string');
}
