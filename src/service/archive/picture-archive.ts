import { Type } from '@sinclair/typebox';
import { Check } from '@sinclair/typebox/value';
import { readdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { UNFINISHED_FILE, writeFileAtomically } from '../../common/atomic-file.js';
import { PICTURE_KINDS, PictureFacts } from '../../common/pictures.js';
import { SerialQueue } from '../../common/serial-queue.js';
import { countOf } from '../../common/text.js';
import { HOUR_MS } from '../../common/time.js';
import { encodeThumbnail } from './image-codec.js';
import { idOfPath, removeWithEmptyFolders, type KeptItem } from './kept-item.js';
import { ProductFolder, type EncodedPicture, type PictureRecord } from './product-folder.js';

const StoredRecord = Type.Object({
  version: Type.Integer(),
  receiver: Type.String(),
  ...PictureFacts.properties,
  kind: Type.Union(PICTURE_KINDS.map((kind) => Type.Literal(kind))),
});
const THUMBNAILS = '.thumbnails';
const LARGEST_RECORD_BYTES = 64 * 1024;
const READS_AT_ONCE = 16;

export interface ArchivedPicture {
  id: string;
  /** Under the archive's folder, without an extension. */
  path: string;
  record: PictureRecord;
  bytes: number;
  modifiedMs: number;
}

export interface PictureQuery extends Partial<Pick<PictureRecord, 'receiver' | 'kind' | 'satellite' | 'channel'>> {
  limit: number;
  /** Only those older than this picture, or than this time in ISO 8601. */
  before?: ArchivedPicture | string;
}

/** Pictures of one pass share their time. Among them the composite counts as the newest, and so is listed first. */
function oldestFirst(a: ArchivedPicture, b: ArchivedPicture): number {
  if (a.record.time !== b.record.time) return a.record.time < b.record.time ? -1 : 1;
  return (
    Number(a.record.kind === 'composite') - Number(b.record.kind === 'composite') ||
    (a.path < b.path ? 1 : a.path > b.path ? -1 : 0)
  );
}

/** The daemon's pictures. The files are the record: a PNG counts as ours only with our JSON beside it. */
export class PictureArchive {
  private readonly folder: ProductFolder;
  private readonly byId = new Map<string, ArchivedPicture>();
  private sorted: ArchivedPicture[] = [];
  private readonly thumbnailing = new SerialQueue();

  constructor(private readonly root: string) {
    this.folder = new ProductFolder(root, 'keep');
  }

  get count(): number {
    return this.byId.size;
  }

  /** Finds what earlier runs wrote. Resolves with a warning if some of it is damaged. */
  async load(): Promise<string | null> {
    const damaged: string[] = [];
    for (const folders = ['']; folders.length > 0;) {
      const folder = folders.pop() ?? '';
      const entries = await readdir(join(this.root, folder), { withFileTypes: true }).catch(() => []);
      const names = new Set(entries.map(({ name }) => name));
      folders.push(...entries.filter((entry) => entry.isDirectory()).map(({ name }) => join(folder, name)));
      for (const name of names) if (UNFINISHED_FILE.test(name)) await this.removeIfAbandoned(join(folder, name));
      const stems = [...names].filter((name) => name.endsWith('.png') && names.has(name.replace(/png$/, 'json')));
      while (stems.length > 0) {
        const paths = stems.splice(0, READS_AT_ONCE).map((name) => join(folder, name.slice(0, -'.png'.length)));
        await Promise.all(paths.map((path) => this.read(path).catch(() => damaged.push(path))));
      }
    }
    this.sorted = [...this.byId.values()].sort(oldestFirst);
    if (damaged.length === 0) return null;
    return `${countOf(damaged.length, 'picture')} cannot be listed for a damaged record, such as ${join(this.root, damaged[0])}.json.`;
  }

  /** Resolves with the path that it took. */
  async write(picture: EncodedPicture): Promise<string> {
    const path = await this.folder.writePicture(picture);
    const { record, thumbnail } = picture;
    const png = await stat(this.pngPath({ path })).catch(() => ({ size: 0 }));
    const entry = {
      id: idOfPath(path),
      path,
      record,
      bytes: png.size + (thumbnail?.length ?? 0),
      modifiedMs: Date.now(),
    };
    // One that is missing is made when it is asked for.
    if (thumbnail) await writeFileAtomically(this.thumbnailPath(entry), thumbnail).catch(() => undefined);
    this.forget(entry.id);
    this.byId.set(entry.id, entry);
    this.sorted.splice(this.sorted.findLastIndex((other) => oldestFirst(other, entry) < 0) + 1, 0, entry);
    return path;
  }

  find(id: string): ArchivedPicture | undefined {
    return this.byId.get(id);
  }

  /** Newest first. One that someone has deleted is forgotten when its turn comes. */
  async list({ limit, before, ...wanted }: PictureQuery): Promise<ArchivedPicture[]> {
    const tests = Object.entries(wanted) as [keyof PictureRecord, unknown][];
    const isBefore = (entry: ArchivedPicture): boolean =>
      before === undefined ||
      (typeof before === 'string' ? entry.record.time < before : oldestFirst(entry, before) < 0);
    const listed: ArchivedPicture[] = [];
    for (const entry of this.sorted.toReversed()) {
      if (!isBefore(entry) || !tests.every(([key, value]) => entry.record[key] === value)) continue;
      if (!(await stat(this.pngPath(entry)).catch(() => null))) this.forget(entry.id);
      else if (listed.push(entry) === limit) break;
    }
    return listed;
  }

  pngPath({ path }: Pick<ArchivedPicture, 'path'>): string {
    return join(this.root, `${path}.png`);
  }

  thumbnail(entry: ArchivedPicture): Promise<Buffer> {
    return readFile(this.thumbnailPath(entry)).catch(() =>
      this.thumbnailing.run(async () => {
        const bytes = await encodeThumbnail(this.pngPath(entry));
        await writeFileAtomically(this.thumbnailPath(entry), bytes).catch(() => undefined);
        return bytes;
      }),
    );
  }

  keptItems(): KeptItem[] {
    return this.sorted.map((entry) => ({
      bytes: entry.bytes,
      modifiedMs: entry.modifiedMs,
      remove: () => this.remove(entry),
    }));
  }

  private async remove(entry: ArchivedPicture): Promise<void> {
    await rm(this.pngPath(entry), { force: true });
    this.forget(entry.id);
    await rm(this.thumbnailPath(entry), { force: true });
    await removeWithEmptyFolders(this.root, `${entry.path}.json`);
  }

  private forget(id: string): void {
    const entry = this.byId.get(id);
    const index = entry ? this.sorted.indexOf(entry) : -1;
    if (index >= 0) this.sorted.splice(index, 1);
    this.byId.delete(id);
  }

  private thumbnailPath({ id }: Pick<ArchivedPicture, 'id'>): string {
    return join(this.root, THUMBNAILS, `${id}.jpg`);
  }

  private async read(path: string): Promise<void> {
    const id = idOfPath(path);
    const [png, json] = await Promise.all(['png', 'json'].map((ending) => stat(join(this.root, `${path}.${ending}`))));
    const thumbnail = await stat(this.thumbnailPath({ id })).catch(() => ({ size: 0 }));
    const text = json.size <= LARGEST_RECORD_BYTES ? await readFile(join(this.root, `${path}.json`), 'utf8') : '';
    const record: unknown = JSON.parse(text);
    if (!Check(StoredRecord, record)) throw new Error('Not a record');
    this.byId.set(id, { id, path, record, bytes: png.size + json.size + thumbnail.size, modifiedMs: png.mtimeMs });
  }

  /** What a daemon that was killed in mid-write left. A young one may be another daemon's. */
  private async removeIfAbandoned(path: string): Promise<void> {
    const facts = await stat(join(this.root, path)).catch(() => null);
    if (facts && Date.now() - facts.mtimeMs > HOUR_MS) await rm(join(this.root, path)).catch(() => undefined);
  }
}
