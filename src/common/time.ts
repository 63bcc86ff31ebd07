export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(\.\d+)?)?(Z|[+-]\d\d:?\d\d)?$/i;

/** Reads ISO 8601, as UTC unless it names a zone. Null for anything else, and for a day such as 30 February. */
export function parseTimeMs(text: string): number | null {
  const [, day, time = '00:00', fraction = '0', zone = 'Z'] = ISO_TIME.exec(text.trim()) ?? [];
  const timeMs = Date.parse(`${day}T${time}${zone}`);
  if (Number.isNaN(timeMs) || !isoTime(Date.parse(day)).startsWith(day)) return null;
  return timeMs + 1000 * Number(fraction);
}

export function isoTime(timeMs: number): string {
  return new Date(timeMs).toISOString();
}
