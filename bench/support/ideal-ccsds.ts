import { Random } from '../../src/pipeline/transmit/random.js';
import { likeliestBits } from './ideal-broadcast.js';

const FRAMES = 600;
const PARITY_BYTES = 32;
const TAIL_BITS = 64;

/** The code is linear, so zeros are sent, and the ones that a plain floating-point Viterbi decoder gives are errors. */
function wrongBits(count: number, deviation: number, random: Random): Uint8Array {
  const fits = new Float64Array(4 * (count + TAIL_BITS));
  for (let at = 0; at < fits.length; at += 4) {
    const [x, y] = [1 + deviation * random.gaussian(), 1 + deviation * random.gaussian()];
    fits.set([x + y, x - y, y - x, -x - y], at);
  }
  return likeliestBits(fits);
}

/** The frames that perfect sync, unquantised Viterbi decoding and Reed-Solomon lose, with NRZ-M. */
export function idealCcsdsLoss(frameBytes: number, interleave: number, esn0Db: number): number {
  const random = new Random(1);
  const bytes = frameBytes + interleave * PARITY_BYTES;
  let lost = 0;
  for (let frame = 0; frame < FRAMES; frame++) {
    const bits = wrongBits(8 * bytes + 1, Math.sqrt(10 ** (-esn0Db / 10) / 2), random);
    const wrongBytes = new Array<number>(interleave).fill(0);
    for (let byte = 0; byte < bytes; byte++) {
      const levels = bits.subarray(8 * byte, 8 * byte + 9);
      wrongBytes[byte % interleave] += Number(levels.some((level) => level !== levels[0]));
    }
    lost += Number(Math.max(...wrongBytes) > PARITY_BYTES / 2);
  }
  return lost / FRAMES;
}
