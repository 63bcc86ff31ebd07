import { countOnes } from '../../fec/bits.js';
import { LineEncoder, MARKER, variantsOf, type Variant } from './line-code.js';
import { orderOf, type CcsdsOptions } from './options.js';

export const MARKER_VALUES = 16 * MARKER.length;
/** The first six bits of the marker are coded together with whatever came before. */
const UNKNOWN_VALUES = 12;
const KNOWN_VALUES = MARKER_VALUES - UNKNOWN_VALUES;
const RAIL_BITS = KNOWN_VALUES / 2;
const RAIL_MASK = 2 ** RAIL_BITS - 1;
/** Hard decisions only preselect: this many wrong among the 52 lets 99.9% of markers through at Es/N0 −1 dB. */
const MOST_WRONG_VALUES = 13;

/** One way to take pairs of received values for the outputs of the convolutional code. */
export interface MarkerHypothesis {
  variant: Variant;
  /** The carrier is turned by this many halves of a turn for BPSK, or quarters for QPSK. */
  sector: number;
  mirrored: boolean;
  /** Which of a pair is the output of 171, and the signs that the two outputs arrive with. */
  place171: number;
  sign171: number;
  sign133: number;
  /** The coded marker as it then arrives. */
  marker: Float32Array;
}

/** What a mirror and then a rotation by quarter turns do to a pair. */
function distort(pair: number[], mirrored: boolean, quarters: number): number[] {
  let [i, q] = [pair[0], mirrored ? -pair[1] : pair[1]];
  for (let turn = 0; turn < quarters; turn++) [i, q] = [-q, i];
  return [i, q];
}

function hypothesisOf(variant: Variant, mirrored: boolean, sector: number, order: number): MarkerHypothesis {
  const quarters = (4 * sector) / order;
  const marker = new LineEncoder(variant).encode(MARKER);
  for (let n = 0; n < marker.length; n += 2) marker.set(distort([marker[n], marker[n + 1]], mirrored, quarters), n);
  // Follow the two outputs through, under the labels 171 and 133.
  const sent = [171, variant.codeInversion === 'inverted' ? -133 : 133];
  const arrived = distort(variant.codeOrder === '171-133' ? sent : sent.toReversed(), mirrored, quarters);
  const place171 = arrived.findIndex((label) => Math.abs(label) === 171);
  const [sign171, sign133] = [Math.sign(arrived[place171]), Math.sign(arrived[1 - place171])];
  return { variant, sector, mirrored, place171, sign171, sign133, marker };
}

/**
 * All that the options allow. In QPSK a mirror or a quarter turn makes one variant look like another; of hypotheses that
 * cannot be told apart the first is kept, which is unmirrored and has 171 first if that is allowed.
 */
export function hypothesesOf(options: CcsdsOptions): MarkerHypothesis[] {
  const order = orderOf(options);
  const hypotheses = new Map<string, MarkerHypothesis>();
  for (const mirrored of order === 4 ? [false, true] : [false]) {
    for (const variant of variantsOf(options)) {
      for (let sector = 0; sector < order; sector++) {
        const away = (360 * sector) / order - (options.phaseDegrees ?? NaN);
        // After NRZ-M the marker comes either way up.
        if (Math.abs(away) % (variant.precoding === 'nrz-m' ? 180 : 360) > 0) continue;
        const hypothesis = hypothesisOf(variant, mirrored, sector, order);
        const key = hypothesis.marker.join();
        if (!hypotheses.has(key)) hypotheses.set(key, hypothesis);
      }
    }
  }
  return [...hypotheses.values()];
}

/** The normalised correlation of the values at a position with the coded marker, from −1 to 1. Noise gives 0 ± 0.14. */
export function correlation(soft: Int8Array, position: number, { marker }: MarkerHypothesis): number {
  let [sum, energy] = [0, 0];
  for (let n = UNKNOWN_VALUES; n < MARKER_VALUES; n++) {
    sum += soft[position + n] * marker[n];
    energy += soft[position + n] ** 2;
  }
  return sum / Math.sqrt(KNOWN_VALUES * energy + 1);
}

/** Runs along soft values for places that may hold a marker, by any hypothesis. It is fast rather than exact. */
export class HardCorrelator {
  /** The signs of the first and of the second values of the marker's pairs, for hypotheses that differ by more than sign. */
  private readonly words: Int32Array;

  constructor(hypotheses: readonly MarkerHypothesis[]) {
    const wordOf = ({ marker }: MarkerHypothesis, place: number): number => {
      let word = 0;
      for (let n = UNKNOWN_VALUES + place; n < MARKER_VALUES; n += 2) word = (word << 1) | Number(marker[n] < 0);
      return word & 1 ? ~word & RAIL_MASK : word;
    };
    const pairs = new Map(hypotheses.map((hypothesis) => [wordOf(hypothesis, 0), wordOf(hypothesis, 1)]));
    this.words = Int32Array.from([...pairs].flat());
  }

  /** The first such position from `from` on, or `to` if there is none before it. */
  next(soft: Int8Array, from: number, to: number): number {
    const { words } = this;
    let first = 0;
    let second = 0;
    for (let position = from - KNOWN_VALUES + 1; position < to; position++) {
      const newest = ((first << 1) | (soft[position + MARKER_VALUES - 1] >>> 31)) & RAIL_MASK;
      first = second;
      second = newest;
      if (position < from) continue;
      for (let k = 0; k < words.length; k += 2) {
        const agreement =
          Math.abs(RAIL_BITS / 2 - countOnes(first ^ words[k])) +
          Math.abs(RAIL_BITS / 2 - countOnes(second ^ words[k + 1]));
        if (agreement >= RAIL_BITS - MOST_WRONG_VALUES) return position;
      }
    }
    return to;
  }
}
