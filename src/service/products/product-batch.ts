import type { Picture, ReceivedFile } from '../../common/pictures.js';
import type { ReceiverEvent } from '../../common/records.js';
import type { ProductSink } from '../../products/product.js';

interface Gathered {
  pictures: Picture[];
  files: ReceivedFile[];
  events: ReceiverEvent[];
}

/** Gathers what a product stage gives. */
export class ProductBatch implements ProductSink {
  private gathered: Gathered = { pictures: [], files: [], events: [] };

  picture(picture: Picture): void {
    this.gathered.pictures.push(picture);
  }

  file(file: ReceivedFile): void {
    this.gathered.files.push(file);
  }

  event(event: ReceiverEvent): void {
    this.gathered.events.push(event);
  }

  take(): Gathered {
    const { gathered } = this;
    this.gathered = { pictures: [], files: [], events: [] };
    return gathered;
  }
}
