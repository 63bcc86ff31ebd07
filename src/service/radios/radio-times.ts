import type { Pass } from '../../sky/passes.js';
import { LEAD_IN_MS, schedule, type Contender, type Turn } from '../../sky/schedule.js';
import type { RadioGroup } from './sharing.js';

/** Plays the schedule of one radio through, and gives the time from which each pass has it. One that never does is left out. */
export function radioTimes({ plan, configs }: RadioGroup, passesOf: (receiver: string) => Pass[]): Map<Pass, number> {
  const contenders: Contender[] = configs.map(({ id }) => ({ id, passes: passesOf(id), always: false }));
  const fits = (ids: string[]): boolean => plan.fits(configs.filter(({ id }) => ids.includes(id)));
  const changesMs = contenders.flatMap(({ passes }) =>
    passes.flatMap(({ riseMs, setMs }) => [riseMs - LEAD_IN_MS, setMs]),
  );
  const fromMs = new Map<Pass, number>();
  let turns = new Map<string, Turn>();
  for (const timeMs of [-Infinity, ...changesMs.sort((a, b) => a - b)]) {
    turns = schedule(timeMs, contenders, turns, fits);
    for (const turn of turns.values())
      if (turn.listening && turn.pass && !fromMs.has(turn.pass))
        fromMs.set(turn.pass, Math.max(timeMs, turn.pass.riseMs));
  }
  return fromMs;
}
