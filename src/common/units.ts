const HERTZ_PATTERN =
  /^([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d{1,3}))?\s*([kKMG]?)(?:[Hh][Zz]|S\/s|[Ss][Pp][Ss]|sym\/s|Bd)?$/;
const PREFIX_EXPONENTS: Record<string, number> = { '': 0, k: 3, K: 3, M: 6, G: 9 };

export const HERTZ_EXAMPLES = '2400000, 2.4e6, 2.4M, 2400k or "2.4 MHz"';

/** Reads any of HERTZ_EXAMPLES. Null for anything else: "2,4M" and "2.4m" are not guessed at. */
export function parseHertz(text: string): number | null {
  const match = HERTZ_PATTERN.exec(text.trim().replace('−', '-').replace(/(\d)E/, '$1e'));
  if (!match) return null;
  // Joining the exponents keeps 433.92M exact, where 433.92 * 1e6 is not.
  const hertz = Number(`${match[1]}e${Number(match[2] ?? 0) + PREFIX_EXPONENTS[match[3]]}`);
  return Number.isFinite(hertz) ? hertz : null;
}

/** 2400000 becomes "2.4 MHz", or "2.4 MS/s" with that unit. */
export function formatHertz(value: number, unit = 'Hz', digits = 6): string {
  const magnitude = Math.abs(value);
  const [scale, prefix] =
    magnitude >= 1e9 ? [1e9, 'G'] : magnitude >= 1e6 ? [1e6, 'M'] : magnitude >= 1e3 ? [1e3, 'k'] : [1, ''];
  return `${Number((value / scale).toPrecision(digits))} ${prefix}${unit}`;
}

export function toDecibels(powerRatio: number): number {
  return 10 * Math.log10(powerRatio);
}

export function fromDecibels(decibels: number): number {
  return 10 ** (decibels / 10);
}

export function roundTo(value: number, decimals: number): number {
  return Number(value.toFixed(decimals)) + 0;
}

export function clamp(value: number, lowest: number, highest: number): number {
  return Math.min(highest, Math.max(lowest, value));
}
