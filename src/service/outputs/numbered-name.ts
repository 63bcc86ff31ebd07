import { readdir } from 'node:fs/promises';
import { format, parse } from 'node:path';

const DIGITS = 6;

/** `x.raw`, `x_000002.raw`, and so on. Byte by byte an underscore sorts after the dot, where a hyphen would not. */
export function numberedPath(firstPath: string, number: number): string {
  const { dir, name, ext } = parse(firstPath);
  return number === 1 ? firstPath : format({ dir, name: `${name}_${String(number).padStart(DIGITS, '0')}`, ext });
}

/** The highest number in the folder, or 0. To fill a gap that a deleted file left would put new data before old. */
export async function highestNumber(firstPath: string): Promise<number> {
  const { dir, name, ext } = parse(firstPath);
  let highest = 0;
  for (const entry of await readdir(dir || '.').catch(() => [])) {
    if (!entry.startsWith(`${name}_`) || !entry.endsWith(ext)) continue;
    const digits = entry.slice(name.length + 1, entry.length - ext.length);
    if (digits.length === DIGITS && /^\d+$/.test(digits)) highest = Math.max(highest, Number(digits));
  }
  return highest;
}
