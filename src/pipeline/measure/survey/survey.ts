import type { Modulation } from '../../../common/survey.js';
import { fromDecibels } from '../../../common/units.js';
import { BandSpectrum, type Tone } from './band-spectrum.js';
import { examine, type Examination } from './examine.js';
import { distanceHz, findHumps, occupiedHz, type Hump } from './humps.js';
import { ExcerptSignal, type Excerpt } from './signal.js';

/** A signal in an excerpt. Its frequency is from the centre of the samples. */
export interface Carrier extends Omit<Examination, 'noiseLike'> {
  /** The sample near which it is first at its full strength. */
  onset: number;
  bandwidthHz: number;
}

/** With fewer samples than this, nothing can be told. */
export const LEAST_SAMPLES = 2048;
const MOST_EXAMINED = 24;
/** What is not PSK and is this far below the strongest signal is taken for a product of it. */
const SPUR_RATIO = fromDecibels(-35);
/** So is the mirror image of a signal, this far below it. */
const IMAGE_RATIO = fromDecibels(-20);
/** Steady noise over more than this share of the band is the receiver's own passband. */
const PASSBAND_SHARE = 0.4;
/** So many tones, each this near to the next, are the sidebands of one signal. */
const SIDEBANDS = { least: 3, gapHz: 4000 };

export function isPsk({ modulation }: { modulation: Modulation }): boolean {
  return modulation !== 'tone' && modulation !== 'unknown';
}

/** Whether something that is not PSK is worth listing: it is as strong as the noise under it, and is not noise. */
function standsOut(found: Examination, { centreHz, widthHz, floor }: Hump, signal: ExcerptSignal): boolean {
  // Audio has passed a filter that starts near zero.
  const passband = signal.real ? centreHz < widthHz : widthHz > PASSBAND_SHARE * signal.rate;
  return found.power > floor * widthHz && !(passband && found.noiseLike && found.symbolRate === null);
}

function carriersOfTones(tones: Tone[], binHz: number): Carrier[] {
  const groups: Tone[][] = [];
  tones.forEach((tone, n) => {
    if (n === 0 || tone.centreHz - tones[n - 1].centreHz > SIDEBANDS.gapHz) groups.push([]);
    groups[groups.length - 1].push(tone);
  });
  const plain = { symbolRate: null, esn0Db: null, bursts: false, onset: 0 };
  return groups.flatMap((group): Carrier[] => {
    if (group.length < SIDEBANDS.least)
      return group.map((tone) => ({ ...plain, ...tone, modulation: 'tone', bandwidthHz: binHz }));
    const [lowHz, highHz] = [group[0].centreHz, group[group.length - 1].centreHz];
    const power = group.reduce((sum, tone) => sum + tone.power, 0);
    return [{ ...plain, modulation: 'unknown', centreHz: (lowHz + highHz) / 2, bandwidthHz: highHz - lowHz, power }];
  });
}

/** Leaves one carrier for each signal. */
function withoutParts(carriers: Carrier[], sampleRate: number, binHz: number): Carrier[] {
  const apart = (a: Carrier, b: Carrier): number => distanceHz(a.centreHz, b.centreHz, sampleRate);
  const explains = (whole: Carrier, part: Carrier): boolean => {
    const mirrored = distanceHz(whole.centreHz, -part.centreHz, sampleRate) < Math.max(binHz, part.bandwidthHz / 20);
    const alike = part.bandwidthHz > whole.bandwidthHz / 2 && part.bandwidthHz < 2 * whole.bandwidthHz;
    if (mirrored && alike && part.power < IMAGE_RATIO * whole.power) return true;
    if (isPsk(part)) return false;
    if (part.power < SPUR_RATIO * whole.power) return true;
    const overlaps = apart(whole, part) < 0.6 * (whole.bandwidthHz + part.bandwidthHz);
    if (isPsk(whole)) return overlaps && (part.modulation !== 'tone' || part.power < whole.power / 2);
    if (whole.modulation === 'tone') return overlaps && part.modulation === 'tone' && whole.power > part.power;
    // The sidebands of speech reach well past its main lobe.
    const near = apart(whole, part) < 1.5 * whole.bandwidthHz && part.power < whole.power / 3;
    return (overlaps || near) && (part.modulation === 'tone' || whole.bandwidthHz > part.bandwidthHz);
  };
  const unexplained = (parts: Carrier[], wholes: Carrier[]): Carrier[] =>
    parts.filter((part) => !wholes.some((whole) => whole !== part && explains(whole, part)));
  const rest = unexplained(carriers, carriers.filter(isPsk));
  return unexplained(rest, rest);
}

/** Every carrier in an excerpt of at least LEAST_SAMPLES, strongest first. */
export function surveyBand(excerpt: Excerpt): Carrier[] {
  const signal = new ExcerptSignal(excerpt);
  const spectrum = new BandSpectrum(signal);
  const carriers: Carrier[] = [];
  let examined = 0;
  for (const hump of findHumps(spectrum, signal.real)) {
    const { centreHz, widthHz } = hump;
    // A much wider hump may be another signal, on which this one stands.
    const isPart = (known: Carrier): boolean =>
      widthHz < 3 * known.bandwidthHz &&
      distanceHz(centreHz, known.centreHz, signal.rate) < Math.max(widthHz, known.bandwidthHz) / 2;
    if (carriers.filter(isPsk).some(isPart)) continue;
    if (++examined > MOST_EXAMINED) break;
    const onset = spectrum.onsetOf(centreHz - widthHz / 2, centreHz + widthHz / 2);
    const found = examine(signal, hump, onset);
    if (!found || !(isPsk(found) || standsOut(found, hump, signal))) continue;
    carriers.push({ ...found, onset, bandwidthHz: occupiedHz(spectrum, found.centreHz, found.symbolRate ?? widthHz) });
  }
  const strongest = Math.max(...[...carriers, ...spectrum.tones].map(({ power }) => power));
  const tones = spectrum.tones.filter(({ power }) => power > SPUR_RATIO * strongest);
  carriers.push(...carriersOfTones(tones, spectrum.binHz));
  return withoutParts(carriers, signal.rate, spectrum.binHz).sort((a, b) => b.power - a.power);
}
