import type { ReceiverStatus } from '../../common/status.js';
import { formatHertz, roundTo } from '../../common/units.js';

/** Stands for what has not been measured. */
export const UNKNOWN = '–';

const COMPASS = 'N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW'.split(' ');
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';
const COUNTS = new Intl.NumberFormat('en-US');
const TIMES = new Intl.DateTimeFormat('en-GB', { timeStyle: 'medium' });
const DAYS = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short' });

/** The mode's title, unless the receiver is named after it. */
export const modeBeside = ({ id, mode, modeTitle }: ReceiverStatus): string =>
  id === mode ? '' : capitalised(modeTitle);

export const count = (value: number): string => COUNTS.format(value);

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export function fixed(value: number | null, decimals: number, unit = ''): string {
  return value === null ? UNKNOWN : `${roundTo(value, decimals).toFixed(decimals).replace('-', '−')} ${unit}`.trim();
}

export function signed(value: number | null, decimals: number, unit: string): string {
  return (value !== null && roundTo(value, decimals) > 0 ? '+' : '') + fixed(value, decimals, unit);
}

export function hertz(value: number | null, unit = 'Hz'): string {
  return value === null ? UNKNOWN : formatHertz(value, unit, 10).replace('-', '−');
}

export function offsetHertz(value: number | null): string {
  if (value === null) return UNKNOWN;
  const whole = Math.round(value);
  return (whole > 0 ? '+' : '') + formatHertz(whole, 'Hz', 4).replace('-', '−');
}

export function percent(share: number | null): string {
  if (share === null) return UNKNOWN;
  return share > 0 && share < 0.01 ? 'under 1%' : `${Math.round(100 * share)}%`;
}

/** -3 becomes "10⁻³". */
export function powerOfTen(exponent: number): string {
  return `10${String(exponent).replace(/./g, (digit) => SUPERSCRIPTS[Number(digit)] ?? '⁻')}`;
}

export function errorRatio(ratio: number | null): string {
  if (ratio === null) return UNKNOWN;
  // An average that has decayed this far has seen no error for long.
  if (ratio < 1e-12) return '0';
  const [mantissa, exponent] = ratio.toExponential(1).split('e');
  return `${mantissa}×${powerOfTen(Number(exponent))}`;
}

export function duration(seconds: number | null): string {
  return seconds !== null && seconds < 1 ? fixed(1000 * seconds, 1, 'ms') : fixed(seconds, 1, 's');
}

export function byteSize(bytes: number): string {
  return formatHertz(bytes, 'B', 3);
}

/** The local time, with the day unless that is today. */
export function clockTime(time: string | number): string {
  const date = new Date(time);
  return (date.toDateString() === new Date().toDateString() ? '' : `${DAYS.format(date)} `) + TIMES.format(date);
}

/** The same without its seconds. */
export const clockMinute = (time: string): string => clockTime(time).slice(0, -3);

/** As coarse as a person would say it: "40 s", "12 min", "3 h 5 min". */
export function timeSpan(seconds: number): string {
  if (seconds < 59.5) return `${Math.max(0, Math.round(seconds))} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export const degrees = (angle: number, decimals = 0): string => `${fixed(angle, decimals)}°`;

export const compassPoint = (azimuth: number): string => COMPASS[Math.round(azimuth / 22.5) % COMPASS.length];

export const bearing = (azimuth: number, decimals = 0): string =>
  `${degrees(azimuth, decimals)} ${compassPoint(azimuth)}`;
