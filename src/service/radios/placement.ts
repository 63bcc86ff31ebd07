import type { ReceiverConfig } from '../../config/schema.js';
import type { Source, SourceInfo } from '../../drivers/source.js';
import type { Placement } from '../../pipeline/receive-chain.js';
import { bandsOf, frequenciesOf } from './bands.js';

/**
 * Where a receiver's signals lie in a source's samples: one place for each frequency that it listens on. A synthesiser
 * has steps, so this goes by the frequency that was achieved. `others` are the receivers that share the source.
 */
export function placementsOf(
  config: ReceiverConfig,
  others: readonly ReceiverConfig[],
  { type }: Source,
  { frequency: tunedHz, sampleRate }: SourceInfo,
): Placement[] {
  const offsetHz = config.offset ?? null;
  const atCentre = [{ offsetHz, shiftHz: 0, frequencyHz: tunedHz }];
  if (tunedHz === null || (type === 'simulator' && config.frequency === undefined)) return atCentre;
  // A recording holds only those of a satellite's frequencies that lie in its band.
  const frequencies = frequenciesOf(config).filter(
    (frequency) => config.frequency !== undefined || Math.abs(frequency - tunedHz) < sampleRate / 2,
  );
  const rivals = [config, ...others].filter(({ mode }) => mode === config.mode).flatMap(bandsOf);
  const placements = frequencies.map((frequencyHz) => {
    const distances = rivals.map(({ frequency }) => Math.abs(frequency - frequencyHz - (offsetHz ?? 0)));
    const roomHz = Math.min(
      sampleRate,
      ...distances.filter((hertz) => hertz > config.symbolRate).map((hertz) => hertz / 2),
    );
    return { offsetHz, shiftHz: frequencyHz - tunedHz, frequencyHz, roomHz };
  });
  return placements.length > 0 ? placements : atCentre;
}
