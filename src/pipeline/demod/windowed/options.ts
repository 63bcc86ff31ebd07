import { Type, type Static } from '@sinclair/typebox';
import { UsageError } from '../../../common/errors.js';
import { Group } from '../../../common/schema.js';
import { formatHertz } from '../../../common/units.js';
import { driftHzPerSecond, searchHz, searchHzOf } from '../carrier-options.js';

export const WindowedOptions = Group({
  carrier: Group({ searchHz, driftHzPerSecond }),
  clock: Group({
    tolerancePpm: Type.Number({
      minimum: 0,
      maximum: 50000,
      default: 15000,
      description: "How far the sender's symbol rate may be from the stated one",
    }),
  }),
});
export type WindowedOptions = Static<typeof WindowedOptions>;

const LOWEST_SYMBOL_RATE = 100;
/** A window's samples, and the work of a search, grow with the width that is searched. */
const WIDEST_SEARCH_SYMBOL_RATES = 250;
const WIDEST_SEARCH_HZ = 100e3;

export function checkWindowed(options: WindowedOptions, symbolRate: number): void {
  const rate = formatHertz(symbolRate, 'sym/s');
  if (symbolRate < LOWEST_SYMBOL_RATE) {
    throw new UsageError(`${rate} is below the ${LOWEST_SYMBOL_RATE} sym/s that this mode needs. Check --symbol-rate.`);
  }
  const widest = Math.min(WIDEST_SEARCH_HZ, WIDEST_SEARCH_SYMBOL_RATES * symbolRate);
  if (searchHzOf(options.carrier, symbolRate) > widest) {
    throw new UsageError(
      `At ${rate} the carrier can be looked for within ${formatHertz(widest)} at most. Lower carrier.searchHz, and give --offset.`,
    );
  }
}
