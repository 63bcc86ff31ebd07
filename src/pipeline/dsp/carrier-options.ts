import { Type, type TNumber, type TObject, type TOptional } from '@sinclair/typebox';
import { UsageError } from '../../common/errors.js';
import { Group, Hertz } from '../../common/schema.js';
import { formatHertz } from '../../common/units.js';

export interface CarrierOptions {
  searchHz?: number;
  bandwidthHz?: number;
}

/** In symbol rates: a tenth, and a margin. */
const USUAL_SEARCH = 0.11;
/** A search keeps the whole band that it covers in memory, at the full sample rate. */
const WIDEST_SEARCH = 4;

/** `usualBandwidth` says in words what the loop takes if it is not told. */
export function carrierSchema(usualBandwidth: string): TObject<Record<keyof CarrierOptions, TOptional<TNumber>>> {
  return Group({
    searchHz: Type.Optional(
      Hertz({
        minimum: 0,
        description: 'How far from the expected place the carrier is looked for; else 11% of the symbol rate',
      }),
    ),
    bandwidthHz: Type.Optional(
      Hertz({ minimum: 0.01, description: `The tracking loop's noise bandwidth; else ${usualBandwidth}` }),
    ),
  });
}

export function searchHzOf({ searchHz }: CarrierOptions, symbolRate: number): number {
  return searchHz ?? USUAL_SEARCH * symbolRate;
}

/** `widestLoop` is in symbol rates. */
export function checkCarrierOptions(options: CarrierOptions, symbolRate: number, widestLoop: number): void {
  for (const [name, widest] of [
    ['searchHz', WIDEST_SEARCH],
    ['bandwidthHz', widestLoop],
  ] as const) {
    if ((options[name] ?? 0) <= widest * symbolRate) continue;
    throw new UsageError(
      `carrier.${name} is too wide for this symbol rate. Give at most ${formatHertz(widest * symbolRate)}.`,
    );
  }
}
