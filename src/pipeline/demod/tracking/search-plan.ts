/** Where one try looks: from the centre of the samples, and how far either side. */
export interface SearchPlace {
  centreHz: number;
  reachHz: number;
}

export interface SearchRange {
  expectedHz: number;
  /** One try covers this much either side. */
  nearHz: number;
  /** Nothing further off is tried. */
  widestHz: number;
}

export interface TrackedCarrier {
  hertz: number;
  gaveFrames: boolean;
  /** When it was given up. */
  seconds: number;
}

/** A survey places a signal to within this many symbol rates. */
const CANDIDATE_ERROR = 0.08;
/** Candidates closer than this, in symbol rates, are the same one. */
const SAME_CANDIDATE = 0.3;
/** In tries' time: the expected place is tried this often even if the spectrum shows nothing there. */
const BLIND_INTERVAL = 32;
/** A far candidate that keeps failing rests this much longer each time, up to the longest rest. */
const REST_A_FAILURE = 0.5;
const LONGEST_REST = 16;
const FORGOTTEN_AFTER = 4 * LONGEST_REST;

/**
 * Says where to try next. New candidates come first, the nearest to the expected place before the others, and then
 * each has its turn, so that one that gives no frames hides none that would.
 */
export class SearchPlan {
  private candidatesHz: number[] = [];
  private tried: { hertz: number; seconds: number; count: number }[] = [];
  private blindSeconds = -Infinity;
  private lastGoodHz: number | null = null;

  /** `trySeconds` is the time from one try to the next. */
  constructor(
    private readonly symbolRate: number,
    private readonly trySeconds: number,
  ) {}

  clear(): void {
    this.candidatesHz = [];
    this.tried = [];
    this.blindSeconds = -Infinity;
    this.lastGoodHz = null;
  }

  /** After tracking. A carrier that gave frames is tried again first, and one that gave none last. */
  resume({ hertz, gaveFrames, seconds }: TrackedCarrier): void {
    if (gaveFrames) {
      this.clear();
      this.lastGoodHz = hertz;
    } else {
      this.note(hertz, seconds);
      this.blindSeconds = seconds;
    }
  }

  surveyed(candidatesHz: number[]): void {
    this.candidatesHz = candidatesHz;
  }

  hasCandidateNear(centreHz: number): boolean {
    return this.candidatesHz.some((hertz) => Math.abs(hertz - centreHz) < SAME_CANDIDATE * this.symbolRate);
  }

  /** Whether a candidate lies past one edge of a place, and reaches into it. `side` is 1 for the upper edge, or −1. */
  hasCandidateBeyond({ centreHz, reachHz }: SearchPlace, side: number): boolean {
    const distancesHz = this.candidatesHz.map((hertz) => side * (hertz - centreHz));
    return (
      distancesHz.some((hertz) => hertz > reachHz && hertz < reachHz + this.symbolRate) &&
      distancesHz.every((hertz) => Math.abs(hertz) > reachHz)
    );
  }

  /** Null while nothing is worth a try. */
  next(seconds: number, { expectedHz, nearHz, widestHz }: SearchRange): SearchPlace | null {
    const { lastGoodHz, symbolRate, trySeconds } = this;
    const errorHz = CANDIDATE_ERROR * symbolRate;
    const within = (centreHz: number, reachHz: number): SearchPlace => {
      const limit = (hertz: number): number => Math.max(expectedHz - widestHz, Math.min(hertz, expectedHz + widestHz));
      const [lowest, highest] = [limit(centreHz - reachHz), limit(centreHz + reachHz)];
      return { centreHz: (lowest + highest) / 2, reachHz: (highest - lowest) / 2 };
    };
    this.lastGoodHz = null;
    if (lastGoodHz !== null) return within(lastGoodHz, nearHz);
    if (seconds >= this.blindSeconds + BLIND_INTERVAL * trySeconds) {
      this.blindSeconds = seconds;
      for (const hertz of this.candidatesHz) if (Math.abs(hertz - expectedHz) <= nearHz) this.note(hertz, seconds);
      return within(expectedHz, nearHz);
    }

    let best: { hertz: number; distanceHz: number; dueSeconds: number } | null = null;
    for (const hertz of this.candidatesHz) {
      const distanceHz = Math.abs(hertz - expectedHz);
      const { seconds: triedSeconds = -Infinity, count = 0 } = this.recordOf(hertz) ?? {};
      const rest = distanceHz <= nearHz ? 0 : Math.min(LONGEST_REST, REST_A_FAILURE * count);
      const dueSeconds = triedSeconds + rest * trySeconds;
      if (distanceHz > widestHz + errorHz || dueSeconds > seconds) continue;
      if (!best || dueSeconds < best.dueSeconds || (dueSeconds === best.dueSeconds && distanceHz < best.distanceHz))
        best = { hertz, distanceHz, dueSeconds };
    }
    if (!best) return null;
    this.note(best.hertz, seconds);
    return within(best.hertz, errorHz);
  }

  private recordOf(candidateHz: number): (typeof this.tried)[number] | undefined {
    return this.tried.find(({ hertz }) => Math.abs(hertz - candidateHz) < SAME_CANDIDATE * this.symbolRate);
  }

  private note(hertz: number, seconds: number): void {
    const record = this.recordOf(hertz);
    const stays = (other: (typeof this.tried)[number]): boolean =>
      other.seconds > seconds - FORGOTTEN_AFTER * this.trySeconds ||
      this.candidatesHz.some((candidateHz) => this.recordOf(candidateHz) === other);
    this.tried = this.tried.filter((other) => other !== record && stays(other));
    this.tried.push({ hertz, seconds, count: (record?.count ?? 0) + 1 });
  }
}
