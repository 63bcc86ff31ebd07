import type { Planar } from '../../dsp/planar.js';
import { countOnes } from '../../fec/bits.js';
import { FRAME_SYMBOLS, W1, W1_SIGNS, W1_START, W2, W2_START, WORD_SYMBOLS } from './format.js';
import type { IsdbOptions } from './options.js';

type Rule = Pick<IsdbOptions['frameSync'], 'capture' | 'p' | 'r' | 'p2' | 'r2'>;
type Thresholds = Pick<Rule, 'p' | 'r'>;

const WORD_MASK = 2 ** WORD_SYMBOLS - 1;
const AXES = 4;

/** Slices symbols as BPSK along 0°, 45°, 90° and 135° at once, so that a word is found at any of the eight phases. */
export class FourDemappers {
  private at0 = 0;
  private at45 = 0;
  private at90 = 0;
  private at135 = 0;

  private readonly firstThresholds: Thresholds;
  private readonly secondThresholds: Thresholds;

  constructor({ p, r, p2 = p, r2 = r }: Rule) {
    this.firstThresholds = { p, r };
    this.secondThresholds = { p: p2, r: r2 };
  }

  push(i: number, q: number): void {
    this.at0 = (this.at0 << 1) | (i >>> 31);
    this.at45 = (this.at45 << 1) | ((i + q) >>> 31);
    this.at90 = (this.at90 << 1) | (q >>> 31);
    this.at135 = (this.at135 << 1) | ((q - i) >>> 31);
  }

  /** Whether the last 20 symbols are the word or its complement, on any axis. */
  finds(word: number): boolean {
    const thresholds = word === W1 ? this.firstThresholds : this.secondThresholds;
    return (
      senseOf(this.at0 ^ word, thresholds) !== 0 ||
      senseOf(this.at45 ^ word, thresholds) !== 0 ||
      senseOf(this.at90 ^ word, thresholds) !== 0 ||
      senseOf(this.at135 ^ word, thresholds) !== 0
    );
  }

  findsAt({ i, q }: Planar<Int16Array>, start: number, word: number): boolean {
    for (let n = start; n < start + WORD_SYMBOLS; n++) this.push(i[n], q[n]);
    return this.finds(word);
  }

  /**
   * How far a header is turned, in eighths, from the axis and the sign of its W1; null if that is not found. The axes
   * beside the right one slice a strong word just as well, so the one along which the word is longest is taken.
   */
  rotationOf(header: Planar<Int16Array>): number | null {
    if (!this.findsAt(header, W1_START, W1)) return null;
    let x = 0;
    let y = 0;
    for (let n = 0; n < WORD_SYMBOLS; n++) {
      x += W1_SIGNS[n] * header.i[W1_START + n];
      y += W1_SIGNS[n] * header.q[W1_START + n];
    }
    let rotation = 0;
    let longest = -Infinity;
    [this.at0, this.at45, this.at90, this.at135].forEach((bits, axis) => {
      const sense = senseOf(bits ^ W1, this.firstThresholds);
      const length = sense * (x * Math.cos((Math.PI * axis) / AXES) + y * Math.sin((Math.PI * axis) / AXES));
      if (sense !== 0 && length > longest) [rotation, longest] = [sense > 0 ? axis : axis + AXES, length];
    });
    return rotation;
  }
}

/** From the bits that differ from a word: 1 if it is found, −1 if its complement is, else 0. */
function senseOf(differences: number, { p, r }: Thresholds): number {
  const matching = WORD_SYMBOLS - countOnes(differences & WORD_MASK);
  return matching >= p ? 1 : matching <= r ? -1 : 0;
}

/** One word turns up in random data several times a frame, so a frame is captured by a pair at the right distance. */
export class FrameCapture {
  /** How many symbols it has seen. */
  position = 0;
  private readonly demappers: FourDemappers;
  /** Where the first word of a pair has been found, by the start of the header that it would belong to. */
  private readonly openers = new Set<number>();
  private readonly first: { word: number; start: number };
  private readonly second: { word: number; start: number };

  constructor(rule: Rule) {
    const [w1, w2] = [
      { word: W1, start: W1_START },
      { word: W2, start: W2_START },
    ];
    this.demappers = new FourDemappers(rule);
    this.first = rule.capture === 'repeat-w2' ? w2 : w1;
    this.second = rule.capture === 'header' ? w2 : { ...this.first, start: this.first.start + FRAME_SYMBOLS };
  }

  clear(): void {
    this.position = 0;
    this.openers.clear();
  }

  /** Takes symbols up to a capture, and returns the position at which its first header starts; else null. */
  scan({ i, q }: Planar<Int16Array>, count: number): number | null {
    const { demappers, first, second, openers } = this;
    for (let n = 0; n < count; n++) {
      demappers.push(i[n], q[n]);
      const wordStart = ++this.position - WORD_SYMBOLS;
      if (demappers.finds(first.word) && wordStart >= first.start) openers.add(wordStart - first.start);
      if (demappers.finds(second.word) && openers.delete(wordStart - second.start)) return wordStart - second.start;
    }
    return null;
  }
}
