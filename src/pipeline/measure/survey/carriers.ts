import type { Modulation } from '../../../common/survey.js';
import { fromDecibels } from '../../../common/units.js';
import type { Tone } from './band-spectrum.js';
import type { Examination } from './examine.js';
import { distanceHz } from './humps.js';

/** A signal in an excerpt. Its frequency is from the centre of the samples. */
export interface Carrier extends Omit<Examination, 'noiseLike'> {
  /** The sample near which it is first at its full strength. */
  onset: number;
  bandwidthHz: number;
}

/** What is not PSK and is this far below the rest of the band is taken for a product of it. */
export const SPUR_RATIO = fromDecibels(-35);
/** So is the mirror image of a signal, this far below it. */
const IMAGE_RATIO = fromDecibels(-20);
/** Unshaped PSK has sidelobes. That which is x symbol rates out holds about a third of this, over x², of the power. */
const SIDELOBE_RATIO = 0.15;
/** What only just passes for PSK, on the skirt of an unknown signal that is much stronger, is a sideband of that. */
const DOUBTFUL = { esn0Db: 2, ratio: 0.1 };
/** So many narrow signals, each this near to the next, are the sidebands of one signal. */
const SIDEBANDS = { least: 3, gapHz: 4000 };

export function isPsk({ modulation }: { modulation: Modulation }): boolean {
  return modulation !== 'tone' && modulation !== 'unknown';
}

export function carrierOfTone(tone: Tone, binHz: number): Carrier {
  return { ...tone, modulation: 'tone', bandwidthHz: binHz, symbolRate: null, esn0Db: null, bursts: false, onset: 0 };
}

/** Joins tones and narrow unknown signals that lie close together into one. */
function joinSidebands(carriers: Carrier[]): Carrier[] {
  const isLoose = (carrier: Carrier): boolean => carrier.symbolRate === null && carrier.bandwidthHz < SIDEBANDS.gapHz;
  const loose = carriers.filter(isLoose).sort((a, b) => a.centreHz - b.centreHz);
  const groups: Carrier[][] = [];
  loose.forEach((carrier, n) => {
    if (n === 0 || carrier.centreHz - loose[n - 1].centreHz > SIDEBANDS.gapHz) groups.push([]);
    groups[groups.length - 1].push(carrier);
  });
  const joined = groups.flatMap((group): Carrier[] => {
    if (group.length < SIDEBANDS.least) return group;
    const lowHz = Math.min(...group.map(({ centreHz, bandwidthHz }) => centreHz - bandwidthHz / 2));
    const highHz = Math.max(...group.map(({ centreHz, bandwidthHz }) => centreHz + bandwidthHz / 2));
    const power = group.reduce((sum, carrier) => sum + carrier.power, 0);
    const [centreHz, bandwidthHz] = [(lowHz + highHz) / 2, highHz - lowHz];
    return [{ ...group[0], modulation: 'unknown', centreHz, bandwidthHz, power, bursts: false }];
  });
  return [...carriers.filter((carrier) => !isLoose(carrier)), ...joined];
}

/** Leaves one carrier for each signal. */
export function withoutParts(carriers: Carrier[], sampleRate: number, binHz: number): Carrier[] {
  const apart = (a: Carrier, b: Carrier): number => distanceHz(a.centreHz, b.centreHz, sampleRate);
  const explains = (whole: Carrier, part: Carrier): boolean => {
    const mirrored = distanceHz(whole.centreHz, -part.centreHz, sampleRate) < Math.max(binHz, part.bandwidthHz / 20);
    const alike = part.bandwidthHz > whole.bandwidthHz / 2 && part.bandwidthHz < 2 * whole.bandwidthHz;
    if (mirrored && alike && part.power < IMAGE_RATIO * whole.power) return true;
    // Weak PSK is believed, unless it comes and goes as the distortion of strong bursts does.
    if (isPsk(part)) return part.bursts && whole.bursts && part.power < SPUR_RATIO * whole.power;
    const symbolRates = apart(whole, part) / (whole.symbolRate ?? 0);
    if (part.modulation === 'unknown' && isPsk(whole) && part.power < (SIDELOBE_RATIO * whole.power) / symbolRates ** 2)
      return true;
    const overlaps = apart(whole, part) < 0.6 * (whole.bandwidthHz + part.bandwidthHz);
    if (isPsk(whole)) return overlaps && (part.modulation !== 'tone' || part.power < whole.power / 2);
    if (whole.modulation === 'tone') return false;
    // The sidebands of speech reach well past its main lobe.
    const near = apart(whole, part) < 1.5 * whole.bandwidthHz && part.power < whole.power / 3;
    return (overlaps || near) && (part.modulation === 'tone' || whole.bandwidthHz > part.bandwidthHz);
  };
  const unexplained = (parts: Carrier[], wholes: Carrier[]): Carrier[] =>
    parts.filter((part) => !wholes.some((whole) => whole !== part && explains(whole, part)));
  const unknown = joinSidebands(carriers).filter(({ modulation }) => modulation === 'unknown');
  const isSideband = (part: Carrier): boolean =>
    (part.esn0Db ?? Infinity) < DOUBTFUL.esn0Db &&
    unknown.some((whole) => part.power < DOUBTFUL.ratio * whole.power && apart(whole, part) < 2 * whole.bandwidthHz);
  const believed = carriers.filter((carrier) => !isSideband(carrier));
  const rest = joinSidebands(unexplained(believed, believed.filter(isPsk)));
  return unexplained(rest, rest);
}
