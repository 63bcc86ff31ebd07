import type { ChainReport } from '../../src/pipeline/receive-chain.js';
import { Random } from '../../src/pipeline/transmit/random.js';
import { createLink } from '../../test/support/link.js';

/** The receiver is switched on up to this many steps into the signal, and given up after the second count. */
const [LATEST_START_STEPS, MOST_STEPS] = [32, 2000];

/** For each trial, the seconds from a cold start until `arrived`, to within a step; rising, and Infinity for never. */
export function secondsUntil(
  arrived: (status: ChainReport) => boolean,
  settings: object,
  stepSeconds: number,
  trials = 40,
): number[] {
  const times = Array.from({ length: trials }, (_, seed) => {
    const link = createLink({ ...settings, seed });
    link.stream(new Random(seed).uniform(0, LATEST_START_STEPS * stepSeconds), () => undefined);
    for (let step = 0; step < MOST_STEPS; step++) {
      link.run(stepSeconds);
      if (arrived(link.receiver.status())) return link.receiver.seconds;
    }
    return Infinity;
  });
  return times.sort((a, b) => a - b);
}

export const frameLocked = ({ lock }: ChainReport): boolean => lock.frame;
