import type { PictureFacts, Raster } from '../../common/pictures.js';
import type { Preview, ProductContext, ProductStage } from '../product.js';
import { PacketReader } from '../space-packets.js';
import { composite } from './composite.js';
import { documentsOf } from './documents.js';
import { FileReader, WholeFile, type FileBody } from './file-reader.js';
import { FixedGrid } from './fixed-grid.js';
import { FILE_TYPE } from './format.js';
import type { FileHeaders } from './headers.js';
import { MOST_FILE_BYTES } from './limits.js';
import { Miniature, type OpenPicture } from './open-picture.js';
import { PictureAssembler } from './picture-assembler.js';
import { isRaster, layoutOf } from './segment.js';
import { StrayLines } from './stray-lines.js';
import { pathOf } from './subject.js';

/** With less than this, a composite would be a map with a stripe on it. */
const LEAST_COMPOSITE_RATIO = 0.02;
/** The same warning is not given more often. Its counter goes on. */
const WARNING_INTERVAL_SECONDS = 3600;

export interface XritProducts {
  /** Texts, and charts in formats such as GIF. */
  files: number;
  /** Channels, composites and charts of either sort. */
  pictures: number;
  encryptedFiles: number;
  /** For damaged headers, or for passing a limit. */
  refusedFiles: number;
  /** Begun, and never finished. */
  droppedFiles: number;
  /** Of a type that is neither picture nor text, such as the reports of data collection platforms. */
  ignoredFiles: number;
  /** Given up for want of room, or of lines. */
  droppedPictures: number;
  packets: number;
  /** Missing from the packet count, within files. */
  lostPackets: number;
  damagedPackets: number;
  /** Good packets that were no Rice-coded line. */
  damagedLines: number;
}

/** GOES HRIT frames to pictures, charts and texts. */
export class XritStage implements ProductStage<XritProducts> {
  private readonly totals = {
    files: 0,
    pictures: 0,
    encryptedFiles: 0,
    refusedFiles: 0,
    ignoredFiles: 0,
    damagedLines: 0,
  };
  private readonly packets = new PacketReader(0, (packet, channel) => this.files.push(packet, channel, this.seconds));
  private readonly files: FileReader = new FileReader({
    open: (headers, stream, count) => this.open(headers, stream, count),
    stray: (packet, stream) => this.strays.add(stream, packet),
    refuse: (reason) => this.refuse(reason),
  });
  private readonly pictures = new PictureAssembler(
    () => this.context.nowMs(),
    (picture) => this.deliver(picture),
  );
  private readonly strays = new StrayLines((sibling, layout) => this.pictures.beginMissing(sibling, layout));
  private readonly warnedSeconds = new Map<string, number>();
  private miniature: Miniature | null = null;
  private seconds = 0;

  constructor(private readonly context: ProductContext) {}

  push(frame: Uint8Array, seconds: number): void {
    this.advance(seconds);
    this.packets.push(frame);
  }

  advance(seconds: number): void {
    this.seconds = seconds;
    this.pictures.advance(seconds);
    this.files.advance(seconds);
  }

  flush(): void {
    this.files.flush();
    this.pictures.flush();
    this.strays.clear();
  }

  status(): XritProducts {
    const damagedPackets = this.files.totals.damagedPackets + this.packets.damagedPackets;
    return { ...this.totals, ...this.files.totals, damagedPackets, droppedPictures: this.pictures.droppedPictures };
  }

  preview(mostPixels: number): Preview | null {
    const picture = this.pictures.arriving(this.miniature?.picture);
    if (!picture) return (this.miniature = null);
    if (this.miniature?.picture !== picture || this.miniature.mostPixels !== mostPixels) {
      this.miniature = new Miniature(picture, mostPixels);
    }
    const raster = this.miniature.update();
    return { facts: factsOf(picture, picture.first), raster };
  }

  private open(headers: FileHeaders, stream: number, count: number): FileBody | null {
    if (headers.encrypted) {
      this.totals.encryptedFiles++;
      this.warn('encrypted', 'Files are arriving encrypted. They are counted, and cannot be read.');
      return null;
    }
    if (!Object.values<number>(FILE_TYPE).includes(headers.fileType)) {
      this.totals.ignoredFiles++;
      return null;
    }
    if (headers.fileType !== FILE_TYPE.picture || !isRaster(headers)) {
      if (headers.dataBytes > MOST_FILE_BYTES) return this.refuse('it is too large');
      return new WholeFile((bytes) => this.takeDocument(headers, bytes));
    }
    const layout = layoutOf(headers);
    if (typeof layout === 'string') return this.refuse(layout);
    const body = this.pictures.begin(headers, layout);
    if (layout.blockPixels !== null) this.strays.anchor(stream, { headers, layout, count });
    return body;
  }

  private takeDocument({ name = '', timeMs }: FileHeaders, bytes: Uint8Array | null): void {
    if (!bytes) {
      this.files.totals.droppedFiles++;
      return;
    }
    const documents = documentsOf(name, bytes, timeMs ?? this.context.nowMs());
    if (typeof documents === 'string') {
      this.refuse(documents);
      return;
    }
    for (const document of documents) {
      this.totals.files++;
      if (document.chart) this.totals.pictures++;
      this.context.sink.file(document);
    }
  }

  private deliver(picture: OpenPicture): void {
    const { subject, kelvin } = picture;
    const { raster, damagedLines } = picture.finish();
    this.totals.damagedLines += damagedLines;
    const made = [{ facts: factsOf(picture, raster), path: pathOf(subject), raster }];
    if (!subject.isChart && picture.receivedRatio >= LEAST_COMPOSITE_RATIO) {
      const navigation = picture.navigation();
      const grid = navigation ? new FixedGrid(navigation, subject.satellite === 'himawari' ? 'y' : 'x') : null;
      const painted = composite(raster, { channel: subject.channel, kelvin, grid });
      const facts = { ...factsOf(picture, painted), kind: 'composite' as const };
      made.push({ facts, path: pathOf(subject, '_composite'), raster: painted });
    }
    // Only now, for the taker may move the pixels to another thread.
    for (const each of made) {
      this.totals.pictures++;
      this.context.sink.picture(each);
    }
  }

  private refuse(reason: string): null {
    this.totals.refusedFiles++;
    this.warn('refused', `A file was refused: ${reason}.`);
    return null;
  }

  private warn(type: string, message: string): void {
    const { seconds } = this;
    if (seconds - (this.warnedSeconds.get(message) ?? -Infinity) < WARNING_INTERVAL_SECONDS) return;
    this.warnedSeconds.set(message, seconds);
    this.context.sink.event({ seconds, type, level: 'warn', message });
  }
}

function factsOf(
  { subject, receivedRatio }: OpenPicture,
  { width, height }: Pick<Raster, 'width' | 'height'>,
): PictureFacts {
  const { isChart, satellite, channel, region, title, timeMs } = subject;
  const time = new Date(timeMs).toISOString();
  return { kind: isChart ? 'chart' : 'channel', satellite, channel, region, title, time, width, height, receivedRatio };
}
