import { access, constants, mkdir, statfs } from 'node:fs/promises';
import { join } from 'node:path';
import { describeFileError, messageOf, UsageError } from '../../common/errors.js';
import { MINUTE_MS } from '../../common/time.js';
import type { StationConfig } from '../../config/station-schema.js';
import type { PassStore } from '../passes/pass-store.js';
import { FileArchive } from './file-archive.js';
import { surplusOf } from './keep.js';
import { PictureArchive } from './picture-archive.js';
import type { EncodedPicture, ProductStore } from './product-folder.js';

/** After a write, the next round of tidying comes this soon, and otherwise once in the longer time. */
const TIDY_MS = { afterWrite: 5000, usual: MINUTE_MS };

/** What a station keeps under its directory, and the rule by which it lets the oldest go. */
export class Archive implements ProductStore {
  readonly directory: string;
  readonly keepsThumbnails = true;
  readonly pictures: PictureArchive;
  readonly files: FileArchive;
  /** Null until it has been measured, and for a station that stores nothing. */
  disk: { freeBytes: number; totalBytes: number } | null = null;
  /** Resolves when what earlier runs wrote has been found. */
  loaded: Promise<unknown> = Promise.resolve();
  private tidying = false;
  private tidiedMs = -Infinity;
  private written = false;
  private lastFault = '';

  constructor(
    private readonly config: StationConfig,
    private readonly warn: (message: string) => void,
  ) {
    this.directory = config.directory;
    this.pictures = new PictureArchive(join(config.directory, 'pictures'));
    this.files = new FileArchive(join(config.directory, 'files'));
  }

  /** Throws a UsageError if the directory cannot be written to. A large archive goes on loading afterwards. */
  async open(): Promise<void> {
    try {
      await mkdir(this.directory, { recursive: true });
      await access(this.directory, constants.W_OK);
    } catch (error) {
      const fix = 'Another place can be named with --directory, or as station.directory.';
      throw new UsageError(`${describeFileError('create', this.directory, error)} ${fix}`);
    }
    this.loaded = Promise.all([
      this.pictures.load().then((warning) => warning && this.warn(warning)),
      this.files.load(),
    ]);
  }

  async writePicture(picture: EncodedPicture): Promise<string> {
    await this.loaded;
    this.written = true;
    return this.pictures.write(picture);
  }

  async writeFile(receiver: string, path: string, bytes: Uint8Array): Promise<void> {
    await this.loaded;
    this.written = true;
    return this.files.write(receiver, path, bytes);
  }

  /** Deletes what `keep` does not cover, and measures the disk, if that is due. Never rejects. */
  async tidy(passes: PassStore): Promise<void> {
    if (this.tidying || performance.now() - this.tidiedMs < (this.written ? TIDY_MS.afterWrite : TIDY_MS.usual)) return;
    [this.tidying, this.written] = [true, false];
    await this.loaded;
    const { keep } = this.config;
    if (keep) {
      const records = (await passes.files()).map((file) => ({ ...file, remove: () => passes.remove(file) }));
      const items = [...this.pictures.keptItems(), ...this.files.keptItems(), ...records];
      let fault = '';
      for (const item of surplusOf(items, keep, Date.now()))
        await item.remove().catch((error: unknown) => (fault ||= messageOf(error)));
      if (fault && fault !== this.lastFault)
        this.warn(`An old file cannot be deleted (${fault}). Check its owner and mode.`);
      this.lastFault = fault;
    }
    const space = await statfs(this.directory).catch(() => null);
    this.disk = space && { freeBytes: space.bavail * space.bsize, totalBytes: space.blocks * space.bsize };
    [this.tidying, this.tidiedMs] = [false, performance.now()];
  }
}
