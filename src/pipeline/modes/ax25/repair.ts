/**
 * A wrong guess passes the check once in 32,768, since NRZI makes every error an even one. A guess is therefore tried
 * only if it is at least this likely to be right, which is 60 times that.
 */
const LEAST_CHANCE = 0.002;
/** Only this many of the weakest symbols are ever turned over. */
const MOST_SUSPECTS = 16;

/** The log of the chance that every decision from `from` to before `to` is right. `soft` holds logs of the odds. */
export function logChanceOfNoError(soft: Float32Array, from: number, to: number): number {
  let sum = 0;
  for (let n = from; n < to; n++) if (Math.abs(soft[n]) < 12) sum -= Math.log1p(Math.exp(-Math.abs(soft[n])));
  return sum;
}

/** The sets of symbols that are most likely to be the wrong ones, likeliest first. None for a frame past saving. */
export function likelyErrors(soft: Float32Array, from: number, to: number, most: number): number[][] {
  const budget = logChanceOfNoError(soft, from, to) - Math.log(LEAST_CHANCE);
  const suspects: number[] = [];
  for (let n = from; n < to; n++) if (Math.abs(soft[n]) < budget) suspects.push(n);
  suspects.sort((a, b) => Math.abs(soft[a]) - Math.abs(soft[b]));
  let guesses = [{ symbols: [] as number[], cost: 0 }];
  for (const suspect of suspects.slice(0, MOST_SUSPECTS)) {
    const extended = guesses.map(({ symbols, cost }) => ({
      symbols: [...symbols, suspect],
      cost: cost + Math.abs(soft[suspect]),
    }));
    guesses = [...guesses, ...extended.filter(({ cost }) => cost < budget)]
      .sort((a, b) => a.cost - b.cost)
      .slice(0, most + 1);
  }
  return guesses.slice(1).map(({ symbols }) => symbols);
}
