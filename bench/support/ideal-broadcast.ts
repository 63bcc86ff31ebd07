// Receivers of DSR and ISDB-S that know timing, carrier and frame, written from the formats. They share no code with ours.
import { Random } from '../../src/pipeline/transmit/random.js';

const deviationOf = (esn0Db: number): number => Math.sqrt(10 ** (-esn0Db / 10) / 2);

const DSR_PAIRS = 20_000;
const [BLOCK_BITS, CODED_BITS, FIRST_LOW_BIT] = [77, 63, 65];

/**
 * The share of DSR's samples that come out wrong: coherent decisions, differences, and three corrections in each block.
 * Two blocks take each stream's bits in turn, and each ends with three unprotected bits of its four samples.
 */
export function idealDsrSampleLoss(esn0Db: number): number {
  const random = new Random(1);
  const deviation = deviationOf(esn0Db) * Math.SQRT2;
  const gray = (quarters: number): number => [0, 1, 3, 2][quarters & 3];
  let [wrong, turnedBefore] = [0, 0];
  for (let pair = 0; pair < DSR_PAIRS; pair++) {
    const errors = Array.from({ length: 2 * BLOCK_BITS }, () => {
      const [x, y] = [1 + deviation * random.gaussian(), 1 + deviation * random.gaussian()];
      const turned = x > 0 ? (y > 0 ? 0 : 3) : y > 0 ? 1 : 2;
      const step = random.below(4);
      const difference = gray(step) ^ gray(step + turned - turnedBefore);
      turnedBefore = turned;
      return difference;
    });
    for (let block = 0; block < 4; block++) {
      const bits = errors.filter((_, n) => n % 2 === block % 2).map((both) => (both >> (block >> 1)) & 1);
      const failed = bits.slice(0, CODED_BITS).filter(Boolean).length > 3;
      for (let at = FIRST_LOW_BIT; at < BLOCK_BITS; at += 3)
        wrong += Number(failed || bits.slice(at, at + 3).includes(1));
    }
  }
  return wrong / (16 * DSR_PAIRS);
}

const parityOf = (bits: number): number => [...bits.toString(2)].filter((bit) => bit === '1').length & 1;
/** 2X + Y for each value of the encoder's seven bits, the newest lowest: 171 and 133 octal, read from their other end. */
const OUTPUTS = Uint8Array.from({ length: 128 }, (_, bits) => 2 * parityOf(bits & 0o117) + parityOf(bits & 0o155));

/** Viterbi's algorithm in floating point, from the zero state to it. `fits` has four values a step, by 2X + Y. */
export function likeliestBits(fits: Float64Array): Uint8Array {
  const steps = fits.length / 4;
  const decisions = new Uint8Array(64 * steps);
  let [paths, next] = [new Float64Array(64).fill(-1e6, 1), new Float64Array(64)];
  for (let step = 0; step < steps; step++) {
    for (let state = 0; state < 64; state++) {
      const low = paths[state >> 1] + fits[4 * step + OUTPUTS[state]];
      const lead = paths[32 + (state >> 1)] + fits[4 * step + OUTPUTS[64 + state]] - low;
      next[state] = low + (lead + Math.abs(lead)) / 2;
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

/** Which of X and Y are sent, by the code's rate. */
const PUNCTURING: Record<string, [string, string]> = {
  '1/2': ['1', '1'],
  '2/3': ['10', '11'],
  '3/4': ['101', '110'],
  '5/6': ['10101', '11010'],
  '7/8': ['1000101', '1111010'],
};
/** TC8PSK's axes in eighths of a turn, by 2X + Y. The uncoded bit picks the end. */
const AXES = [0, 3, 1, 2].map((eighths) => [Math.cos((Math.PI * eighths) / 4), Math.sin((Math.PI * eighths) / 4)]);
/** Eight packets of 203 bytes are interleaved byte by byte. */
const [DEPTH, GROUP_BITS] = [8, 8 * 8 * 203];
const TAIL_STEPS = 64;
const [ENOUGH_LOST, MOST_PACKETS] = [60, 4000];

/** The code is linear and the points symmetric, so zeros are sent, and each one that comes out is an error. */
function wrongDataBits(scheme: string, deviation: number, random: Random): Uint8Array {
  const [modulation, rate] = scheme.split('-');
  const steps = GROUP_BITS / (modulation === 'tc8psk' ? 2 : 1) + TAIL_STEPS;
  const fits = new Float64Array(4 * steps);
  if (modulation === 'tc8psk') {
    for (let step = 0; step < steps; step++) {
      const [x, y] = [1 + deviation * random.gaussian(), deviation * random.gaussian()];
      AXES.forEach(([cos, sin], outputs) => (fits[4 * step + outputs] = x * cos + y * sin));
    }
    const coded = likeliestBits(fits.map(Math.abs));
    const bits = new Uint8Array(2 * steps);
    for (let step = 0, register = 0; step < steps; step++) {
      register = ((register << 1) | coded[step]) & 127;
      bits[2 * step] = Number(fits[4 * step + OUTPUTS[register]] < 0);
      bits[2 * step + 1] = coded[step];
    }
    return bits;
  }
  const [keptX, keptY] = PUNCTURING[rate];
  const amplitude = modulation === 'bpsk' ? 1 : Math.SQRT1_2;
  const received = (kept: string, step: number): number =>
    kept[step % kept.length] === '1' ? amplitude + deviation * random.gaussian() : 0;
  for (let step = 0; step < steps; step++) {
    const [x, y] = [received(keptX, step), received(keptY, step)];
    for (let outputs = 0; outputs < 4; outputs++)
      fits[4 * step + outputs] = (outputs & 2 ? -x : x) + (outputs & 1 ? -y : y);
  }
  return likeliestBits(fits);
}

/** The share of packets with more than eight wrong bytes. It runs until one is lost. `scheme` is as in `qpsk-3/4`. */
export function idealIsdbPacketLoss(scheme: string, esn0Db: number): number {
  const random = new Random(1);
  let [packets, lost] = [0, 0];
  for (; lost === 0 || (lost < ENOUGH_LOST && packets < MOST_PACKETS); packets += DEPTH) {
    const bits = wrongDataBits(scheme, deviationOf(esn0Db), random);
    const wrongBytes = new Array<number>(DEPTH).fill(0);
    for (let at = bits.indexOf(1); at >= 0 && at < GROUP_BITS; at = bits.indexOf(1, (at | 7) + 1))
      wrongBytes[(at >> 3) % DEPTH]++;
    lost += wrongBytes.filter((count) => count > 8).length;
  }
  return lost / packets;
}
