import { ConvolutionalEncoder } from '../../src/pipeline/fec/convolutional.js';
import { Random } from '../../src/pipeline/transmit/random.js';

const FRAMES = 600;
const PARITY_BYTES = 32;
const TAIL_BITS = 64;

/** 2X + Y for each value of the encoder's seven bits. */
const OUTPUTS = Uint8Array.from({ length: 128 }, (_, register) => {
  const encoder = new ConvolutionalEncoder();
  return [6, 5, 4, 3, 2, 1, 0].map((bit) => encoder.push((register >> bit) & 1))[6];
});

/** The code is linear, so zeros are sent, and the ones that a plain floating-point Viterbi decoder gives are errors. */
function wrongBits(count: number, deviation: number, random: Random): Uint8Array {
  const steps = count + TAIL_BITS;
  const decisions = new Uint8Array(64 * steps);
  const fits = new Float64Array(4);
  let [paths, next] = [new Float64Array(64).fill(-1e6, 1), new Float64Array(64)];
  for (let step = 0; step < steps; step++) {
    const [x, y] = [1 + deviation * random.gaussian(), 1 + deviation * random.gaussian()];
    fits.set([x + y, x - y, y - x, -x - y]);
    for (let state = 0; state < 64; state++) {
      const lead = paths[32 + (state >> 1)] + fits[OUTPUTS[64 + state]] - paths[state >> 1] - fits[OUTPUTS[state]];
      next[state] = paths[state >> 1] + fits[OUTPUTS[state]] + (lead > 0 ? lead : 0);
      decisions[64 * step + state] = Number(lead > 0);
    }
    [paths, next] = [next, paths];
  }
  const bits = new Uint8Array(steps);
  for (let step = steps - 1, state = 0; step >= 0; step--) {
    bits[step] = state & 1;
    state = (state >> 1) | (decisions[64 * step + state] << 5);
  }
  return bits;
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
