import { createHash } from 'node:crypto';
import { rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';

/** Something of ours on the disk, which `keep` may delete. */
export interface KeptItem {
  bytes: number;
  modifiedMs: number;
  remove(): Promise<void>;
}

/** Stays the same after a restart, and gives no path away to a request. */
export function idOfPath(path: string): string {
  return createHash('sha256').update(path).digest('hex').slice(0, 20);
}

/** Deletes a file under a folder, and then those of its own folders that are empty. */
export async function removeWithEmptyFolders(root: string, path: string): Promise<void> {
  await rm(join(root, path), { force: true });
  try {
    for (let folder = dirname(path); folder !== '.'; folder = dirname(folder)) await rmdir(join(root, folder));
  } catch {
    // It holds something else.
  }
}
