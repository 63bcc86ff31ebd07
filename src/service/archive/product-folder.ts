import { access, rm } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { writeFileAtomically, type FileContent } from '../../common/atomic-file.js';
import type { PictureFacts } from '../../common/pictures.js';
import type { ExistingFiles } from '../outputs/file-writer.js';

export const PICTURE_RECORD_VERSION = 1;

/** What is stored beside a PNG. */
export interface PictureRecord extends PictureFacts {
  version: number;
  receiver: string;
}

export interface EncodedPicture {
  record: PictureRecord;
  /** Without an extension. */
  path: string;
  png: FileContent;
  thumbnail: Uint8Array | null;
}

/** Where a receiver's pictures and files go. Both writes reject, and leave nothing, if the disk fails. */
export interface ProductStore {
  readonly directory: string;
  readonly keepsThumbnails: boolean;
  /** Resolves with the path that it took. */
  writePicture(picture: EncodedPicture): Promise<string>;
  writeFile(receiver: string, path: string, bytes: Uint8Array): Promise<unknown>;
}

/** A plain folder of pictures and files. Each is there whole or not at all. */
export class ProductFolder implements ProductStore {
  readonly keepsThumbnails = false;
  /** Being written, or with `overwrite`, written by this run. */
  private readonly claimed = new Set<string>();

  constructor(
    readonly directory: string,
    private readonly existing: ExistingFiles,
  ) {}

  /** The record comes first, so that no PNG is ever without one. */
  writePicture({ record, path, png }: EncodedPicture): Promise<string> {
    return this.underFreeName(path, '.png', async (stem) => {
      const full = join(this.directory, stem);
      await writeFileAtomically(`${full}.json`, `${JSON.stringify(record, null, 2)}\n`);
      await writeFileAtomically(`${full}.png`, png).catch(async (error: unknown) => {
        await rm(`${full}.json`, { force: true });
        throw error;
      });
    });
  }

  async writeFile(_receiver: string, path: string, bytes: Uint8Array): Promise<string> {
    const extension = extname(path);
    const write = (stem: string): Promise<void> => writeFileAtomically(join(this.directory, stem + extension), bytes);
    return (await this.underFreeName(path.slice(0, path.length - extension.length), extension, write)) + extension;
  }

  private async underFreeName(
    first: string,
    extension: string,
    write: (stem: string) => Promise<void>,
  ): Promise<string> {
    for (let number = 1; ; number++) {
      const stem = number === 1 ? first : `${first}_${number}`;
      const path = join(this.directory, stem + extension);
      const isThere =
        this.existing === 'keep' &&
        (await access(path).then(
          () => true,
          () => false,
        ));
      if (isThere || this.claimed.has(path)) continue;
      this.claimed.add(path);
      try {
        await write(stem);
        return stem;
      } finally {
        if (this.existing === 'keep') this.claimed.delete(path);
      }
    }
  }
}
