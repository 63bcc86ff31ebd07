import type { PayloadSink } from '../../common/records.js';
import type { AbsolutePhaseStatus } from '../../common/status.js';
import type { AbsolutePhaseOptions } from './absolute-phase-options.js';

const MOST_KINDS = 4;

/** Counts hits by sector, and by kind of word where each has its own counter. */
class Detector {
  decisions = 0;
  private readonly counts: Uint16Array;

  constructor(
    private readonly sectors: number,
    private readonly rule: { hits: number; maxErrors: number },
    private readonly inARow: boolean,
  ) {
    this.counts = new Uint16Array(MOST_KINDS * sectors);
  }

  /** Returns the sector that has enough hits, or null. Of several it takes the one with the fewest errors now. */
  count(errors: ArrayLike<number>, counter: number, favourite: number | null): number | null {
    let decided: number | null = null;
    for (let sector = 0; sector < this.sectors; sector++) {
      const at = counter * this.sectors + sector;
      if (errors[sector] <= this.rule.maxErrors) this.counts[at]++;
      else if (this.inARow) this.counts[at] = 0;
      if (this.counts[at] < this.rule.hits) continue;
      if (
        decided === null ||
        errors[sector] < errors[decided] ||
        (errors[sector] === errors[decided] && sector === favourite)
      )
        decided = sector;
    }
    if (decided === null) return null;
    this.decisions++;
    this.clear();
    return decided;
  }

  clear(): void {
    this.counts.fill(0);
  }

  status(): AbsolutePhaseStatus['fast'] {
    const counts = new Array<number>(this.sectors).fill(0);
    this.counts.forEach((count, at) => (counts[at % this.sectors] = Math.max(counts[at % this.sectors], count)));
    return { decisions: this.decisions, counts };
  }
}

/** Watches the words that arrive in the sector in use, for too many misses in a row or too few hits in a window. */
class LossCounter {
  private missesInARow = 0;
  private windowWords = 0;
  private windowHits = 0;

  constructor(private readonly rules: Pick<AbsolutePhaseOptions, 'loss' | 'window'>) {}

  /** True if the phase is to be given up. */
  count(wrongBits: number): boolean {
    const { loss, window } = this.rules;
    this.missesInARow = wrongBits <= loss.maxErrors ? 0 : this.missesInARow + 1;
    this.windowHits += Number(wrongBits <= window.maxErrors);
    if (this.missesInARow >= loss.misses) return true;
    if (++this.windowWords < window.words) return false;
    const tooFew = this.windowHits < Math.min(window.leastHits, window.words);
    this.windowWords = this.windowHits = 0;
    return tooFew;
  }

  clear(): void {
    this.missesInARow = this.windowWords = this.windowHits = 0;
  }
}

/**
 * Tells at which of its M phases a carrier loop has locked, by the sector in which sync words arrive. A fast detector
 * gives an answer to use at once; a sure one confirms or overrules it, and from then on alone follows a slip.
 *
 * Words are observed as the loop gives them, before the rotation is undone.
 */
export class AbsolutePhase {
  state: AbsolutePhaseStatus['state'] = 'unknown';
  /** The signal is turned by this many sectors. Null while unknown. */
  sector: number | null = null;
  private readonly fast: Detector;
  private readonly sure: Detector;
  private readonly lossCounters: LossCounter[];
  private readonly errors: Float64Array;
  private readonly totals = { corrections: 0, overruled: 0, losses: 0 };
  private scanned = 0;

  constructor(
    private readonly sectors: number,
    private readonly options: AbsolutePhaseOptions,
    private readonly sink: Pick<PayloadSink, 'event'>,
  ) {
    this.fast = new Detector(sectors, options.fast, true);
    this.sure = new Detector(sectors, options.sure, false);
    this.lossCounters = Array.from({ length: MOST_KINDS }, () => new LossCounter(options));
    this.errors = new Float64Array(sectors);
  }

  /** The sector in which an angle lies. */
  sectorOf(turns: number): number {
    return ((Math.round(turns * this.sectors) % this.sectors) + this.sectors) % this.sectors;
  }

  /** For a word seen before error correction: the angle that it arrived at, and its wrong bits when sliced there. */
  observeAngle(turns: number, wrongBits: number, seconds: number, kind = 0): void {
    const reach = 0.5 / this.sectors + this.options.overlapDegrees / 360;
    for (let sector = 0; sector < this.sectors; sector++) {
      const away = turns - sector / this.sectors;
      this.errors[sector] = Math.abs(away - Math.round(away)) <= reach ? wrongBits : Infinity;
    }
    this.judge(seconds, kind);
  }

  /** For a word that was decoded once for each sector: its wrong bits in each, or Infinity for one not tried. */
  observeErrors(wrongBits: ArrayLike<number>, seconds: number, kind = 0): void {
    this.errors.set(wrongBits);
    this.judge(seconds, kind);
  }

  /** For when sync is lost, or a new burst begins. It is no event: whoever calls it knows. */
  reset(): void {
    this.state = 'unknown';
    this.sector = null;
    for (const counter of this.lossCounters) counter.clear();
    this.fast.clear();
    this.sure.clear();
  }

  status(): AbsolutePhaseStatus {
    const degrees = this.sector === null ? null : this.degreesOf(this.sector);
    return { state: this.state, degrees, ...this.totals, fast: this.fast.status(), sure: this.sure.status() };
  }

  private degreesOf(sector: number): number {
    return (360 * sector) / this.sectors;
  }

  private judge(seconds: number, kind: number): void {
    const { options, errors } = this;
    if (kind > 0 && options.words === 'first') return;
    if (options.scan === 'sequential') this.keepScannedOnly();
    const counter = options.counters === 'separate' ? kind : 0;
    const fastMayDecide = options.detectors === 'fast' || (options.detectors === 'both' && this.state === 'unknown');
    const guess = fastMayDecide ? this.fast.count(errors, counter, this.sector) : null;
    const verdict = options.detectors === 'fast' ? null : this.sure.count(errors, counter, this.sector);
    if (verdict !== null) this.adopt(verdict, 'confirmed', seconds);
    else if (guess !== null) this.adopt(guess, 'provisional', seconds);
    if (this.sector !== null && this.lossCounters[counter].count(errors[this.sector])) this.giveUp(seconds);
  }

  /** One correlator, which stays with a sector while it hits and else moves on to the next. */
  private keepScannedOnly(): void {
    const { errors, scanned } = this;
    const found = errors[scanned];
    errors.fill(Infinity)[scanned] = found;
    if (found > this.options.sure.maxErrors) this.scanned = (scanned + 1) % this.sectors;
  }

  private adopt(sector: number, state: 'provisional' | 'confirmed', seconds: number): void {
    const before = this.sector;
    const angle = `${this.degreesOf(sector)}°`;
    if (before !== null && before !== sector) {
      const overruled = this.state !== state;
      this.totals.corrections++;
      this.totals.overruled += Number(overruled);
      for (const counter of this.lossCounters) counter.clear();
      const message = overruled
        ? `The phase is ${angle}, not ${this.degreesOf(before)}° as first thought.`
        : `The phase has slipped from ${this.degreesOf(before)}° to ${angle}.`;
      this.sink.event({ seconds, type: overruled ? 'phase-overruled' : 'phase-slipped', level: 'info', message });
    } else if (this.state !== state) {
      this.sink.event({ seconds, type: `phase-${state}`, level: 'info', message: `The phase is ${angle}, ${state}.` });
    }
    this.sector = sector;
    this.state = state;
  }

  private giveUp(seconds: number): void {
    this.totals.losses++;
    this.reset();
    const message = 'The phase is lost: too few sync words arrive in its sector.';
    this.sink.event({ seconds, type: 'phase-lost', level: 'warn', message });
  }
}
