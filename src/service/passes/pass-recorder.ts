import type { Direction, PastPass } from '../../common/passes.js';
import { HOUR_MS, isoTime, MINUTE_MS } from '../../common/time.js';
import { roundTo } from '../../common/units.js';
import { satelliteNamed } from '../../sky/catalogue.js';
import { roundedDirection } from '../../sky/geometry.js';
import { isSamePass, plannedPass, type Pass } from '../../sky/passes.js';
import { passId, type PassStore } from './pass-store.js';

export interface PassReading {
  nowMs: number;
  locked: boolean;
  esn0Db: number | null;
  /** All that the receiver has delivered since the recorder was made. */
  frames: number;
  /** The one that the frames name, if they do. */
  satellite: string | null;
  /** The predicted pass for which the receiver has the radio. */
  pass: Pass | null;
  look: Direction | null;
}

const LONGEST_FADE_MS = 2 * MINUTE_MS;
/** A signal that never ends, such as a fleet's, is recorded in pieces. */
const LONGEST_HEARD_MS = HOUR_MS;
/** A picture is finished up to five minutes after its signal ends, and must then be written. */
const PICTURE_WAIT_MS = 6 * MINUTE_MS;
const MOST_PICTURES = 1000;
const SHORTEST_POINT_MS = 5000;
const POINTS_PER_PASS = 120;
const SAVE_EVERY_MS = MINUTE_MS;
const SAVE_WHEN_QUIET_MS = 10_000;
/** Any antenna that works hears a satellite this high. */
export const GOOD_ELEVATION = 25;

function spanOf({ norad, rise, set }: PastPass): Pick<Pass, 'norad' | 'riseMs' | 'setMs'> {
  return { norad: norad ?? NaN, riseMs: Date.parse(rise), setMs: Date.parse(set) };
}

function isNear(record: PastPass, nowMs: number, afterMs: number): boolean {
  const { riseMs, setMs } = spanOf(record);
  return nowMs >= riseMs - LONGEST_FADE_MS && nowMs <= setMs + afterMs;
}

function isPredicted({ peakElevation }: PastPass): boolean {
  return peakElevation !== null;
}

/** Whether a reading belongs to a record. Only the record says so, and thus a pass carries on after a restart. */
function continues(record: PastPass, { nowMs, pass, satellite }: PassReading): boolean {
  if (pass && isPredicted(record)) return isSamePass(spanOf(record), pass);
  const named = pass?.satellite ?? satellite;
  if (named !== null && record.satellite !== null && named !== record.satellite) return false;
  const longestMs = LONGEST_HEARD_MS + (isPredicted(record) ? spanOf(record).setMs - spanOf(record).riseMs : 0);
  return isNear(record, nowMs, LONGEST_FADE_MS) && nowMs - spanOf(record).riseMs < longestMs;
}

/** Turns one receiver's readings, about one a second, into records of passes. */
export class PassRecorder {
  private framesBefore = 0;
  private current: PastPass | null = null;
  /** When `current` first and last changed since it was saved. */
  private changed: { firstMs: number; lastMs: number } | null = null;
  /** Of the Es/N0 readings in the newest point. */
  private sum = { decibels: 0, count: 0 };

  constructor(
    private readonly receiver: string,
    private readonly store: PassStore,
  ) {}

  update(reading: PassReading): void {
    const { nowMs, frames, pass } = reading;
    const newFrames = frames < this.framesBefore ? frames : frames - this.framesBefore;
    this.framesBefore = frames;
    // A lock without frames may be on interference, and starts no pass.
    if (pass || newFrames > 0) this.note(reading, newFrames);
    if (!this.changed) return;
    const { firstMs, lastMs } = this.changed;
    if (Math.abs(nowMs - firstMs) >= SAVE_EVERY_MS || Math.abs(nowMs - lastMs) >= SAVE_WHEN_QUIET_MS) this.save();
  }

  /** Gives a picture to the pass that just ended, or else to the one under way. */
  addPicture(id: string, nowMs: number, satellite: string | null = null): void {
    const recent = this.store.recentOf(this.receiver).filter((record) => isNear(record, nowMs, PICTURE_WAIT_MS));
    const heard = recent.filter(({ frames }) => frames > 0);
    const named = heard.filter((record) => record.satellite === satellite);
    const candidates = named.length > 0 ? named : heard;
    const record = candidates.find((record) => nowMs > spanOf(record).setMs + SAVE_WHEN_QUIET_MS) ?? candidates.at(0);
    if (!record || record.pictures.includes(id) || record.pictures.length >= MOST_PICTURES) return;
    record.pictures.push(id);
    this.store.save(record);
  }

  /** How many passes in a row gave no frame, of those to which it listened while the satellite was high. */
  silentGoodPasses(nowMs: number): number {
    let count = 0;
    for (const record of this.store.recentOf(this.receiver)) {
      if (record.frames > 0) break;
      const wasHigh = record.points.some(({ elevation }) => elevation !== null && elevation >= GOOD_ELEVATION);
      if (wasHigh && spanOf(record).setMs <= nowMs) count++;
    }
    return count;
  }

  async close(): Promise<void> {
    this.save();
    await this.store.flush();
  }

  private save(): void {
    if (this.current && this.changed) this.store.save(this.current);
    this.changed = null;
  }

  private note(reading: PassReading, newFrames: number): void {
    const { nowMs, pass, satellite, locked } = reading;
    const record = this.recordFor(reading);
    const esn0Db = (locked || newFrames > 0) && Number.isFinite(reading.esn0Db) ? reading.esn0Db : null;
    const isStrongest = esn0Db !== null && roundTo(esn0Db, 1) > (record.peakEsn0Db ?? -Infinity);
    record.frames += newFrames;
    if (isStrongest) record.peakEsn0Db = roundTo(esn0Db, 1);
    if (pass) Object.assign(record, plannedPass(this.receiver, pass));
    else if (!isPredicted(record)) {
      record.satellite ??= satellite;
      record.norad = satelliteNamed(record.satellite ?? '')?.norad ?? (Number.parseInt(record.satellite ?? '') || null);
      if (nowMs > spanOf(record).setMs) record.set = isoTime(nowMs);
      if (isStrongest && nowMs >= spanOf(record).riseMs) record.peak = isoTime(nowMs);
    }
    this.addToPoints(record, reading, esn0Db);
    this.changed = { firstMs: this.changed?.firstMs ?? nowMs, lastMs: nowMs };
  }

  private recordFor(reading: PassReading): PastPass {
    if (this.current && continues(this.current, reading)) return this.current;
    this.save();
    this.sum = { decibels: 0, count: 0 };
    const { receiver } = this;
    const resumed = this.store.recentOf(receiver).find((record) => continues(record, reading));
    if (resumed) return (this.current = resumed);
    const now = isoTime(reading.nowMs);
    this.current = {
      id: passId(receiver, reading.nowMs),
      ...{ receiver, satellite: null, norad: null, rise: now, peak: now, set: now, peakElevation: null },
      ...{ frames: 0, peakEsn0Db: null, pictures: [], points: [] },
    };
    this.store.save(this.current);
    return this.current;
  }

  /** Points grow longer with the pass, so that even one of an hour has only a few hundred. */
  private addToPoints(record: PastPass, { nowMs, look }: PassReading, esn0Db: number | null): void {
    const { riseMs, setMs } = spanOf(record);
    const pointMs = Math.max(SHORTEST_POINT_MS, (setMs - riseMs) / POINTS_PER_PASS);
    let point = record.points.at(-1);
    if (!point || nowMs >= Date.parse(point.time) + pointMs) {
      const direction = look ? roundedDirection(look) : { azimuth: null, elevation: null };
      point = { time: isoTime(nowMs), ...direction, esn0Db: null };
      record.points.push(point);
      this.sum = { decibels: 0, count: 0 };
    }
    if (esn0Db === null) return;
    this.sum.decibels += esn0Db;
    point.esn0Db = roundTo(this.sum.decibels / ++this.sum.count, 1);
  }
}
