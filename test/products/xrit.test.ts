import { createHash } from 'node:crypto';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { isLand } from '../../src/products/map/atlas.js';
import { plainParts, record } from '../../src/products/xrit/file-writer.js';
import { FixedGrid } from '../../src/products/xrit/fixed-grid.js';
import { xritFrames } from '../../src/products/xrit/frames.js';
import { XritStage } from '../../src/products/xrit/stage.js';
import { FIXTURES } from '../support/fixtures.js';
import * as support from './support.js';
import { navigation, noaa, segmentFiles, send, structure, textFile } from './xrit-files.js';

const { colourAt, framesOf, greyRaster, harness, hasCoastNear, lineOf, NOW_MS, packetsOf, receive, sameBytes } =
  support;

const scene = (seed, width = 100, height = 40) => greyRaster(width, height, (x, y) => 1 + ((x * seed + y * y) % 250));
const wrongLines = (got, sent) =>
  [...Array(sent.height).keys()].filter((y) => !sameBytes(lineOf(got, y), lineOf(sent, y)));
const without = (frames, index) => framesOf(packetsOf(frames, 0).toSpliced(index, 1), 1, 0);

it.skipIf(!FIXTURES)('gives the full disk, the texts and the chart of the GOES-16 capture', () => {
  const { channels, composites, files, status } = receive(XritStage, support.capturedFrames('goes-16.vcdu'));
  expect(channels.map(({ facts }) => facts)).toMatchObject([
    {
      satellite: 'goes-16',
      channel: 14,
      region: 'Full Disk',
      time: '2019-03-01T19:00:31.000Z',
      width: 5424,
      receivedRatio: 1,
    },
  ]);
  expect(createHash('sha256').update(channels[0].raster.pixels).digest('hex')).toBe(
    '41457668f760ca9b3647e02d91b679f07a9f686f333a29380c1ac559b25bac35',
  );
  expect(files.map(({ path }) => path.slice(-4))).toEqual(['.TXT', '.TXT', '.gif']);
  expect(Buffer.from(files[1].bytes).toString()).toMatch(/^TEST BULLETIN/);
  expect(files[2].bytes).toHaveLength(35_656);
  expect(status).toMatchObject({ files: 3, pictures: 3, damagedPackets: 0, lostPackets: 0, droppedFiles: 0 });

  // At midday, the data themselves step from the cool Pacific to the hot Atacama. The coastline must be on the step.
  for (const y of [3802, 3901, 4000]) {
    const line = lineOf(channels[0].raster, y);
    const fallAt = (x) => line[x - 2] - line[x + 2];
    const step = Array.from({ length: 120 }, (_, n) => 2860 + n).reduce((a, b) => (fallAt(b) > fallAt(a) ? b : a));
    expect(hasCoastNear(composites[0].raster, (step - 1) / 3, (y - 1) / 3, 1)).toBe(true);
  }
});

describe('segments', () => {
  it('make whole pictures when several arrive interleaved and out of order', () => {
    const sent = [1, 2, 3].map((seed) => scene(seed, 900));
    const [first, ...others] = sent.map((raster, n) => send(segmentFiles(raster, 10, { channel: n + 7 }).reverse(), n));
    const frames = [first, ...others].flatMap((list) => list.map((frame, n) => ({ frame, n })));
    const { stage, pictures } = harness(XritStage);
    for (const { frame } of frames.sort((a, b) => a.n - b.n)) stage.push(frame, 0);
    const channels = pictures.filter(({ facts }) => facts.kind === 'channel');
    expect(channels.map(({ facts, raster }) => wrongLines(raster, sent[facts.channel - 7]))).toEqual([[], [], []]);
  });

  it('lose one line to a lost packet, and none to lost headers', () => {
    const frames = send(segmentFiles(scene(3), 8));
    for (let packet = 0; packet < 5 * 9; packet++) {
      const { channels } = receive(XritStage, without(frames, packet));
      const lost = packet % 9 === 0 ? [] : [packet - Math.ceil(packet / 9)];
      expect(channels.map(({ raster }) => wrongLines(raster, scene(3)))).toEqual([lost]);
    }
  });

  it("never take another picture's lines for their own", () => {
    const [one, other] = [1, 2].map((id) => segmentFiles(scene(id), 8, { id }));
    const alternating = one.flatMap((file, n) => [file, other[n]]);
    const { channels } = receive(XritStage, without(send(alternating), 7 * 9));
    expect(channels.map(({ raster }, n) => wrongLines(raster, scene(n + 1)).length)).toEqual([0, 8]);
  });

  it('lose one line to a bad CRC, and one to a bad Rice code', () => {
    const files = segmentFiles(scene(3), 20);
    files[1][3] = files[1][3].subarray(0, 5);
    const packets = packetsOf(send(files), 0);
    packets[5].data[2] ^= 1;
    const { channels, status } = receive(XritStage, framesOf(packets, 1, 0));
    expect(wrongLines(channels[0].raster, scene(3))).toEqual([4, 22]);
    expect(channels[0].facts.receivedRatio).toBe(38 / 40);
    expect(status).toMatchObject({ damagedPackets: 1, damagedLines: 1 });
  });

  it('are previewed, and delivered in the end if the last never comes', () => {
    const { stage, pictures } = harness(XritStage);
    for (const frame of send(segmentFiles(scene(3), 10).slice(0, 3))) stage.push(frame, 50);
    stage.advance(340);
    const { raster } = stage.preview(50);
    expect(raster).toEqual(greyRaster(50, 20, (x, y) => (y < 15 ? scene(3).pixels[200 * y + 2 * x] : 0)));
    expect(pictures).toEqual([]);
    stage.advance(360);
    expect(pictures.map(({ facts }) => [facts.kind, facts.receivedRatio])).toEqual([
      ['channel', 0.75],
      ['composite', 0.75],
    ]);
    expect(stage.preview(50)).toBeNull();
  });
});

describe('other pictures', () => {
  it('tells the two mesoscale sectors apart', () => {
    const files = [1, 2].flatMap((sector) =>
      segmentFiles(scene(sector), 40, {
        product: 19,
        records: () => [record(4, `OR_ABI-L2-CMIPM${sector}-M6C13_G19.lrit`)],
      }),
    );
    expect(receive(XritStage, send(files)).channels.map(({ path }) => path)).toEqual(
      [1, 2].map((n) => `goes-19/mesoscale-${n}/2026-03-01/goes-19_mesoscale-${n}_20260301T120000Z_channel-13`),
    );
  });

  it.each([
    ['each segment', 50],
    ['the whole picture', 0],
  ])('maps Himawari with lines counted in %s', (_, linesPerSegment) => {
    const records = (n) => [
      record(4, `IMG_DK01IR1_202602141800_00${n + 1}.lrit`),
      navigation('GEOS(140.7)', 750_000, 100, 100 - n * linesPerSegment),
    ];
    const files = segmentFiles(
      greyRaster(200, 200, () => 80),
      50,
      { product: 43, records },
    );
    const { facts, raster } = receive(XritStage, send(files.slice(1))).composites[0];
    expect(facts).toMatchObject({ satellite: 'himawari', channel: 13, time: '2026-02-14T18:00:00.000Z' });
    // The middle of Australia, the Pacific, and space.
    const [land, sea, space] = [
      [88, 146],
      [150, 100],
      [2, 197],
    ].map(([x, y]) => colourAt(raster, x, y));
    expect([land[1] > land[2], sea[2] > sea[1], space]).toEqual([true, true, [0, 0, 0]]);
  });

  it('keeps the rest of an uncompressed picture in place when a packet is lost', () => {
    const sent = scene(5, 1000, 30);
    const frames = send([plainParts(0, [structure(1000, 30, 0), noaa(16, 0)], sent.pixels)]);
    for (const packet of [1, 2]) {
      const { pixels } = receive(XritStage, without(frames, packet)).channels[0].raster;
      expect(pixels.filter((level, n) => level !== sent.pixels[n])).toEqual(new Uint8Array(8190));
    }
  });

  it('gives a chart of one bit a pixel as black and white', () => {
    const file = plainParts(0, [structure(4, 2, 0, 1), record(4, 'surface.lrit'), noaa(6, 0)], Uint8Array.of(0xa3));
    const [{ facts, path, raster }, ...others] = receive(XritStage, send([file])).pictures;
    expect([facts.kind, path, others]).toEqual(['chart', 'charts/2026-03-01/surface', []]);
    expect([...raster.pixels]).toEqual([255, 0, 255, 0, 0, 0, 255, 255]);
  });

  it('unpacks the texts and charts of a ZIP', () => {
    const zip = zipSync({ 'A.TXT': Buffer.from('rain'), 'B.JPG': Uint8Array.of(255, 216, 255, 224) });
    const { files } = receive(XritStage, send([textFile('both.zip', zip)]));
    expect(files.map(({ path, chart, bytes }) => [path, chart?.kind, bytes.length])).toEqual([
      ['texts/2026-03-01/A.TXT', undefined, 4],
      ['charts/2026-03-01/B.JPG', 'chart', 4],
    ]);
  });
});

describe('the map', () => {
  it("has the fixed grid of the worked example in GOES-R's Product Definition and Users' Guide", () => {
    const perRadian = Math.PI / 180;
    const grid = new FixedGrid({
      longitude: -75,
      columnsPerDegree: perRadian,
      linesPerDegree: perRadian,
      centreColumn: 0,
      centreLine: 0,
    });
    const close = (value, digits) => expect.closeTo(value, digits);
    expect(grid.project(33.846162, -84.690932)).toEqual([close(-0.024052, 6), close(-0.09534, 6)]);
    expect(grid.locate(-0.024052, -0.09534)).toEqual({
      latitude: close(33.846162, 4),
      longitude: close(-84.690932, 4),
    });
    expect([grid.project(0, 105), grid.locate(0.16, 0)]).toEqual([null, null]);
  });

  it.each([
    ['the Sahara', 23, 10, true],
    ['Chukotka, past the date line', 67, 183, true],
    ['Antarctica', -80, 60, true],
    ['the Pacific on the date line', 0, 180, false],
    ['the Southern Ocean', -58, -68, false],
    ['the Black Sea', 43, 34, false],
  ])('knows whether %s is land', (_, latitude, longitude, land) => expect(isLand(latitude, longitude)).toBe(land));
});

describe('the transmitter', () => {
  it('sends pictures of any size exactly', () => {
    const pictures = [scene(1, 33, 700), scene(2, 1, 1)];
    const { channels } = receive(XritStage, xritFrames({ pictures, startMs: NOW_MS, seed: 1 }));
    expect(channels.map(({ raster }, n) => sameBytes(raster.pixels, pictures[n].pixels))).toEqual([true, true]);
    expect(new Set(channels.map(({ path }) => path)).size).toBe(2);
  });

  it('refuses a picture that no receiver would take', () => {
    expect(() => xritFrames({ pictures: [scene(1, 13_000, 1)], startMs: NOW_MS, seed: 1 })).toThrow(/Scale it down/);
  });

  it('invents a text and a disk a minute, and says so', () => {
    const { files, channels } = receive(
      XritStage,
      support.take(xritFrames({ pictures: [], startMs: NOW_MS, seed: 1 }), 340),
    );
    expect(Buffer.from(files[0].bytes).toString()).toMatch(/^SIMULATED/);
    expect(channels[0].facts).toMatchObject({ satellite: 'simulated', receivedRatio: expect.closeTo(0.1, 1.5) });
  });
});
