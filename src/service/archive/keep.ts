import { DAY_MS } from '../../common/time.js';
import type { KeepConfig } from '../../config/station-schema.js';
import type { KeptItem } from './kept-item.js';

/** The oldest items, as far as they must go for the rest to be young and few enough. */
export function surplusOf(
  items: readonly KeptItem[],
  { gigabytes = Infinity, days = Infinity }: KeepConfig,
  nowMs: number,
): KeptItem[] {
  let bytes = items.reduce((sum, item) => sum + item.bytes, 0);
  const surplus: KeptItem[] = [];
  for (const item of items.toSorted((a, b) => a.modifiedMs - b.modifiedMs)) {
    if (bytes <= gigabytes * 1e9 && nowMs - item.modifiedMs <= days * DAY_MS) break;
    surplus.push(item);
    bytes -= item.bytes;
  }
  return surplus;
}
