import { fields, fileStart, FileWriter, plainParts, record } from '../../src/products/xrit/file-writer.js';
import { encodeRiceLine } from '../../src/products/xrit/rice.js';
import { lineOf } from './support.js';

const words = (...values) => fields(...values.map((value) => [value, 2]));

export const noaa = (product, packing, subProduct = 0) =>
  record(129, 'NOAA', words(product, subProduct, 0), fields([packing, 1]));

export const structure = (columns, lines, compressed, bits = 8) =>
  record(1, fields([bits, 1], [columns, 2], [lines, 2], [compressed, 1]));

export const navigation = (projection, factor, column, line) =>
  record(2, projection.padEnd(32), fields([factor, 4], [factor, 4], [column, 4], [line, 4]));

export const textFile = (name, bytes, records = []) => plainParts(2, [record(4, name), ...records], Buffer.from(bytes));

/** The files of a picture in Rice-coded segments, each as the data of its packets. */
export function segmentFiles(raster, lines, { id = 1, product = 16, channel = 13, records = () => [] } = {}) {
  const { width, height } = raster;
  const segments = height / lines;
  return Array.from({ length: segments }, (_, n) => [
    fileStart(0, width * lines, [
      structure(width, lines, 1),
      ...(product === 43 ? [] : [record(6, `Channel = ${channel};Region = Full Disk`)]),
      record(128, words(id, n, 0, n * lines, segments, width, height)),
      noaa(product, 1),
      record(131, fields([0xb1, 2], [16, 1], [1, 1])),
      ...records(n),
    ]),
    ...Array.from({ length: lines }, (_, y) => encodeRiceLine(lineOf(raster, n * lines + y), 16)),
  ]);
}

/** Frames that carry these files one after another. */
export function send(files, virtualChannel = 1) {
  const writer = new FileWriter(virtualChannel);
  return [...files.flatMap((parts) => [...writer.send(7, parts)]), ...writer.flush()];
}
