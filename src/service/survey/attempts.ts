import type { Modulation } from '../../common/survey.js';
import type { Carrier } from '../../pipeline/measure/survey/carriers.js';

/** Settings that may decode a carrier. `options` holds only what differs from the mode's defaults. */
export interface Attempt {
  mode: string;
  symbolRate: number;
  options: Record<string, unknown>;
}

/** What a mode can receive. */
export interface Fit {
  mode: string;
  /** Those that it takes without being told. Where it has to be told, `told` is the name for each in its options. */
  modulations: Modulation[];
  told?: Partial<Record<Modulation, string>>;
  /** For the mode of one sender: its rates, which a wrong sample rate may have moved a little. */
  symbolRates?: number[];
  /** For a mode that shares its coding with `ccsds`: whether a frame is its own. */
  owns?(frame: Uint8Array): boolean;
  inBursts?: true;
}

/** The version bits of a CCSDS AOS frame, and its virtual channel. */
const isAos = (frame: Uint8Array): boolean => frame[0] >> 6 === 1;
const METEOR_PICTURES = 5;
const RATE_TOLERANCE = 0.07;

/** The most particular first. */
export const FITS: Fit[] = [
  {
    mode: 'lrpt',
    modulations: ['oqpsk', 'qpsk'],
    symbolRates: [72e3, 80e3],
    owns: (frame) => isAos(frame) && (frame[1] & 0x3f) === METEOR_PICTURES,
  },
  { mode: 'hrit', modulations: ['bpsk'], symbolRates: [927e3], owns: isAos },
  { mode: 'orbcomm', modulations: ['sdpsk'], symbolRates: [4800] },
  { mode: 'ccsds', modulations: ['bpsk'], told: { qpsk: 'qpsk', oqpsk: 'oqpsk' } },
  { mode: 'ax25', modulations: ['bpsk'], inBursts: true },
  { mode: 'dsr', modulations: ['qpsk'] },
  { mode: 'isdb-s', modulations: ['8psk', 'qpsk', 'bpsk'] },
  {
    mode: 'burst',
    modulations: ['qpsk'],
    told: { bpsk: 'bpsk', '8psk': '8psk', sdpsk: 'sdpsk', sdqpsk: 'sdqpsk', unknown: '16qam' },
    inBursts: true,
  },
];

/** Of a mode's standard rates, the nearest to this one. */
export function nearestRate(rates: number[], symbolRate: number): number {
  return rates.reduce((best, rate) => (Math.abs(rate - symbolRate) < Math.abs(best - symbolRate) ? rate : best));
}

/** The number of the fewest digits that is this near. */
export function roundest(value: number, tolerance: number): number {
  for (let digits = 1; ; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.abs(rounded - value) <= tolerance) return rounded;
  }
}

/** A carrier's place, to as many digits as a receiver needs. */
export function roundedOffsetHz({ centreHz, bandwidthHz }: Pick<Carrier, 'centreHz' | 'bandwidthHz'>): number {
  return Math.abs(centreHz) < bandwidthHz / 500 ? 0 : roundest(centreHz, bandwidthHz / 500);
}

/** The attempts that could fit a carrier, the likeliest first. */
export function attemptsFor({ modulation, symbolRate: measured, bursts }: Carrier): Attempt[] {
  if (measured === null) return [];
  const fits = bursts ? [...FITS.filter((fit) => fit.inBursts), ...FITS.filter((fit) => !fit.inBursts)] : FITS;
  return fits.flatMap(({ mode, modulations, told, symbolRates }) => {
    const option = told?.[modulation];
    if (!option && !modulations.includes(modulation)) return [];
    const standard = symbolRates && nearestRate(symbolRates, measured);
    if (standard && Math.abs(measured / standard - 1) > RATE_TOLERANCE) return [];
    // A mode with several rates is given the first, and scales the others by it.
    const rate = standard ? (measured * symbolRates[0]) / standard : measured;
    const symbolRate = roundest(rate, rate * (bursts ? 5e-4 : 1.5e-4));
    return [{ mode, symbolRate, options: option ? { modulation: option } : {} }];
  });
}
