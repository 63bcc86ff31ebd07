// What the fields of an R820T or an R828D must hold for a frequency, a bandwidth or a gain.
import type { SignalPath } from './boards.js';
import type { Fields } from './r82xx-registers.js';
import { R820T } from './tuners.js';

/** The VCO covers the octave from here, and is divided by 2, 4, … 64. */
const LOWEST_VCO_HZ = 1770e6;
const HIGHEST_DIVIDER_CODE = 5;
const LOWEST_OSCILLATOR_HZ = LOWEST_VCO_HZ / (2 << HIGHEST_DIVIDER_CODE);
const FRACTION_STEPS = 2 ** 16;
const LEAST_MULTIPLE = 13;

/**
 * The fractional-N PLL, whose VCO runs at a multiple of twice the crystal. Other drivers move the divider when a status
 * field differs from what they expect of the chip. That can only halve or double the frequency, so it is not done here.
 */
export function synthesiser(oscillatorHz: number, crystalHz: number): { fields: Fields; achievedHz: number } {
  const octavesDown = Math.ceil(Math.log2(LOWEST_VCO_HZ / oscillatorHz));
  const dividerCode = Math.max(0, Math.min(HIGHEST_DIVIDER_CODE, octavesDown - 1));
  const stepHz = (2 * crystalHz) / FRACTION_STEPS / (2 << dividerCode);
  const steps = Math.round(oscillatorHz / stepHz);
  const [multiple, fraction] = [Math.floor(steps / FRACTION_STEPS) - LEAST_MULTIPLE, steps % FRACTION_STEPS];
  const fields = {
    dividerCode,
    multipleFours: multiple >> 2,
    multipleOnes: multiple & 3,
    fractionOff: fraction === 0,
    fractionHigh: fraction >> 8,
    fractionLow: fraction & 0xff,
  };
  return { fields, achievedHz: steps * stepHz };
}

export interface IfFilter {
  fields: Fields;
  centreHz: number;
}

export const TELEVISION_FILTER: IfFilter = {
  fields: { filterHighQ: true, filterUpperEdge: 3, filterLowerEdge: 11 },
  centreHz: 3.57e6,
};
/** The narrow filters' edges, as [kHz, code], each from the narrowest passband to the widest. */
// prettier-ignore
const [UPPER_EDGES, LOWER_EDGES] = [
  [[2300, 7], [2650, 5], [2680, 6], [3030, 4]],
  [[1950, 6], [1850, 7], [1750, 8], [1600, 9], [1400, 10], [1100, 11], [850, 12], [750, 13], [700, 14], [600, 15]],
];
const NARROW_FILTERS = UPPER_EDGES.flatMap(([upperKhz, filterUpperEdge]) =>
  LOWER_EDGES.map(([lowerKhz, filterLowerEdge]) => ({
    fields: { filterHighQ: false, filterUpperEdge, filterLowerEdge },
    centreHz: 500 * (upperKhz + lowerKhz),
    widthHz: 1000 * (upperKhz - lowerKhz),
  })),
);

/** The lowest and narrowest IF filter that passes the band. At the foot of the range, only a high IF is in reach. */
export function ifFilter(bandwidthHz: number, frequency: number): IfFilter {
  const narrow = NARROW_FILTERS.find(({ widthHz }) => widthHz >= bandwidthHz);
  return narrow && frequency + narrow.centreHz >= LOWEST_OSCILLATOR_HZ ? narrow : TELEVISION_FILTER;
}

/** The tracking filter's two corners, each from this frequency of the oscillator up: [MHz, codes]. */
// prettier-ignore
const TRACKING_CORNERS = [
  [0, 0xdf], [50, 0xbe], [55, 0x8b], [60, 0x7b], [65, 0x69], [70, 0x58], [75, 0x44],
  [90, 0x34], [110, 0x24], [140, 0x14], [180, 0x13], [250, 0x11], [280, 0x00],
];

/** The input and the filters before the mixer. An upconverter has filtered its band already. */
export function frontEnd({ input, shiftHz, notches }: SignalPath, oscillatorHz: number): Fields {
  const megahertz = shiftHz > 0 ? Infinity : oscillatorHz / 1e6;
  return {
    airInputOff: input !== 'air',
    cable1Input: input === 'cable1',
    cable2Input: input === 'cable2',
    openDrain: notches ?? oscillatorHz < 75e6,
    rfBand: megahertz < 310 ? 2 : megahertz < 588 ? 1 : 0,
    trackingBypass: megahertz >= 310,
    trackingCorners: TRACKING_CORNERS.findLast(([from]) => megahertz >= from)![1],
  };
}

/** 16.3 dB behind a gain that is set, and 26.5 dB behind the AGC. */
const VGA_STEP = { manual: 8, automatic: 11 };
const HIGHEST_LNA_STEP = 15;

/** For one of the tuner's gains, or null for its AGC. The gains raise the LNA and the mixer in turn. */
export function amplifiers(gainDb: number | null): Fields {
  if (gainDb === null) return { lnaManual: false, mixerAutomatic: true, vgaStep: VGA_STEP.automatic };
  const index = R820T.gainsDb.indexOf(gainDb);
  return {
    lnaManual: true,
    lnaStep: gainDb === R820T.gainsDb.at(-1) ? HIGHEST_LNA_STEP : Math.ceil(index / 2),
    mixerAutomatic: false,
    mixerStep: Math.floor(index / 2),
    vgaStep: VGA_STEP.manual,
  };
}
