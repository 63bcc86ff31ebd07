import { mkdirSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { Archive } from '../../../src/service/archive/archive.js';
import { PassStore } from '../../../src/service/passes/pass-store.js';
import { ProductWriter } from '../../../src/service/products/product-writer.js';
import { listen } from '../../api/daemon.js';
import { scratchFolder } from '../../support/cli.js';

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ name }) => name)
    .sort();

function pictureOf(day, kind = 'channel') {
  const facts = {
    kind,
    satellite: 'goes-19',
    channel: 2,
    region: null,
    title: '<b>',
    time: `2026-01-0${day}T00:00:00.000Z`,
  };
  const raster = { width: 3, height: 2, colours: 1, pixels: Uint8Array.of(0, 1, 2, 253, 254, day) };
  return { facts: { ...facts, width: 3, height: 2, receivedRatio: 1 }, path: `goes/${day}/${kind}`, raster };
}

async function openArchive(directory, keep = undefined) {
  const warnings = [];
  const archive = new Archive({ directory, keep }, (message) => warnings.push(message));
  await archive.open();
  await archive.loaded;
  const writer = new ProductWriter('dish', archive, {
    written: () => undefined,
    warn: (message) => warnings.push(message),
  });
  return {
    archive,
    writer,
    warnings,
    tidy: async () => archive.tidy(await PassStore.open(directory, () => undefined)),
  };
}

it('lists pictures newest first after a restart, and serves their very pixels, thumbnails, and texts as text', async () => {
  const directory = scratchFolder();
  const { writer } = await openArchive(directory);
  for (const picture of [pictureOf(2), pictureOf(3, 'composite'), pictureOf(3), pictureOf(1), pictureOf(1)])
    await writer.addPicture(picture);
  await writer.addFile({ path: 'texts/a.html', bytes: Buffer.from('<script>1</script>'), chart: null });
  await writer.addFile({
    path: 'charts/false.gif',
    bytes: Buffer.from('GIF89a<svg/>\0'),
    chart: pictureOf(1, 'chart').facts,
  });
  rmSync(join(directory, 'pictures/.thumbnails'), { recursive: true });
  writeFileSync(join(directory, 'pictures/goes/2/channel.json'), '{"version": 1, "ki');

  const { archive, warnings } = await openArchive(directory);
  expect(warnings).toEqual([expect.stringContaining('1 picture cannot be listed')]);
  const api = await listen([], {}, { receivers: [], archive });
  const get = (path) => fetch(`http://127.0.0.1:${api.port}${path}`);
  const list = async (query) => (await get(`/api/v1/pictures?${query}`)).json();
  const all = await list('');
  expect(all.map(({ time, kind }) => time[9] + kind)).toEqual(['3composite', '3channel', '1channel', '1channel']);
  expect(all[0]).toMatchObject({ version: 1, receiver: 'dish', title: '<b>' });
  expect(await list(`before=${all[0].id}&limit=2`)).toEqual(all.slice(1, 3));
  expect(await list('before=2026-01-03T00:00Z')).toEqual(all.slice(2));
  expect([await list('receiver=other'), await list('kind=composite')]).toEqual([[], [all[0]]]);
  expect((await get('/api/v1/pictures?before=yesterday')).status).toBe(400);
  expect((await get('/api/v1/pictures/..%2F..%2Fx/picture.png')).status).toBe(404);

  const png = sharp(Buffer.from(await (await get(all[1].url)).arrayBuffer()));
  expect(await png.metadata()).toMatchObject({ format: 'png', channels: 1 });
  expect([...(await png.toColourspace('b-w').raw().toBuffer())]).toEqual([0, 1, 2, 253, 254, 3]);
  expect((await get(all[1].thumbnailUrl)).headers.get('content-type')).toBe('image/jpeg');
  const types = (await (await get('/api/v1/files')).json()).map(async ({ url }) =>
    (await get(url)).headers.get('content-type'),
  );
  expect(await Promise.all(types)).toEqual(['application/octet-stream', 'text/plain; charset=utf-8']);
  await api.close();
});

it('holds what the disk refuses, leaves no part of it, and writes it when the disk takes it again', async () => {
  const directory = scratchFolder();
  const { writer, archive } = await openArchive(directory);
  writeFileSync(join(directory, 'pictures'), '');
  await writer.addPicture(pictureOf(1));
  await writer.addPicture(pictureOf(2));
  expect([writer.error, filesIn(directory)]).toEqual([
    expect.stringContaining('Cannot write pictures to'),
    ['pictures'],
  ]);
  rmSync(join(directory, 'pictures'));
  await writer.retry();
  expect([writer.error, writer.totals, archive.pictures.count]).toEqual([
    null,
    { written: 2, filesWritten: 0, lost: 0 },
    2,
  ]);
});

it.each([
  [undefined, 3],
  [{ days: 2.5 }, 2],
  [{ gigabytes: 1e-6 }, 1],
])('with keep: %j, has %d pictures left, and deletes nothing of anyone else', async (keep, left) => {
  const directory = scratchFolder();
  const { writer } = await openArchive(directory);
  for (const day of [1, 2, 3]) await writer.addPicture(pictureOf(day));
  await writer.addFile({ path: 'texts/ours.txt', bytes: Buffer.from('1'), chart: null });
  mkdirSync(join(directory, 'passes'));
  const foreign = [
    'pictures/goes/1/mine.png',
    'pictures/goes/1/mine.json',
    'files/texts/notes.txt',
    'passes/list.json',
  ];
  for (const path of foreign) writeFileSync(join(directory, path), '{"version": 1}');
  const age = (path, days) => utimesSync(join(directory, path), 0, Date.now() / 1000 - days * 86400);
  for (const day of [1, 2, 3]) age(`pictures/goes/${day}/channel.png`, 4 - day);
  for (const path of [...foreign, `files/.ledgers/${readdirSync(join(directory, 'files/.ledgers'))[0]}`]) age(path, 9);

  const { archive, tidy } = await openArchive(directory, keep);
  await tidy();
  expect((await archive.pictures.list({ limit: 9 })).map(({ record }) => Number(record.time[9]))).toEqual(
    [3, 2, 1].slice(0, left),
  );
  expect(filesIn(directory).filter((name) => /^channel|\.jpg$/.test(name))).toHaveLength(3 * left);
  expect(filesIn(directory).includes('ours.txt')).toBe(keep === undefined);
  for (const path of foreign) expect(readFileSync(join(directory, path), 'utf8')).toBe('{"version": 1}');
  expect(archive.disk.freeBytes).toBeGreaterThan(0);
});
