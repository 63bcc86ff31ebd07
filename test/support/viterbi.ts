import { RUN_STEPS } from '../../src/pipeline/fec/viterbi.js';

/** Decodes one block of soft bits, X and Y in turn, from an unknown state. */
export function decodeBlock(trellis, soft) {
  trellis.start(null);
  for (let at = 0; at < soft.length; at += 2 * RUN_STEPS) {
    const run = soft.subarray(at, at + 2 * RUN_STEPS);
    trellis.soft.set(run);
    trellis.advanceSoft(run.length / 2);
  }
  return trellis.traceBack(null);
}
