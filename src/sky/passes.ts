import type { Direction, PlannedPass, UpcomingPass } from '../common/passes.js';
import { DAY_MS, isoTime, MINUTE_MS } from '../common/time.js';
import { roundTo } from '../common/units.js';
import type { Elements } from './elements.js';
import { roundedDirection, type Look, type Observer } from './geometry.js';
import { stateAt } from './orbit.js';

export interface Pass {
  satellite: string;
  norad: number;
  riseMs: number;
  peakMs: number;
  setMs: number;
  peakElevation: number;
}

export interface Doppler {
  /** Positive while the satellite approaches. */
  shiftHz: number;
  rateHzPerSecond: number;
}

/** Elevation peaks once a revolution, above the horizon or below, so this brackets even a pass of a few seconds. */
const STEP_MS = 4 * MINUTE_MS;
const PRECISION_MS = 20;
const LONGEST_PASS_MS = DAY_MS;
const TRACK_STEPS = 24;
const LIGHT_KM_PER_SECOND = 299_792.458;

/** A slower satellite can stay in the sky for days, or for good. */
export function hasPasses({ meanMotion }: Elements): boolean {
  return meanMotion >= 1.5;
}

/** Passes of a satellite never overlap, so this holds when newer elements have moved the times a little. */
export function isSamePass(a: Pick<Pass, 'norad' | 'riseMs' | 'setMs'>, b: Pass): boolean {
  return a.norad === b.norad && a.riseMs <= b.setMs && b.riseMs <= a.setMs;
}

/** One satellite's path across one observer's sky. */
export class SkyTrack {
  constructor(
    readonly satellite: string,
    readonly elements: Elements,
    private readonly observer: Observer,
  ) {}

  lookAt(timeMs: number): Look | null {
    const state = stateAt(this.elements, timeMs);
    return state && this.observer.lookAt(state);
  }

  dopplerAt(timeMs: number, frequencyHz: number): Doppler | null {
    const [before, after] = [this.lookAt(timeMs - 500), this.lookAt(timeMs + 500)];
    if (!before || !after) return null;
    const [earlyHz, lateHz] = [before, after].map(
      (look) => (-frequencyHz * look.rangeRateKmPerSecond) / LIGHT_KM_PER_SECOND,
    );
    return { shiftHz: (earlyHz + lateHz) / 2, rateHzPerSecond: lateHz - earlyHz };
  }

  /** Each pass that is up at some time in the span, whole. The steps are fixed in time, so no span changes a result. */
  passesBetween(fromMs: number, untilMs: number, minElevation: number): Pass[] {
    const passes: Pass[] = [];
    let startMs = Math.floor(fromMs / STEP_MS - 1) * STEP_MS;
    while (this.elevationAt(startMs) >= minElevation && startMs > fromMs - LONGEST_PASS_MS) startMs -= STEP_MS;
    let [before, here] = [this.elevationAt(startMs - STEP_MS), this.elevationAt(startMs)];
    for (let timeMs = startMs; timeMs <= untilMs + 2 * STEP_MS || here >= minElevation; timeMs += STEP_MS) {
      if (timeMs > untilMs + LONGEST_PASS_MS) break;
      const after = this.elevationAt(timeMs + STEP_MS);
      const pass = here > before && here >= after ? this.passAround(timeMs, minElevation) : null;
      if (pass) {
        // A high elliptical orbit can peak twice in one pass.
        const last = passes.at(-1);
        if (!last || !isSamePass(last, pass)) passes.push(pass);
        else if (pass.peakElevation > last.peakElevation) passes[passes.length - 1] = pass;
      }
      [before, here] = [here, after];
    }
    return passes.filter(({ riseMs, setMs }) => setMs > fromMs && riseMs < untilMs);
  }

  upcoming(receiver: string, pass: Pass): UpcomingPass {
    const track = Array.from({ length: TRACK_STEPS + 1 }, (_, step): Direction[] => {
      const look = this.lookAt(pass.riseMs + ((pass.setMs - pass.riseMs) * step) / TRACK_STEPS);
      return look ? [roundedDirection(look)] : [];
    });
    return { ...plannedPass(receiver, pass), track: track.flat() };
  }

  private elevationAt(timeMs: number): number {
    return this.lookAt(timeMs)?.elevation ?? -Infinity;
  }

  private passAround(nearMs: number, minElevation: number): Pass | null {
    const peakMs = bisect(
      nearMs - STEP_MS,
      nearMs + STEP_MS,
      (timeMs) => this.elevationAt(timeMs + PRECISION_MS) > this.elevationAt(timeMs - PRECISION_MS),
    );
    const peakElevation = this.elevationAt(peakMs);
    if (peakElevation <= minElevation) return null;
    const isUp = (timeMs: number): boolean => this.elevationAt(timeMs) >= minElevation;
    const [riseMs, setMs] = [-STEP_MS, STEP_MS].map((stepMs) => {
      let upMs = peakMs;
      while (isUp(upMs + stepMs) && Math.abs(upMs - peakMs) < LONGEST_PASS_MS) upMs += stepMs;
      return bisect(upMs, upMs + stepMs, isUp);
    });
    return { satellite: this.satellite, norad: this.elements.norad, riseMs, peakMs, setMs, peakElevation };
  }
}

/** Where `holds` stops holding, between a time at which it does and one at which it does not. */
function bisect(trueMs: number, falseMs: number, holds: (timeMs: number) => boolean): number {
  while (Math.abs(falseMs - trueMs) > PRECISION_MS) {
    const middleMs = (trueMs + falseMs) / 2;
    if (holds(middleMs)) trueMs = middleMs;
    else falseMs = middleMs;
  }
  return Math.round((trueMs + falseMs) / 2);
}

export function plannedPass(receiver: string, pass: Pass): PlannedPass {
  return {
    receiver,
    satellite: pass.satellite,
    norad: pass.norad,
    rise: isoTime(pass.riseMs),
    peak: isoTime(pass.peakMs),
    set: isoTime(pass.setMs),
    peakElevation: roundTo(pass.peakElevation, 2),
  };
}
