import type { UpcomingPass } from '../common/passes.js';
import { countOf } from '../common/text.js';
import { DAY_MS, HOUR_MS } from '../common/time.js';
import type { Satellite, Target } from './catalogue.js';
import { ageInDays, elementsFor, freshnessOf, type Elements } from './elements.js';
import { Observer, type Location, type Look } from './geometry.js';
import { satelliteJs, stateAt } from './orbit.js';
import { hasPasses, SkyTrack, type Doppler, type Pass } from './passes.js';

const AHEAD_MS = DAY_MS;
const RENEW_MS = HOUR_MS;

/** The satellites whose passes can be predicted, and whose orbits are thus worth asking for. */
export function membersWithPasses({ orbit, members }: Target): readonly Satellite[] {
  return orbit === 'low' ? members : [];
}

export interface OrbitCheck {
  /** Whether passes can be predicted from the elements. */
  usable: boolean;
  /** What is wrong with them, for people. */
  problem: string | null;
}

export function checkOrbit({ name, norad }: Satellite, elements: Elements | null, timeMs: number): OrbitCheck {
  const satellite = name === String(norad) ? `NORAD ${norad}` : `${name} (NORAD ${norad})`;
  if (!elements) return { usable: false, problem: `No orbit is known for ${satellite}.` };
  const freshness = freshnessOf(elements, timeMs);
  const age = ageInDays(elements, timeMs);
  const days = countOf(Math.floor(Math.abs(age)), 'day');
  const [dated, fix] = age > 0 ? [`is ${days} old`, 'Renew it'] : [`is dated ${days} ahead`, 'Check the clock'];
  if (freshness === 'unusable')
    return { usable: false, problem: `The orbit of ${satellite} ${dated}, and cannot be relied on. ${fix}.` };
  if (!stateAt(elements, timeMs))
    return { usable: false, problem: `By its orbit, ${satellite} has come down. Renew the orbit if it has not.` };
  const problem = `The orbit of ${satellite} ${dated}, so its passes may come early or late. ${fix}.`;
  return { usable: hasPasses(elements), problem: freshness === 'stale' ? problem : null };
}

export interface Outlook {
  /** Those under way and those of the next day, soonest first. */
  passes: readonly Pass[];
  /** Whether some member may be up at any time, for all that is known. */
  always: boolean;
  /** Orbits that are missing or stale, and what follows from that. */
  warnings: readonly string[];
  /** Of the oldest orbit. Null if there is none. */
  orbitAgeDays: number | null;
}

/** What is known of one receiver's satellites. It predicts anew once an hour, and when the elements or the clock change. */
export class Forecast {
  private readonly observer: Observer | null;
  private made: { timeMs: number; sets: readonly Elements[]; outlook: Outlook } | null = null;
  private readonly tracks = new Map<number, SkyTrack>();

  constructor(
    private readonly target: Target,
    location: Location | null,
    private readonly minElevation: number,
  ) {
    this.observer = location && new Observer(location);
    // Now, rather than when an orbit arrives and samples are flowing.
    if (location && target.orbit === 'low') satelliteJs();
  }

  /** New elements are told by `sets` being another array. */
  outlookAt(nowMs: number, sets: readonly Elements[]): Outlook {
    if (this.made?.sets !== sets || nowMs < this.made.timeMs || nowMs > this.made.timeMs + RENEW_MS)
      this.made = { timeMs: nowMs, sets, outlook: this.predict(nowMs, sets) };
    const { outlook } = this.made;
    return {
      ...outlook,
      passes: outlook.passes.filter((pass) => pass.setMs > nowMs && pass.riseMs < nowMs + AHEAD_MS),
    };
  }

  lookAt(pass: Pass, timeMs: number): Look | null {
    return this.tracks.get(pass.norad)?.lookAt(timeMs) ?? null;
  }

  dopplerAt(pass: Pass, timeMs: number, frequencyHz: number): Doppler | null {
    return this.tracks.get(pass.norad)?.dopplerAt(timeMs, frequencyHz) ?? null;
  }

  /** The outlook's passes as the API gives them. */
  upcoming(receiver: string, nowMs: number, sets: readonly Elements[]): UpcomingPass[] {
    return this.outlookAt(nowMs, sets).passes.flatMap(
      (pass) => this.tracks.get(pass.norad)?.upcoming(receiver, pass) ?? [],
    );
  }

  private predict(nowMs: number, sets: readonly Elements[]): Outlook {
    const members = membersWithPasses(this.target);
    if (!this.observer || members.length === 0) return { passes: [], always: true, warnings: [], orbitAgeDays: null };
    const warnings: string[] = [];
    const ages: number[] = [];
    this.tracks.clear();
    for (const member of members) {
      const elements = elementsFor(sets, member.norad, nowMs);
      const { usable, problem } = checkOrbit(member, elements, nowMs);
      if (elements) ages.push(Math.abs(ageInDays(elements, nowMs)));
      if (elements && usable) this.tracks.set(member.norad, new SkyTrack(member.name, elements, this.observer));
      if (problem) warnings.push(usable ? problem : `${problem} The receiver listens whenever the radio is free.`);
    }
    const passes = [...this.tracks.values()]
      .flatMap((track) => track.passesBetween(nowMs, nowMs + AHEAD_MS + RENEW_MS, this.minElevation))
      .sort((a, b) => a.riseMs - b.riseMs);
    const always = this.tracks.size < members.length;
    return { passes, always, warnings, orbitAgeDays: ages.length > 0 ? Math.max(...ages) : null };
  }
}
