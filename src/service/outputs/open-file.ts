import type { Stats } from 'node:fs';
import { open, stat, type FileHandle } from 'node:fs/promises';
import { codeOf } from '../../common/errors.js';

/** Without a length, the header must say that the length is unknown. */
export type FileHeader = (dataBytes?: number) => Uint8Array;

/** What another program has done to a file. */
export type Interference = 'deleted' | 'moved' | 'emptied' | 'changed';

/** One file that is being appended to, which knows how long it should be. */
export class OpenFile {
  /** The header's bytes among them. */
  size = 0;
  private readonly headerBytes: number;
  private headerHasLength = false;

  /** With `flags` of `ax`, each write goes to the true end, so a file that was emptied gets no hole of zeros. */
  static async create(path: string, flags: 'ax' | 'w', header?: FileHeader): Promise<OpenFile> {
    const handle = await open(path, flags);
    try {
      // Linux ignores the position of a write to a file that was opened for appending.
      const headerHandle = header && flags === 'ax' ? await open(path, 'r+') : handle;
      return new OpenFile(path, handle, headerHandle, await handle.stat(), header);
    } catch (error) {
      await handle.close();
      throw error;
    }
  }

  private constructor(
    private readonly path: string,
    private readonly handle: FileHandle,
    private readonly headerHandle: FileHandle,
    private readonly identity: Stats,
    private readonly header?: FileHeader,
  ) {
    this.headerBytes = header?.().length ?? 0;
  }

  get dataBytes(): number {
    return Math.max(0, this.size - this.headerBytes);
  }

  async append(bytes: Uint8Array): Promise<void> {
    if (this.header && this.size === 0) await this.add(this.header());
    else if (this.headerHasLength) await this.writeHeader(undefined);
    await this.add(bytes);
  }

  /** After an append that failed part of the way: keeps the pieces that are whole, cuts off the rest, and counts them. */
  async salvage(pieces: Uint8Array[]): Promise<number> {
    const { size } = await this.handle.stat();
    let kept = 0;
    if (this.size >= this.headerBytes)
      while (kept < pieces.length && this.size + pieces[kept].length <= size) this.size += pieces[kept++].length;
    await this.handle.truncate(Math.min(size, this.size));
    await this.writeHeader(this.dataBytes).catch(() => undefined);
    return kept;
  }

  async interference(): Promise<Interference | null> {
    const named = await stat(this.path).catch((error: unknown) => (codeOf(error) === 'EACCES' ? undefined : null));
    // A folder that may no longer be searched tells nothing of the name.
    const { dev, ino, size } = named === undefined ? await this.handle.stat() : (named ?? {});
    if (dev !== this.identity.dev || ino !== this.identity.ino)
      return (await this.handle.stat()).nlink === 0 ? 'deleted' : 'moved';
    return size === this.size ? null : size === 0 ? 'emptied' : 'changed';
  }

  /** Completes the header, unless the file is no longer what was written. */
  async close(): Promise<void> {
    try {
      if (this.header && (await this.handle.stat()).size === this.size) await this.writeHeader(this.dataBytes);
    } finally {
      await Promise.all([...new Set([this.handle, this.headerHandle])].map((handle) => handle.close()));
    }
  }

  private async add(bytes: Uint8Array): Promise<void> {
    await this.handle.writeFile(bytes);
    this.size += bytes.length;
  }

  private async writeHeader(dataBytes: number | undefined): Promise<void> {
    if (!this.header || this.size === 0) return;
    await this.headerHandle.write(this.header(dataBytes), 0, this.headerBytes, 0);
    this.headerHasLength = dataBytes !== undefined;
  }
}
