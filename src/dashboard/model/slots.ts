import type { TmccStatus } from '../../pipeline/modes/isdb-s/tmcc.js';

export interface Slot {
  layer: number;
  stream: string | null;
  /** It only takes up its number: a more robust scheme needs more symbols for each packet. */
  dummy: boolean;
}

/** Layers take slots in whole units, of which the first are sent. */
const UNITS: Record<string, [sent: number, slots: number]> = {
  'qpsk-7/8': [7, 8],
  'qpsk-5/6': [5, 6],
  'qpsk-3/4': [3, 4],
  'qpsk-2/3': [2, 3],
  'qpsk-1/2': [1, 2],
  'bpsk-1/2': [1, 4],
};

/** The slots of an ISDB-S frame, in order. */
export function slotsOf({ layers, slotStreams }: Pick<TmccStatus, 'layers' | 'slotStreams'>): Slot[] {
  return layers
    .flatMap(({ scheme, slots }, layer) => {
      const [sent, unit] = UNITS[scheme] ?? [1, 1];
      return Array.from({ length: slots }, (_, index) => ({ layer, dummy: index % unit >= sent }));
    })
    .map((slot, index) => ({ ...slot, stream: slot.dummy ? null : slotStreams[index] }));
}
