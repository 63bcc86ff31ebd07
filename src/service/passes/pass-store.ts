import { Check, Clean } from '@sinclair/typebox/value';
import { readdir, readFile, rm, rmdir, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { UNFINISHED_FILE, writeFileAtomically } from '../../common/atomic-file.js';
import { codeOf, describeFileError } from '../../common/errors.js';
import { PastPass } from '../../common/passes.js';
import { isoTime } from '../../common/time.js';

const VERSION = 1;
/** For each receiver. Older ones are on disk only. */
export const PASSES_IN_MEMORY = 100;
const LARGEST_RECORD_BYTES = 2 ** 20;

const RECEIVER_FOLDER = /^[A-Za-z0-9][\w-]*$/;
const MONTH_FOLDER = /^\d{4}-\d\d$/;
const RECORD_NAME = /^\d{4}-\d\d-\d\dT\d{6}\.\d{3}Z_[\w-]+\.json$/;

export interface PassFile {
  path: string;
  bytes: number;
  modifiedMs: number;
}

/** Ids sort by time, and name the record's file. */
export function passId(receiver: string, startMs: number): string {
  return `${isoTime(startMs).replaceAll(':', '')}_${receiver}`;
}

function newestFirst(a: PastPass, b: PastPass): number {
  return a.id < b.id ? 1 : -1;
}

/** The records of passes, as DIRECTORY/passes/RECEIVER/YEAR-MONTH/ID.json. No fault of the disk is more than a warning. */
export class PassStore {
  private readonly folder: string;
  private readonly recent = new Map<string, PastPass[]>();
  private readonly unsaved = new Set<PastPass>();
  private writing = Promise.resolve();
  private writeFailed = false;

  private constructor(
    directory: string,
    private readonly warn: (message: string) => void,
  ) {
    this.folder = join(directory, 'passes');
  }

  /** Reads the newest records. Makes no folder until there is one to write. */
  static async open(directory: string, warn: (message: string) => void): Promise<PassStore> {
    const store = new PassStore(directory, warn);
    for (const receiver of await store.namesIn(store.folder, RECEIVER_FOLDER)) await store.load(receiver);
    return store;
  }

  /** Newest first, with one that is still being recorded. */
  recentOf(receiver: string): readonly PastPass[] {
    return this.recent.get(receiver) ?? [];
  }

  /** Newest first. A predicted pass is past once it has set; one that is only heard is here from its first frame. */
  past(nowMs: number, { receiver, limit = Infinity }: { receiver?: string; limit?: number } = {}): PastPass[] {
    const passes = receiver === undefined ? [...this.recent.values()].flat() : this.recentOf(receiver);
    const isUnderWay = (pass: PastPass): boolean =>
      pass.peakElevation !== null && pass.id <= passId(pass.receiver, nowMs) && nowMs < Date.parse(pass.set);
    return passes
      .filter((pass) => !isUnderWay(pass))
      .sort(newestFirst)
      .slice(0, limit);
  }

  /** Adds a record, or writes one again that has been changed in place. Any that could not be written are tried again. */
  save(pass: PastPass): void {
    const passes = this.recent.get(pass.receiver) ?? [];
    if (!passes.includes(pass)) {
      passes.unshift(pass);
      for (const forgotten of passes.splice(PASSES_IN_MEMORY)) this.unsaved.delete(forgotten);
      this.recent.set(pass.receiver, passes);
    }
    this.unsaved.add(pass);
    void this.flush();
  }

  flush(): Promise<void> {
    return (this.writing = this.writing.then(() => this.writeUnsaved()));
  }

  /** All records, and what a power cut left of any, but no file that another program put among them. */
  async files(): Promise<PassFile[]> {
    const files: PassFile[] = [];
    for (const receiver of await this.namesIn(this.folder, RECEIVER_FOLDER))
      for await (const path of this.pathsOf(receiver)) {
        const facts = await stat(path).catch(() => null);
        if (facts?.isFile()) files.push({ path, bytes: facts.size, modifiedMs: facts.mtimeMs });
      }
    return files;
  }

  /** Takes one of `files()`. Rejects if it cannot be deleted. */
  async remove({ path }: PassFile): Promise<void> {
    await rm(path, { force: true });
    for (const passes of this.recent.values()) {
      const index = passes.findIndex((pass) => this.pathOf(pass) === path);
      if (index >= 0) this.unsaved.delete(passes.splice(index, 1)[0]);
    }
    // Fails, as it should, unless the month is now empty.
    await rmdir(dirname(path)).catch(() => undefined);
  }

  private pathOf({ receiver, id }: PastPass): string {
    return join(this.folder, receiver, id.slice(0, 7), `${id}.json`);
  }

  /** In descending order. */
  private async namesIn(folder: string, pattern: RegExp): Promise<string[]> {
    const names = await readdir(folder).catch((error) => {
      if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'ENOTDIR')
        this.warn(describeFileError('read', folder, error));
      return [];
    });
    return names
      .filter((name) => pattern.test(name.replace(UNFINISHED_FILE, '')))
      .sort()
      .reverse();
  }

  private async *pathsOf(receiver: string): AsyncGenerator<string> {
    for (const month of await this.namesIn(join(this.folder, receiver), MONTH_FOLDER)) {
      const folder = join(this.folder, receiver, month);
      for (const name of await this.namesIn(folder, RECORD_NAME)) yield join(folder, name);
    }
  }

  private async load(receiver: string): Promise<void> {
    const passes: PastPass[] = [];
    this.recent.set(receiver, passes);
    for await (const path of this.pathsOf(receiver)) {
      const pass = UNFINISHED_FILE.test(path) ? null : await this.read(path);
      if (pass && passes.push(pass) === PASSES_IN_MEMORY) return;
    }
  }

  private async read(path: string): Promise<PastPass | null> {
    let fault = 'it is damaged';
    try {
      if ((await stat(path)).size > LARGEST_RECORD_BYTES) throw new Error('Too large');
      const record = JSON.parse(await readFile(path, 'utf8')) as { version?: unknown };
      const { version } = record;
      const pass = Clean(PastPass, record);
      if (typeof version === 'number' && version > VERSION) fault = 'it is from a later version of phaselock';
      else if (Check(PastPass, pass) && this.pathOf(pass) === path && hasTimes(pass)) return pass;
    } catch (error) {
      if (codeOf(error)) fault = `it cannot be read (${codeOf(error)})`;
    }
    this.warn(`The record of a pass, ${path}, is skipped: ${fault}.`);
    return null;
  }

  private async writeUnsaved(): Promise<void> {
    for (const pass of [...this.unsaved]) {
      const path = this.pathOf(pass);
      if (!this.unsaved.delete(pass)) continue;
      try {
        await writeFileAtomically(path, `${JSON.stringify({ version: VERSION, ...pass })}\n`);
        this.writeFailed = false;
      } catch (error) {
        this.unsaved.add(pass);
        if (!this.writeFailed) this.warn(describeFileError('write', path, error));
        this.writeFailed = true;
        return;
      }
    }
  }
}

function hasTimes({ rise, peak, set, points }: PastPass): boolean {
  return [rise, peak, set, ...points.map(({ time }) => time)].every((time) => Number.isFinite(Date.parse(time)));
}
