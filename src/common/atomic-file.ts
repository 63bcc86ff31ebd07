import { randomBytes } from 'node:crypto';
import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';

/** Matches the names that a write in progress has, and that a power cut can leave behind. */
export const UNFINISHED_FILE = /\.[0-9a-f]{12}\.part$/;

/** What a file is to hold, or a function that writes it to the path that it is given. */
export type FileContent = Uint8Array | string | ((path: string) => Promise<unknown>);

/**
 * Replaces a file so that, even after a power cut, it holds all of the old bytes or all of the new. Makes its folder if
 * that is missing. Of two writes to one path that overlap, either may be the one that stays.
 */
export async function writeFileAtomically(path: string, content: FileContent): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const unfinished = `${path}.${randomBytes(6).toString('hex')}.part`;
  const file = await open(unfinished, 'wx');
  try {
    try {
      await (typeof content === 'function' ? content(unfinished) : file.writeFile(content));
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(unfinished, path);
  } catch (error) {
    await rm(unfinished, { force: true }).catch(() => undefined);
    throw error;
  }
}
