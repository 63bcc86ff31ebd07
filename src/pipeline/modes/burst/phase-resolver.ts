import type { Planar } from '../../dsp/planar.js';
import { countOnes } from '../../fec/bits.js';
import { AbsolutePhase } from '../../sync/absolute-phase.js';
import type { LinkFormat } from './link-format.js';
import { valueAt } from './modulations.js';
import { FIXED_PHASE_OPTIONS, type BurstOptions } from './options.js';

/** A burst has one sync word, so its quarters stand in for the words that a continuous signal repeats. */
export const MOST_WORDS = 4;

/** Finds the sector in which a burst's sync word arrives. */
export class PhaseResolver {
  readonly detectors: AbsolutePhase;
  private readonly expected: Uint8Array;

  constructor(
    private readonly format: LinkFormat,
    readonly sectors: number,
    options: BurstOptions['absolutePhase'],
  ) {
    const { syncBits, syncSymbols, modulation } = format;
    // Every burst has a new phase, which is no event.
    this.detectors = new AbsolutePhase(sectors, { ...options, ...FIXED_PHASE_OPTIONS }, { event: () => undefined });
    this.expected = Uint8Array.from({ length: syncSymbols }, (_, n) => valueAt(syncBits, n, modulation.bits));
  }

  /** By how many radians the symbols are turned, or null if the detectors cannot tell. The sync word starts at 1. */
  resolve(symbols: Planar): number | null {
    const { detectors, expected } = this;
    const words = Math.min(MOST_WORDS, expected.length);
    const edge = (word: number): number => Math.round((word * expected.length) / words);
    detectors.reset();
    for (let word = 0; word < words; word++) this.observe(symbols, edge(word), edge(word + 1));
    return detectors.sector === null ? null : this.radiansOf(detectors.sector);
  }

  private radiansOf(sector: number): number {
    return (2 * Math.PI * sector) / this.sectors;
  }

  private observe({ i, q }: Planar, from: number, to: number): void {
    const { expected, detectors } = this;
    const { modulation } = this.format;
    const { points } = modulation;
    let [real, imaginary, wrongBits] = [0, 0, 0];
    for (let n = from; n < to; n++) {
      real += i[n + 1] * points.i[expected[n]] + q[n + 1] * points.q[expected[n]];
      imaginary += q[n + 1] * points.i[expected[n]] - i[n + 1] * points.q[expected[n]];
    }
    const turns = Math.atan2(imaginary, real) / (2 * Math.PI);
    const angle = this.radiansOf(detectors.sectorOf(turns));
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    for (let n = from; n < to; n++) {
      const value = modulation.slice(i[n + 1] * cos + q[n + 1] * sin, q[n + 1] * cos - i[n + 1] * sin);
      wrongBits += countOnes(value ^ expected[n]);
    }
    detectors.observeAngle(turns, wrongBits, 0);
  }
}
