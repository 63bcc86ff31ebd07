import { Type, type TNumber, type TOptional } from '@sinclair/typebox';
import { UsageError } from '../../common/errors.js';
import { Hertz } from '../../common/schema.js';
import { formatHertz } from '../../common/units.js';

/** The `carrier` options. A mode's schema holds those that its demodulator uses. */
export interface CarrierOptions {
  searchHz?: number;
  bandwidthHz?: number;
  driftHzPerSecond?: number;
}

/** In symbol rates: a tenth, and a margin. */
const USUAL_SEARCH = 0.11;
/** Covers the Doppler shift of a low orbit on 70 cm. */
const LEAST_USUAL_SEARCH_HZ = 12e3;
/** In symbol rates. A try keeps the whole band that it covers in memory; to reach further, `searchHz` is left out. */
const WIDEST_TRACKING_SEARCH = 4;

export const searchHz = Type.Optional(
  Hertz({
    minimum: 0,
    description: 'How far from the expected place the carrier is looked for; else the search widens by itself',
  }),
);

export const driftHzPerSecond = Type.Number({
  minimum: 0,
  maximum: 5000,
  default: 250,
  description: 'The fastest Doppler drift that is looked for',
});

/** `usual` says in words what the loop takes if it is not told. */
export function bandwidthHz(usual: string): TOptional<TNumber> {
  return Type.Optional(Hertz({ minimum: 0.01, description: `The tracking loop's noise bandwidth; else ${usual}` }));
}

export function searchHzOf(carrier: CarrierOptions, symbolRate: number): number {
  return carrier.searchHz ?? Math.max(USUAL_SEARCH * symbolRate, LEAST_USUAL_SEARCH_HZ);
}

/** How far either side one try of the tracking demodulator looks. */
export function nearSearchHz(symbolRate: number): number {
  return Math.min(searchHzOf({}, symbolRate), WIDEST_TRACKING_SEARCH * symbolRate);
}

/** For the tracking demodulator. `widestLoop` is in symbol rates. */
export function checkCarrierOptions(options: CarrierOptions, symbolRate: number, widestLoop: number): void {
  for (const [name, widest] of [
    ['searchHz', WIDEST_TRACKING_SEARCH],
    ['bandwidthHz', widestLoop],
  ] as const) {
    if ((options[name] ?? 0) <= widest * symbolRate) continue;
    throw new UsageError(
      `carrier.${name} is too wide for this symbol rate. Give at most ${formatHertz(widest * symbolRate)}.`,
    );
  }
}
