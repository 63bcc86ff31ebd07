import { UsageError } from '../common/errors.js';
import { STORED_FORMATS, type StoredFormat } from '../common/samples.js';
import { SIMULATOR } from '../config/resolve.js';
import type { ReceiverConfig } from '../config/schema.js';
import { createSource, radioNamed } from '../drivers/index.js';
import type { Source } from '../drivers/source.js';
import { StoredFile, storedFormatOfName } from '../drivers/stored-file.js';
import { modeNamed } from '../pipeline/modes/index.js';
import { storedFormOf } from '../pipeline/stored-chain.js';
import { Simulator } from './simulator/simulator.js';

/** Undefined for a source of samples. */
export function storedFormatOf({ source, format }: ReceiverConfig): StoredFormat | undefined {
  return format === undefined ? storedFormatOfName(source) : STORED_FORMATS.find((stored) => stored === format);
}

/** The simulator is not among the drivers, which know nothing of signals. */
export function sourceFor(config: ReceiverConfig): Source {
  if (config.source === SIMULATOR) return new Simulator(config);
  const stored = storedFormatOf(config);
  if (!stored) return createSource(config.source);
  if (radioNamed(config.source)) throw new UsageError(`A radio gives samples, not ${stored}. Leave --format out.`);
  return new StoredFile(
    config.source,
    stored,
    storedFormOf(modeNamed(config.mode), stored).bytesPerSecond(config.symbolRate),
  );
}
