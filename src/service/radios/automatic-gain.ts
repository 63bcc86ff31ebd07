export interface LevelReading {
  levelDbfs: number;
  clippedRatio: number;
  /** Whether any receiver of the radio is locked, and so could lose a frame to a change. */
  locked: boolean;
}

/** An RTL-SDR's highest, and a moderate one for a HackRF. */
export const FIRST_GAIN_DB = 49.6;
/** Gaussian noise at the target clips once in a million values, and at the ceiling once in three hundred. */
const TARGET_DBFS = -12;
const CEILING_DBFS = -7;
const FLOOR_DBFS = -18;
/** Sparks clip at any gain, and are blanked. So clipping counts only above the floor. */
const MOST_CLIPPED_RATIO = 0.005;
const LEAST_STEP_DB = 3;
const LARGEST_STEP_DB = 12;
const LOWER_AFTER_SECONDS = 3;
const RAISE_AFTER_SECONDS = 10;
/** In lock, or once it has had to come down, the level must stay low this long: a strong sender may only pause. */
const SETTLED_SECONDS = 600;

/** Keeps a radio's gain as high as it can go without clipping, and moves it seldom. It is given a reading a second. */
export class AutomaticGain {
  private highSeconds = 0;
  private lowSeconds = 0;
  private lowered = false;
  private highestLowDbfs = -Infinity;

  constructor(private gainDb = FIRST_GAIN_DB) {}

  /** Returns the gain to set, or null to leave it. `accepts` tells the radio's range. */
  update({ levelDbfs, clippedRatio, locked }: LevelReading, accepts: (gainDb: number) => boolean): number | null {
    const high = levelDbfs > CEILING_DBFS || (clippedRatio > MOST_CLIPPED_RATIO && levelDbfs > FLOOR_DBFS);
    const low = levelDbfs < FLOOR_DBFS;
    this.highSeconds = high ? this.highSeconds + 1 : 0;
    this.lowSeconds = low ? this.lowSeconds + 1 : 0;
    this.highestLowDbfs = low ? Math.max(this.highestLowDbfs, levelDbfs) : -Infinity;
    if (this.highSeconds >= LOWER_AFTER_SECONDS) {
      this.lowered = true;
      return this.step(-Math.max(LEAST_STEP_DB, levelDbfs - TARGET_DBFS), accepts);
    }
    const wary = locked || this.lowered;
    if (this.lowSeconds < (wary ? SETTLED_SECONDS : RAISE_AFTER_SECONDS)) return null;
    this.lowered = false;
    return this.step(TARGET_DBFS - this.highestLowDbfs, accepts);
  }

  private step(wantedDb: number, accepts: (gainDb: number) => boolean): number | null {
    [this.highSeconds, this.lowSeconds, this.highestLowDbfs] = [0, 0, -Infinity];
    for (let stepDb = Math.round(Math.min(LARGEST_STEP_DB, Math.abs(wantedDb))); stepDb > 0; stepDb--) {
      const gainDb = Math.max(0, Math.round(10 * (this.gainDb + Math.sign(wantedDb) * stepDb)) / 10);
      if (gainDb !== this.gainDb && accepts(gainDb)) return (this.gainDb = gainDb);
    }
    return null;
  }
}
