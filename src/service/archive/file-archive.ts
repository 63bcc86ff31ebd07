import { appendFile, mkdir, readdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { isoTime } from '../../common/time.js';
import { idOfPath, removeWithEmptyFolders, type KeptItem } from './kept-item.js';
import { ProductFolder } from './product-folder.js';

const VERSION = 1;
const LEDGERS = '.ledgers';
const LEDGER_NAME = /^\d{4}-\d\d-\d\dT\d\d\.jsonl$/;
const SAFE_PATH = /^\w[\w.-]*(\/\w[\w.-]*)*$/;
const LISTED_FILES = 1000;

export interface ArchivedFile {
  id: string;
  receiver: string;
  path: string;
  time: string;
  bytes: number;
}

function entryOf(line: string): ArchivedFile[] {
  try {
    const { receiver, path, time, bytes } = JSON.parse(line) as Record<string, unknown>;
    const sound = typeof receiver === 'string' && typeof time === 'string' && typeof bytes === 'number';
    return sound && typeof path === 'string' && SAFE_PATH.test(path)
      ? [{ id: idOfPath(path), receiver, path, time, bytes }]
      : [];
  } catch {
    // A power cut can leave half a line.
    return [];
  }
}

/**
 * The daemon's texts and other files. GOES sends thousands a day, too many for a record each, so a ledger for each
 * hour says which are ours, and they are deleted an hour's worth at a time.
 */
export class FileArchive {
  /** Newest first. */
  recent: ArchivedFile[] = [];
  private readonly folder: ProductFolder;
  private readonly ledgers = new Map<string, { bytes: number; modifiedMs: number }>();

  constructor(private readonly root: string) {
    this.folder = new ProductFolder(root, 'keep');
  }

  async load(): Promise<void> {
    const names = await readdir(join(this.root, LEDGERS)).catch(() => []);
    for (const name of names
      .filter((each) => LEDGER_NAME.test(each))
      .sort()
      .reverse()) {
      const entries = await this.readLedger(name);
      const { mtimeMs } = await stat(join(this.root, LEDGERS, name)).catch(() => ({ mtimeMs: 0 }));
      this.ledgers.set(name, { bytes: entries.reduce((sum, { bytes }) => sum + bytes, 0), modifiedMs: mtimeMs });
      this.recent.push(...entries.reverse().slice(0, Math.max(0, LISTED_FILES - this.recent.length)));
    }
  }

  async write(receiver: string, wantedPath: string, content: Uint8Array): Promise<void> {
    const path = await this.folder.writeFile(receiver, wantedPath, content);
    const entry = { receiver, path, time: isoTime(Date.now()), bytes: content.length };
    const name = `${entry.time.slice(0, 13)}.jsonl`;
    try {
      await mkdir(join(this.root, LEDGERS), { recursive: true });
      await appendFile(join(this.root, LEDGERS, name), `\n${JSON.stringify({ version: VERSION, ...entry })}`);
    } catch (error) {
      await rm(this.pathOf(entry), { force: true });
      throw error;
    }
    this.ledgers.set(name, { bytes: (this.ledgers.get(name)?.bytes ?? 0) + entry.bytes, modifiedMs: Date.now() });
    this.recent = [{ id: idOfPath(path), ...entry }, ...this.recent.slice(0, LISTED_FILES - 1)];
  }

  pathOf({ path }: Pick<ArchivedFile, 'path'>): string {
    return join(this.root, path);
  }

  keptItems(): KeptItem[] {
    return [...this.ledgers].map(([name, ledger]) => ({ ...ledger, remove: () => this.remove(name) }));
  }

  private async remove(name: string): Promise<void> {
    const entries = await this.readLedger(name);
    // A file of another size has been replaced, and is no longer ours.
    for (const entry of entries)
      if ((await stat(this.pathOf(entry)).catch(() => null))?.size === entry.bytes)
        await removeWithEmptyFolders(this.root, entry.path);
    await rm(join(this.root, LEDGERS, name), { force: true });
    const removed = new Set(entries.map(({ id }) => id));
    this.recent = this.recent.filter(({ id }) => !removed.has(id));
    this.ledgers.delete(name);
  }

  private async readLedger(name: string): Promise<ArchivedFile[]> {
    const text = await readFile(join(this.root, LEDGERS, name), 'utf8').catch(() => '');
    return text.split('\n').flatMap(entryOf);
  }
}
