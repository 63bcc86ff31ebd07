// Picture files, by sharp, which works in threads of its own. It is loaded on the main thread, as its makers advise.
import { readFile } from 'node:fs/promises';
import type Sharp from 'sharp';
import { describeFileError, messageOf, UsageError } from '../../common/errors.js';
import type { Raster } from '../../common/pictures.js';
import { printable } from '../../common/text.js';

const THUMBNAIL_PIXELS = 400;
/** Higher levels take several times as long, and gain little on noisy pictures. */
const PNG_OPTIONS = { compressionLevel: 2, adaptiveFiltering: true };
/** A file from the air may claim any size. */
const MOST_CHART_PIXELS = 25e6;

let loading: Promise<typeof Sharp> | undefined;

export function loadCodec(): Promise<typeof Sharp> {
  return (loading ??= import('sharp').then(({ default: sharp }) => {
    sharp.cache(false);
    sharp.concurrency(1);
    // Nothing but these is ever opened, whatever a file from the air turns out to be.
    sharp.block({ operation: ['VipsForeignLoad'] });
    sharp.unblock({ operation: ['Png', 'Jpeg', 'Nsgif'].map((format) => `VipsForeignLoad${format}`) });
    return sharp;
  }));
}

async function imageOf({ width, height, colours, pixels }: Raster): Promise<ReturnType<typeof Sharp>> {
  const image = (await loadCodec())(pixels, { raw: { width, height, channels: colours } });
  return colours === 1 ? image.toColourspace('b-w') : image;
}

export async function encodePng(raster: Raster): Promise<Buffer> {
  return (await imageOf(raster)).png(PNG_OPTIONS).toBuffer();
}

/** Takes no memory for the whole PNG, which glibc would keep afterwards, for each of sharp's threads. */
export async function writePng(raster: Raster, path: string): Promise<void> {
  await (await imageOf(raster)).png(PNG_OPTIONS).toFile(path);
}

/** A JPEG, from a raster or from the path of a picture. */
export async function encodeThumbnail(picture: Raster | string): Promise<Buffer> {
  const image = typeof picture === 'string' ? (await loadCodec())(picture) : await imageOf(picture);
  return image
    .resize(THUMBNAIL_PIXELS, THUMBNAIL_PIXELS, { fit: 'inside', withoutEnlargement: true })
    .jpeg()
    .toBuffer();
}

/** Rejects for anything but a sound PNG, JPEG or GIF. A grey one stays grey. */
export async function decodeRaster(bytes: Uint8Array, mostPixels = MOST_CHART_PIXELS): Promise<Raster> {
  const image = (await loadCodec())(bytes, { limitInputPixels: mostPixels });
  const colours = (await image.metadata()).channels < 3 ? 1 : 3;
  const flat = image.flatten({ background: 'white' }).toColourspace(colours === 1 ? 'b-w' : 'srgb');
  const { data, info } = await flat.raw({ depth: 'uchar' }).toBuffer({ resolveWithObject: true });
  return { width: info.width, height: info.height, colours, pixels: data };
}

export async function readRaster(path: string): Promise<Raster> {
  const bytes = await readFile(path).catch((error: unknown) => {
    throw new UsageError(describeFileError('read', path, error));
  });
  return decodeRaster(bytes, 4 * MOST_CHART_PIXELS).catch((error: unknown) => {
    const cause = printable(messageOf(error).split('\n')[0]);
    throw new UsageError(`${path} cannot be read as a picture (${cause}). Give a PNG of up to 100 megapixels.`);
  });
}
