import { extname } from 'node:path';
import type { FileContent } from '../../common/atomic-file.js';
import { describeFileError, messageOf } from '../../common/errors.js';
import type { Picture, PictureFacts, ReceivedFile } from '../../common/pictures.js';
import { roundTo } from '../../common/units.js';
import { decodeRaster, encodePng, encodeThumbnail, writePng } from '../archive/image-codec.js';
import { idOfPath } from '../archive/kept-item.js';
import { PICTURE_RECORD_VERSION, type ProductStore } from '../archive/product-folder.js';

export interface WriterListener {
  written(id: string, facts: PictureFacts, path: string): void;
  warn(message: string): void;
}

/** What a disk has refused is held up to this much, which is about a dozen Meteor passes. */
const MOST_HELD_BYTES = 100e6;
/** Counted for each on top of its bytes, so that tiny files are bounded too. */
const ENTRY_BYTES = 2000;
const MOST_FAILURES_A_TRY = 3;

/** Encodes pictures and writes them. What the disk refuses is held, and written when there is room again. */
export class ProductWriter {
  readonly totals = { written: 0, filesWritten: 0, lost: 0 };
  error: string | null = null;
  private readonly held: { bytes: number; write(): Promise<unknown> }[] = [];
  private heldBytes = 0;
  private writing = Promise.resolve();

  constructor(
    private readonly receiver: string,
    private readonly store: ProductStore,
    private readonly listener: WriterListener,
  ) {}

  /** Pictures and files that wait for the disk. */
  get heldCount(): number {
    return this.held.length;
  }

  /** Never rejects, nor does `addFile`. */
  async addPicture({ facts, path, raster }: Picture): Promise<void> {
    try {
      const thumbnail = this.store.keepsThumbnails ? await encodeThumbnail(raster) : null;
      const write = (png: FileContent): Promise<boolean> =>
        this.writePicture(facts, path, png, thumbnail).then(() => true);
      if (this.error === null && (await write((file) => writePng(raster, file)).catch(() => false))) return;
      await this.holdPicture(facts, path, await encodePng(raster), thumbnail);
    } catch (error) {
      this.totals.lost++;
      this.listener.warn(`A picture could not be encoded: ${messageOf(error)}`);
    }
  }

  /** A chart is kept as it came, and also as a PNG among the pictures. */
  async addFile({ path, bytes, chart }: ReceivedFile): Promise<void> {
    await this.hold(bytes.length, async () => {
      await this.store.writeFile(this.receiver, path, bytes);
      this.totals.filesWritten++;
    });
    const raster = chart && (await decodeRaster(bytes).catch(() => null));
    if (!chart || !raster) return;
    const facts = { ...chart, width: raster.width, height: raster.height };
    await this.addPicture({ facts, path: path.slice(0, path.length - extname(path).length), raster });
  }

  /** Tries again what is held. */
  retry(): Promise<void> {
    return (this.writing = this.writing.then(() => this.writeHeld()));
  }

  private async writePicture(
    facts: PictureFacts,
    path: string,
    png: FileContent,
    thumbnail: Buffer | null,
  ): Promise<void> {
    const receivedRatio = roundTo(facts.receivedRatio, 4);
    const record = { version: PICTURE_RECORD_VERSION, ...facts, receivedRatio, receiver: this.receiver };
    const taken = await this.store.writePicture({ record, path, png, thumbnail });
    this.totals.written++;
    this.listener.written(idOfPath(taken), facts, taken);
  }

  /** Apart from `addPicture`, where a closure would keep the pixels alive. */
  private holdPicture(facts: PictureFacts, path: string, png: Buffer, thumbnail: Buffer | null): Promise<void> {
    return this.hold(png.length + (thumbnail?.length ?? 0), () => this.writePicture(facts, path, png, thumbnail));
  }

  private async hold(contentBytes: number, write: () => Promise<unknown>): Promise<void> {
    const bytes = contentBytes + ENTRY_BYTES;
    if (this.error !== null && this.heldBytes + bytes > MOST_HELD_BYTES) return void this.totals.lost++;
    this.held.push({ bytes, write });
    this.heldBytes += bytes;
    if (this.error === null) await this.retry();
  }

  /** One that fails goes to the back, so that it cannot keep back the rest. More may be added meanwhile. */
  private async writeHeld(): Promise<void> {
    let fault: string | null = null;
    for (let failures = 0; failures < Math.min(MOST_FAILURES_A_TRY, this.held.length);) {
      const [entry] = this.held.splice(0, 1);
      try {
        await entry.write();
        this.heldBytes -= entry.bytes;
      } catch (error) {
        failures++;
        this.held.push(entry);
        fault = describeFileError('write', `pictures to ${this.store.directory}`, error);
      }
    }
    this.error = fault;
  }
}
