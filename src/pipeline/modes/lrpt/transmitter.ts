import type { Random } from '../../transmit/random.js';
import type { Transmitter } from '../../transmit/transmitter.js';
import { encodeFrames, LineTransmitter } from '../ccsds/transmitter.js';
import { ccsdsOptionsOf, INTERLEAVED_SYMBOL_RATE, type LrptOptions } from './format.js';
import { interleave } from './interleaver.js';

export function createLrptTransmitter(
  frames: Iterable<Uint8Array>,
  { symbolRate, random }: { symbolRate: number; random: Random },
  options: LrptOptions,
): Transmitter {
  const { modulation } = options.transmit;
  const coded = encodeFrames(frames, {
    ...ccsdsOptionsOf(options),
    precoding: modulation === 'qpsk' ? 'none' : 'nrz-m',
  });
  const line = symbolRate === INTERLEAVED_SYMBOL_RATE ? interleave(coded, () => 1 - (random.word() & 2)) : coded;
  return new LineTransmitter(line, modulation);
}
