import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { documentsOf } from '../../src/products/xrit/documents.js';
import { fields, fileStart, FileWriter, plainParts, record, timeRecord } from '../../src/products/xrit/file-writer.js';
import { crc16 } from '../../src/products/xrit/format.js';
import { XritStage } from '../../src/products/xrit/stage.js';
import { DAMAGE, damaged, framesOf, greyRaster, harness, NOW_MS, receive, sameBytes } from './support.js';
import { navigation, noaa, segmentFiles, send, structure, textFile } from './xrit-files.js';

const GOOD_TEXT = textFile('good.txt', 'fine');
const SCENE = greyRaster(40, 20, (x, y) => 1 + x + y);
const SAFE_PATH = /^(\w[\w.-]*\/)+\w[\w.-]*$/;

function checked(apid, flags, count, part) {
  return { apid, flags, count, data: Buffer.concat([part, fields([crc16(part), 2])]) };
}

/** 20 MB of zeros, in a ZIP that says they are ten bytes. */
function lyingZip() {
  const zip = Buffer.from(zipSync({ 'a.txt': new Uint8Array(20e6) }, { level: 1 }));
  zip.writeUInt32LE(10, 22);
  return zip;
}

describe('a file from the air', () => {
  it.each([
    ['../../../etc/cron.d/job', 'etc_cron.d_job.txt'],
    ['/abs\0\x1b[31m\n.TXT', 'abs_31m_.TXT'],
    ['page.html', 'page.html.txt'],
    ['picture.png', 'picture.png.txt'],
  ])('named %j stays in its folder as text, zipped or not', (name, safe) => {
    const script = Buffer.from('<script>alert(1)</script>');
    const { files } = receive(
      XritStage,
      send([textFile(name, script), textFile('a.zip', zipSync({ [name]: script }))]),
    );
    expect(files.map(({ path, chart }) => [path, chart])).toEqual(Array(2).fill([`texts/2026-03-01/${safe}`, null]));
  });

  it.each([
    ['a huge picture', () => [fileStart(0, 1, [structure(65_535, 65_535, 0)])], /picture is too large/],
    ['a huge file', () => [fileStart(2, 2 ** 40, [])], /it is too large/],
    ['huge headers', () => [Buffer.from(fileStart(2, 1, [])).fill(255, 14, 18)], /headers are too long/],
    ['a record of no length', () => [fileStart(2, 1, [Uint8Array.of(4, 0, 0)])], /headers are damaged/],
    ['ten bits a pixel', () => [fileStart(0, 1, [structure(8, 8, 0, 10)])], /unknown way/],
    ['a ZIP bomb', () => textFile('a.zip', lyingZip()), /unpacks to too much/],
    ['a ZIP of 500 files', () => textFile('a.zip', zipSync({ ...Array(500).fill(Uint8Array.of(1)) })), /too much/],
    ['half a ZIP', () => textFile('a.zip', zipSync({ a: SCENE.pixels }).subarray(0, 50)), /ZIP is damaged/],
  ])('with %s is refused, counted, and costs no other', (_, file, message) => {
    const { files, pictures, events, status } = receive(XritStage, send([file(), GOOD_TEXT]));
    expect([files.length, pictures.length, status.refusedFiles]).toEqual([1, 0, 1]);
    expect(events).toMatchObject([{ level: 'warn', message: expect.stringMatching(message) }]);
  });

  it('is counted and called so if it is encrypted', () => {
    const keyed = (key) => textFile('a.txt', 'text', [record(7, fields([key, 4]))]);
    const { files, events, status } = receive(XritStage, send([keyed(9), keyed(0), keyed(9)]));
    expect([files.length, status.encryptedFiles]).toEqual([1, 2]);
    expect(events).toMatchObject([{ type: 'encrypted' }]);
  });

  it('is dropped if it has a hole, or grows past the limit whatever it claimed', () => {
    const start = fileStart(2, 5, []);
    const holed = [checked(1, 1, 0, start), checked(1, 2, 2, SCENE.pixels)];
    const filler = checked(2, 0, 0, new Uint8Array(65_000));
    const endless = Array.from({ length: 250 }, (_, n) => ({ ...filler, count: n + 1, flags: n === 249 ? 2 : 0 }));
    const { files, status } = receive(XritStage, framesOf([...holed, checked(2, 1, 0, start), ...endless], 1, 0));
    expect([files.length, status.droppedFiles]).toEqual([0, 2]);
  });

  it('may have headers that span packets', () => {
    const file = plainParts(2, [record(130, 'x'.repeat(20_000)), record(4, 'long.txt')], Buffer.from('end'));
    expect(receive(XritStage, send([file])).files).toMatchObject([{ bytes: Uint8Array.from(Buffer.from('end')) }]);
  });
});

describe('thousands of files that never finish', () => {
  it('are dropped down to the limit, and the rest in time', () => {
    const starts = Array.from({ length: 2000 }, (_, apid) => checked(apid, 1, 0, fileStart(2, 1e6, [])));
    const { stage, files } = harness(XritStage);
    for (const frame of [...framesOf(starts, 1, 0), ...framesOf(starts, 2, 0), ...send([GOOD_TEXT], 3)])
      stage.push(frame, 0);
    expect([files.length, stage.status().droppedFiles]).toEqual([1, 4000 - 256]);
    stage.advance(121);
    expect(stage.status().droppedFiles).toBe(4000);
  });

  it('do not push out a picture that is under way', () => {
    const [top, bottom] = segmentFiles(SCENE, 10, { id: 9999 });
    const tall = greyRaster(8, 100, () => 1);
    const [junk] = segmentFiles(tall, 50, { id: 0xabcd });
    const idAt = Buffer.from(junk[0]).indexOf('abcd', 'hex');
    const writer = new FileWriter(1);
    const { stage, pictures } = harness(XritStage);
    const push = (parts) => [...writer.send(1, parts), ...writer.flush()].forEach((frame) => stage.push(frame, 0));
    push(top);
    for (let id = 0; id < 2000; id++) push([junk[0].with(idAt, id >> 8).with(idAt + 1, id), junk[1]]);
    push(bottom);
    expect(pictures.map(({ facts }) => facts.kind)).toEqual(['channel', 'composite']);
    expect(sameBytes(pictures[0].raster.pixels, SCENE.pixels)).toBe(true);
    expect(stage.status().droppedPictures).toBe(2000 - 63);
  });
});

it('gives up pictures, with what they have, rather than hold more than its limit', () => {
  // Eight uncompressed pictures of 12 MB. Four may be of any size, and 40 MB holds three more.
  const { stage, pictures } = harness(XritStage);
  const start = fileStart(0, 12e6, [structure(4000, 3000, 0), noaa(6, 0)]);
  const strip = checked(0, 0, 0, new Uint8Array(60_000).fill(7));
  const writer = new FileWriter(1);
  for (let count = 0; count <= 200; count++) {
    for (let apid = 0; apid < 8; apid++) {
      const packet = count === 0 ? checked(apid, 1, 0, start) : { ...strip, apid, count };
      for (const frame of writer.write(packet)) stage.push(frame, 0);
    }
  }
  expect(stage.status().droppedPictures).toBe(1);
  expect(pictures.map(({ facts }) => facts.receivedRatio)).toEqual([expect.closeTo(10 / 12, 1)]);
});

describe('damage that passes the CRC', () => {
  it('in headers gives no crash, no unsafe path and no false size', () => {
    const records = () => [
      record(4, 'OR_ABI-L2-CMIPM1-M6.lrit'),
      timeRecord(NOW_MS),
      navigation('geos(-75.0)', 9e7, 20, 10),
    ];
    const [[start, ...lines], bottom] = segmentFiles(SCENE, 10, { records });
    const property = fc.property(DAMAGE, (damage) => {
      const { pictures, files } = receive(XritStage, send([[damaged(start, damage), ...lines], bottom, GOOD_TEXT]));
      expect(files.at(-1).path).toMatch(/good.txt$/);
      for (const { path } of [...pictures, ...files]) expect(path).toMatch(SAFE_PATH);
      for (const { facts, raster } of pictures) {
        expect(raster.pixels.length).toBe(facts.width * facts.height * raster.colours);
        expect(facts.title).not.toMatch(/\p{Cc}/u);
        expect(facts.receivedRatio).toBeLessThanOrEqual(1);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it('in a ZIP gives a reason or safe files', () => {
    const zip = zipSync({ 'a.txt': SCENE.pixels, 'b.txt': Buffer.from('short') });
    const property = fc.property(DAMAGE, (damage) => {
      const got = documentsOf('a.zip', damaged(zip, damage), NOW_MS);
      if (typeof got === 'string') expect(got).toMatch(/ZIP/);
      else for (const { path } of got) expect(path).toMatch(SAFE_PATH);
    });
    fc.assert(property, { seed: 2, numRuns: 500 });
  });
});
