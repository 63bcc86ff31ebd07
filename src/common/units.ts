const HERTZ_PATTERN = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d{1,3}))?\s*([kmg]?)(hz|s\/s|sps|sym\/s|bd|baud)?$/i;
/** The prefix in the place of the point, as in 9k6 and 2M4. */
const INFIX_PATTERN = /^([+-]?\d+)([kKMG])(\d+)(?![\d.eE])\s*/;
const PREFIX_EXPONENTS: Record<string, number> = { '': 0, k: 3, m: 6, g: 9 };

export const HERTZ_EXAMPLES = '2400000, 2.4e6, 2.4M, 2400k or "2.4 MHz"';

/**
 * Reads any of HERTZ_EXAMPLES, "9k6" and "1694.1mhz". Null for anything else: "2,4M" is not guessed at, nor is
 * "2m", which may be a band.
 */
export function parseHertz(text: string): number | null {
  const match = HERTZ_PATTERN.exec(text.trim().replace('−', '-').replace(INFIX_PATTERN, '$1.$3$2'));
  if (!match) return null;
  const [, digits, exponent = '0', prefix, unit] = match;
  if (prefix === 'm' && !unit) return null;
  // Joining the exponents keeps 433.92M exact, where 433.92 * 1e6 is not.
  const hertz = Number(`${digits}e${Number(exponent) + PREFIX_EXPONENTS[prefix.toLowerCase()]}`);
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
