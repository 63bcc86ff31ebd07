import { execFileSync } from 'node:child_process';

export const EPOCH_MS = Date.UTC(2026, 1, 22, 12);

/** Made-up elements, by default of a sun-synchronous orbit as high as Meteor's. */
export const elementsOf = (changes = {}) => ({
  norad: 57166,
  epochMs: EPOCH_MS,
  meanMotion: 14.24,
  eccentricity: 0.0005,
  inclination: 98.6,
  ascendingNode: 110,
  argumentOfPericentre: 130,
  meanAnomaly: 230,
  bstar: 0.000015,
  ...changes,
});

export const ommOf = (elements) => ({
  OBJECT_NAME: 'TEST, "ONE"',
  NORAD_CAT_ID: elements.norad,
  EPOCH: new Date(elements.epochMs).toISOString().replace('Z', '000'),
  MEAN_MOTION: elements.meanMotion,
  ECCENTRICITY: elements.eccentricity,
  INCLINATION: elements.inclination,
  RA_OF_ASC_NODE: elements.ascendingNode,
  ARG_OF_PERICENTER: elements.argumentOfPericentre,
  MEAN_ANOMALY: elements.meanAnomaly,
  BSTAR: elements.bstar,
});

export const jsonOf = (...sets) => JSON.stringify(sets.map(ommOf));

export const withChecksum = (line) =>
  line + ([...line.replaceAll('-', '1').replace(/\D/g, '')].reduce((sum, digit) => sum + Number(digit), 0) % 10);

/** The two lines. */
export function tleOf(elements) {
  const fixed = (value, width, decimals) => value.toFixed(decimals).padStart(width);
  const number = String(elements.norad).padStart(5, '0');
  const year = new Date(elements.epochMs).getUTCFullYear();
  const day = (1 + (elements.epochMs - Date.UTC(year)) / 86_400_000).toFixed(8).padStart(12, '0');
  const [digits, exponent] = Math.abs(elements.bstar).toExponential(4).replace('.', '').split('e');
  const bstar = `${elements.bstar < 0 ? '-' : ' '}${digits}-${Math.abs(Number(exponent) + 1)}`;
  const angles = (...values) => values.map((value) => fixed(value, 8, 4)).join(' ');
  return [
    `1 ${number}U 23091A   ${String(year).slice(2)}${day}  .00000000  00000-0 ${bstar} 0  999`,
    `2 ${number} ${angles(elements.inclination, elements.ascendingNode)} ${elements.eccentricity.toFixed(7).slice(2)} ` +
      `${angles(elements.argumentOfPericentre, elements.meanAnomaly)} ${fixed(elements.meanMotion, 11, 8)}    1`,
  ].map(withChecksum);
}

/** Skyfield's passes for each case of { tle, location, minElevation, fromMs, untilMs }. */
export const skyfieldPasses = (cases) =>
  JSON.parse(
    execFileSync('/usr/bin/python3', ['test/support/skyfield-passes.py'], { input: JSON.stringify(cases) }).toString(),
  );
