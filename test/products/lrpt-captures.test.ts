import sharp from 'sharp';
import { beforeAll, describe, expect, it } from 'vitest';
import { groundKmOf, LINE_KM, Swath } from '../../src/products/lrpt/geolocation.js';
import { decodeStrip } from '../../src/products/lrpt/jpeg.js';
import { LrptStage } from '../../src/products/lrpt/stage.js';
import { fitCoasts } from '../../src/products/map/coast-fit.js';
import { projectCoasts } from '../../src/products/map/coast-overlay.js';
import { capture, FIXTURES } from '../support/fixtures.js';
import { capturedFrames, colourAt, hasCoastNear, orbitOf, packetsOf, receive } from './support.js';

const START = '2026-02-14T18:37:46.262Z';
const LANDMARKS = [
  ['the tip of Sinai', 27.73, 34.25, 351, 783],
  ['Suez', 29.94, 32.56, 612, 888],
  ['Aqaba', 29.53, 34.98, 528, 672],
];

const packetCounts = (channels) =>
  channels.map(({ facts }) => [facts.channel, Math.round((facts.receivedRatio * 14 * facts.height) / 8)]);

describe.skipIf(!FIXTURES)('a night pass of Meteor-M2-3', () => {
  let got, locate;
  const swathAt = (lateMs) => Swath.of((timeMs) => locate('', timeMs), Date.parse(START) + lateMs, 1208);
  beforeAll(() => {
    locate = orbitOf(capture('weather/meteor-m2-3.tle').toString());
    got = receive(LrptStage, capturedFrames('meteor-m2-3.cadu'), locate);
  });

  it('starts with the known packet', () => {
    const [{ apid, count, data }] = packetsOf(capturedFrames('meteor-m2-3.cadu').slice(0, 2), 2);
    expect([apid, count, data[8], data[13]]).toEqual([67, 8642, 28, 100]);
    expect([...decodeStrip(data.subarray(14), 100).subarray(0, 8)]).toEqual([79, 76, 76, 73, 75, 75, 75, 77]);
  });

  it('is one set of pictures, in spite of its fade', () => {
    expect(packetCounts(got.channels)).toEqual([
      [1, 1573],
      [2, 1555],
      [4, 1579],
    ]);
    for (const { facts } of got.pictures)
      expect(facts).toMatchObject({ satellite: 'meteor-m2-3', time: START, height: 151 * 8 });
    expect(got.status).toMatchObject({ satellite: 'meteor-m2-3', pictures: 4, damagedPackets: 0 });
    expect(got.channels[2].path).toBe('meteor-m2-3/2026-02-14/meteor-m2-3_20260214T183746Z_channel-4');
  });

  // SatDump also draws 23 packets that a lost frame cut short, finished with the bytes of whichever frame came next.
  it.each([
    [1, 8, 4],
    [2, 8, 13],
    [4, 0, 6],
  ])("has SatDump's channel %d within 2 levels", async (channel, firstLine, spliced) => {
    const png = capture(`weather/meteor-m2-3-expected/channel-${channel}.png`);
    const theirs = await sharp(png).extractChannel(0).raw().toBuffer();
    const ours = got.channels.find(({ facts }) => facts.channel === channel).raster.pixels.subarray(1568 * firstLine);
    const onlyTheirs = new Set();
    let worst = 0;
    for (let n = 0; n < theirs.length; n++) {
      if (theirs[n] === 0) continue;
      if (ours[n] > 0 || theirs[n] <= 2) worst = Math.max(worst, Math.abs(theirs[n] - ours[n]));
      else onlyTheirs.add(14 * Math.floor(n / 1568 / 8) + Math.floor((n % 1568) / 112));
    }
    expect(worst).toBeLessThanOrEqual(2);
    expect(onlyTheirs.size).toBe(spliced);
  });

  it.each(LANDMARKS)('has %s where the orbit puts it, and a coastline on it', (_, latitude, longitude, line, pixel) => {
    const found = swathAt(0).find(latitude, longitude);
    expect(Math.hypot(found.line - line, found.pixel - pixel)).toBeLessThan(15);
    // The pass is northbound, so the composite is turned.
    const { raster } = got.composites[0];
    expect(hasCoastNear(raster, raster.width / 2 - groundKmOf(pixel) / LINE_KM, raster.height - 1 - line, 4)).toBe(
      true,
    );
  });

  it('is thermal, north up, with the warm Red Sea darker than Sinai', () => {
    const { facts, raster } = got.composites[0];
    expect(facts.channel).toBe(4);
    expect(colourAt(raster, 1450, 1050)[1]).toBeLessThan(40);
    expect(colourAt(raster, 1380, 680)[1]).toBeGreaterThan(140);
  });

  it('mends a clock that is two seconds out, and does not move a map of the wrong place', () => {
    const { raster } = got.channels[2];
    const [right, late, wrong] = [0, 2000, 60_000].map((lateMs) => {
      const swath = swathAt(lateMs);
      const project = (latitude, longitude) => {
        const found = swath.find(latitude, longitude);
        return found && [found.pixel, found.line];
      };
      return fitCoasts(raster, projectCoasts('50m', project, raster));
    });
    expect(Math.abs(late[1] - right[1] - (2 * 8) / 1.231)).toBeLessThan(2);
    expect(wrong).toEqual([0, 0]);
  });
});

it.skipIf(!FIXTURES)("shows Meteor-M2's day pass in colour, and takes its clock for Moscow's", () => {
  const { channels, composites } = receive(LrptStage, capturedFrames('meteor-m2-day.vcdu'));
  expect(packetCounts(channels)).toEqual([
    [1, 318],
    [2, 331],
    [5, 336],
  ]);
  // The packets say 23:25:11.064.
  const time = '2026-03-01T20:25:11.064Z';
  expect(composites[0].facts).toMatchObject({ satellite: 'meteor-m2', title: 'Meteor-M2, colour', height: 200, time });
});
