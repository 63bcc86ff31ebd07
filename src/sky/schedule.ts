import { isSamePass, type Pass } from './passes.js';

/** A receiver of the radio. */
export interface Contender {
  id: string;
  passes: readonly Pass[];
  /** Whether it wants the radio outside those passes too. */
  always: boolean;
}

/** `pass` is null for a receiver that listens on the chance of a signal. */
export type Turn = { listening: true; pass: Pass | null } | { listening: false; reason: 'down' | 'radio-busy' };

/** A pass has the radio this long before it rises, so that tuning and locking cost none of it. */
export const LEAD_IN_MS = 2000;

interface Claim {
  id: string;
  pass: Pass;
}

/**
 * Says who listens to one radio now. `previous` is the last answer, and empty at the start. `fits` tells whether a set
 * of receivers fits into one band. docs/satellites.md has the rules.
 */
export function schedule(
  nowMs: number,
  contenders: readonly Contender[],
  previous: ReadonlyMap<string, Turn>,
  fits: (ids: string[]) => boolean,
): Map<string, Turn> {
  const listening = new Map<string, Pass | null>();
  const fitsIn = (...ids: string[]): boolean => {
    const together = [...listening.keys(), ...ids];
    return together.length === 1 || fits(together);
  };
  const admit = (id: string, pass: Pass | null): void => {
    if (!listening.has(id) && fitsIn(id)) listening.set(id, pass);
  };

  const claims = contenders
    .flatMap(({ id, passes }) => passes.filter(({ setMs }) => setMs > nowMs).map((pass) => ({ id, pass })))
    .sort((a, b) => b.pass.peakElevation - a.pass.peakElevation);
  const isUp = ({ pass }: Claim): boolean => pass.riseMs - LEAD_IN_MS <= nowMs;
  const up = claims.filter(isUp);

  const isUnderWay = ({ id, pass }: Claim): boolean => {
    const turn = previous.get(id);
    return turn?.listening === true && turn.pass !== null && isSamePass(turn.pass, pass);
  };
  // Once begun it could not be cut off, and would take the best of the higher pass.
  const givesWay = ({ id, pass }: Claim): boolean =>
    previous.get(id)?.listening === false &&
    claims.some(
      (higher) =>
        higher.pass.peakElevation > pass.peakElevation &&
        !isUp(higher) &&
        higher.pass.riseMs < pass.peakMs &&
        !listening.has(higher.id) &&
        fitsIn(higher.id) &&
        higher.id !== id &&
        !fitsIn(higher.id, id),
    );

  for (const claim of up) if (isUnderWay(claim)) admit(claim.id, claim.pass);
  const givingWay = new Set<string>();
  for (const claim of up) {
    if (givesWay(claim)) givingWay.add(claim.id);
    else admit(claim.id, claim.pass);
  }
  for (const { id, always } of contenders) if (always && !givingWay.has(id)) admit(id, null);

  return new Map(
    contenders.map(({ id, always }): [string, Turn] => {
      const pass = listening.get(id);
      if (pass !== undefined) return [id, { listening: true, pass }];
      return [id, { listening: false, reason: always || up.some((claim) => claim.id === id) ? 'radio-busy' : 'down' }];
    }),
  );
}
