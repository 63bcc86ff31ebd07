// What a station would have stored in earlier runs.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import { FileArchive } from '../../src/service/archive/file-archive.js';
import { idOfPath } from '../../src/service/archive/kept-item.js';
import { PictureArchive } from '../../src/service/archive/picture-archive.js';

export const plainPng = (width, height, background = '#3a7') =>
  sharp({ create: { width, height, channels: 3, background } })
    .png()
    .toBuffer();

/** Resolves with their ids. */
export async function storePictures(directory, png, changes) {
  const archive = new PictureArchive(join(directory, 'pictures'));
  const { width, height } = await sharp(png).metadata();
  const usual = {
    version: 1,
    receiver: 'main',
    kind: 'composite',
    satellite: 'meteor-m2-3',
    channel: null,
    region: null,
  };
  const ids = [];
  for (const change of changes) {
    const record = { ...usual, width, height, receivedRatio: 1, ...change };
    ids.push(idOfPath(await archive.write({ record, path: 'stored/picture', png, thumbnail: null })));
  }
  return ids;
}

export const storeText = (directory, name, text) =>
  new FileArchive(join(directory, 'files')).write('main', `texts/${name}`, Buffer.from(text));

/** `points` are [azimuth, elevation, Es/N0]. */
export function storePass(directory, { points, ...fields }) {
  const { rise, receiver } = fields;
  const after = (minutes) => new Date(Date.parse(rise) + 60_000 * minutes).toISOString();
  const id = `${rise.replaceAll(':', '')}_${receiver}`;
  const record = {
    ...{ version: 1, id, satellite: 'meteor-m2-3', norad: 57166, peak: after(6), set: after(12), pictures: [] },
    peakElevation: Math.max(...points.map(([, elevation]) => elevation)),
    peakEsn0Db: fields.frames > 0 ? Math.max(...points.map(([, , esn0Db]) => esn0Db)) : null,
    points: points.map(([azimuth, elevation, esn0Db]) => ({ time: rise, azimuth, elevation, esn0Db })),
    ...fields,
  };
  const path = join(directory, 'passes', receiver, rise.slice(0, 7), `${id}.json`);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, JSON.stringify(record));
}
