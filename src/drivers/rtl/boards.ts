// What lies between the antenna socket and the tuner, which differs from one dongle to the next.
import { CRYSTAL_HZ } from './rtl2832u.js';
import { R828D, type TunerModel } from './tuners.js';

/** The way that a frequency takes into the tuner. */
export interface SignalPath {
  input: 'air' | 'cable1' | 'cable2';
  /** What an upconverter adds. */
  shiftHz: number;
  /** Whether the notches against broadcasters are in. Undefined on a board that has none. */
  notches?: boolean;
}

export interface Board {
  tunerCrystalHz: number;
  hasUpconverter: boolean;
  pathOf(frequency: number): SignalPath;
}

/** It mixes with the crystal, and takes everything below that. */
const UPCONVERTER_HZ = CRYSTAL_HZ;
/** Medium wave, FM and band III. The notches are taken out for a frequency within them. */
const BLOG_V4_NOTCHES_HZ = [
  [0, 2.2e6],
  [85e6, 112e6],
  [172e6, 242e6],
];

const PLAIN: Board = {
  tunerCrystalHz: CRYSTAL_HZ,
  hasUpconverter: false,
  pathOf: () => ({ input: 'air', shiftHz: 0 }),
};

const R828D_TELEVISION_STICK: Board = {
  tunerCrystalHz: 16e6,
  hasUpconverter: false,
  pathOf: (frequency) => ({ input: frequency > 345e6 ? 'air' : 'cable1', shiftHz: 0 }),
};

const BLOG_V4: Board = {
  tunerCrystalHz: CRYSTAL_HZ,
  hasUpconverter: true,
  pathOf(frequency) {
    const notches = !BLOG_V4_NOTCHES_HZ.some(([low, high]) => frequency >= low && frequency <= high);
    if (frequency < UPCONVERTER_HZ) return { input: 'cable2', shiftHz: UPCONVERTER_HZ, notches };
    return { input: frequency < 250e6 ? 'cable1' : 'air', shiftHz: 0, notches };
  },
};

const BLOG_V4_LITE: Board = {
  tunerCrystalHz: CRYSTAL_HZ,
  hasUpconverter: true,
  pathOf: (frequency) =>
    frequency < UPCONVERTER_HZ ? { input: 'cable1', shiftHz: UPCONVERTER_HZ } : { input: 'air', shiftHz: 0 },
};

/** Only the names in its EEPROM tell a Blog V4 from a television stick with the same tuner. */
export function boardOf(tuner: TunerModel, maker: string, product: string): Board {
  if (maker === 'RTLSDRBlog' && product === 'Blog V4') return BLOG_V4;
  if (maker === 'RTLSDRBlog' && product === 'Blog V4L') return BLOG_V4_LITE;
  return tuner === R828D ? R828D_TELEVISION_STICK : PLAIN;
}
