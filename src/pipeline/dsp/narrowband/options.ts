import { Type, type Static } from '@sinclair/typebox';
import { UsageError } from '../../../common/errors.js';
import { Group, Hertz } from '../../../common/schema.js';
import { formatHertz } from '../../../common/units.js';

export const carrierProperties = {
  searchHz: Type.Optional(
    Hertz({
      minimum: 0,
      maximum: 20e6,
      description:
        'How far from the expected place the carrier is looked for; else 10% of the symbol rate or 12 kHz, whichever is more',
    }),
  ),
  driftHzPerSecond: Type.Number({
    minimum: 0,
    maximum: 5000,
    default: 250,
    description: 'The fastest Doppler drift that is looked for',
  }),
};

export const NarrowbandOptions = Group({
  carrier: Group(carrierProperties),
  clock: Group({
    tolerancePpm: Type.Number({
      minimum: 0,
      maximum: 50000,
      default: 15000,
      description: "How far the sender's symbol rate may be from the stated one",
    }),
  }),
});
export type NarrowbandOptions = Static<typeof NarrowbandOptions>;

const LOWEST_SYMBOL_RATE = 100;
/** A window's samples, and the work of a search, grow with the width that is searched. */
const WIDEST_SEARCH_SYMBOL_RATES = 250;
const WIDEST_SEARCH_HZ = 100e3;

export function searchHzOf({ carrier }: NarrowbandOptions, symbolRate: number): number {
  return carrier.searchHz ?? Math.max(0.1 * symbolRate, 12e3);
}

export function checkNarrowband(options: NarrowbandOptions, symbolRate: number): void {
  const rate = formatHertz(symbolRate, 'sym/s');
  if (symbolRate < LOWEST_SYMBOL_RATE) {
    throw new UsageError(`${rate} is below the ${LOWEST_SYMBOL_RATE} sym/s that this mode needs. Check --symbol-rate.`);
  }
  const widest = Math.min(WIDEST_SEARCH_HZ, WIDEST_SEARCH_SYMBOL_RATES * symbolRate);
  if (searchHzOf(options, symbolRate) > widest) {
    throw new UsageError(
      `At ${rate} the carrier can be looked for within ${formatHertz(widest)} at most. Lower carrier.searchHz, and give --offset.`,
    );
  }
}
