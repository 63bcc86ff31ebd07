/** A place where power was seen. Times are in symbols. */
export interface Candidate {
  hertz: number;
  firstSeenAt: number;
  seenAt: number;
  sightings: number;
  /** How many turns it has had without giving a frame. */
  turns: number;
  restsUntil: number;
}

/** A candidate is forgotten once it has not been seen for this long. Until then its last frame may be under way. */
const LINGER_SYMBOLS = 2048;
/** After a turn, a candidate that stays on the air rests for this many times as long, within a limit. */
const REST = { turns: 4, mostSeconds: 10 };
const MOST_CANDIDATES = 32;
const MEMORY_SIGHTINGS = 8;

/** The places that wait to be tried. Those with the fewest turns come first, and of those the nearest. */
export class SearchQueue {
  private candidates: Candidate[] = [];

  /** `lingerSymbols` is how long a signal may go unseen while it is there. */
  constructor(
    private readonly symbolRate: number,
    private readonly lingerSymbols: number,
  ) {}

  clear(): void {
    this.candidates = [];
  }

  see(hertz: number, now: number): void {
    const known = this.candidates.find((candidate) => Math.abs(candidate.hertz - hertz) < this.symbolRate / 2);
    if (known) {
      known.hertz += (hertz - known.hertz) / Math.min(++known.sightings, MEMORY_SIGHTINGS);
      known.seenAt = now;
    } else if (this.candidates.length < MOST_CANDIDATES) {
      this.candidates.push({ hertz, firstSeenAt: now, seenAt: now, sightings: 1, turns: 0, restsUntil: 0 });
    }
  }

  isGone({ seenAt }: Candidate, now: number): boolean {
    return now - seenAt > LINGER_SYMBOLS + this.lingerSymbols;
  }

  /** Its turn began at `since`, and is over. */
  endTurn(candidate: Candidate, since: number, now: number): void {
    candidate.turns++;
    candidate.restsUntil = now + Math.min(REST.turns * (now - since), REST.mostSeconds * this.symbolRate);
  }

  hasWaiting(besides: Candidate, now: number): boolean {
    return this.candidates.some((other) => other !== besides && other.restsUntil <= now && !this.isGone(other, now));
  }

  next(expectedHz: number, now: number): Candidate | null {
    if (this.candidates.length === 0) return null;
    this.candidates = this.candidates.filter((candidate) => !this.isGone(candidate, now));
    const away = ({ hertz }: Candidate): number => Math.abs(hertz - expectedHz);
    const ready = this.candidates.filter(({ restsUntil }) => restsUntil <= now);
    return ready.sort((a, b) => a.turns - b.turns || away(a) - away(b)).at(0) ?? null;
  }
}
