import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random } from '../../src/pipeline/transmit/random.js';
import { readTimeMs, writeTimeMs } from '../../src/products/lrpt/format.js';
import { lrptFrames } from '../../src/products/lrpt/frames.js';
import { fillGaps } from '../../src/products/lrpt/gaps.js';
import { AC_TABLE, quantiserStep, ZIGZAG } from '../../src/products/lrpt/jpeg-tables.js';
import { decodeStrip, encodeStrip, transformStrip } from '../../src/products/lrpt/jpeg.js';
import { LrptStage } from '../../src/products/lrpt/stage.js';
import * as support from './support.js';

const { colourAt, DAMAGE, damaged, greyRaster, harness, NOW_MS, receive, sameBytes } = support;
const ROW_MS = 1231.14;

const flatStrip = (level) => encodeStrip(transformStrip(new Uint8Array(896).fill(level)), 100);

/** The packets of some rows, with each channel flat at its level. */
function rows(from, count, { id = 3, levels = { 4: 90 } } = {}) {
  const packets = [];
  for (let row = from; row < from + count; row++) {
    const add = (apid, bytes) => {
      const data = Uint8Array.of(...Array(8).fill(0), ...bytes);
      writeTimeMs(data, NOW_MS + row * ROW_MS);
      packets.push({ apid, flags: 3, count: packets.length, data });
    };
    for (const [channel, level] of Object.entries(levels)) {
      const blocks = flatStrip(level);
      for (let place = 0; place < 14; place++) add(63 + Number(channel), [14 * place, 0, 0, 255, 240, 100, ...blocks]);
    }
    add(70, [...Array(12).fill(0), id << 4]);
  }
  return packets;
}

const framesOf = (packets) => support.framesOf(packets, 5, 2);
const passesOf = (packets) =>
  receive(LrptStage, framesOf(packets)).channels.map(({ facts }) => [facts.satellite, facts.height / 8]);

describe('JPEG strips', () => {
  it("use T.81's tables", () => {
    expect([...ZIGZAG.subarray(0, 10), ZIGZAG[62]]).toEqual([0, 1, 8, 16, 9, 2, 3, 10, 17, 24, 62]);
    const codeOf = (symbol) => AC_TABLE.codes[symbol].toString(2).padStart(AC_TABLE.lengths[symbol], '0');
    expect([0x00, 0xf0, 0x09, 0xfa].map(codeOf)).toEqual([
      '1010',
      '11111111001',
      '1111111110000010',
      '1111111111111110',
    ]);
    expect([100, 80, 50, 25, 20].map((quality) => quantiserStep(0, quality))).toEqual([1, 6, 16, 32, 26]);
  });

  it('come back within two levels at the best quality, even from noise', () => {
    const strip = new Random(1).bytes(896);
    const decoded = decodeStrip(encodeStrip(transformStrip(strip), 100), 100);
    expect(Math.max(...strip.map((level, n) => Math.abs(level - decoded[n])))).toBeLessThanOrEqual(2);
  });

  it('are refused when cut short, and are whole or refused when damaged', () => {
    const coded = encodeStrip(transformStrip(new Random(2).bytes(896)), 60);
    const property = fc.property(DAMAGE, fc.nat(255), fc.nat(coded.length - 1), (damage, quality, length) => {
      expect(decodeStrip(coded.subarray(0, length), quality)).toBeNull();
      expect([undefined, 896]).toContain(decodeStrip(damaged(coded, damage), quality)?.length);
    });
    fc.assert(property, { seed: 3, numRuns: 300 });
  });
});

describe('a pass', () => {
  it.each([
    ['a fade of a minute', [...rows(0, 3), ...rows(52, 3)], [['meteor-m2-3', 55]]],
    [
      'a jump of an hour',
      [...rows(0, 3), ...rows(3000, 2)],
      [
        ['meteor-m2-3', 3],
        ['meteor-m2-3', 2],
      ],
    ],
    [
      'a step back',
      [...rows(0, 4), ...rows(0, 2)],
      [
        ['meteor-m2-3', 4],
        ['meteor-m2-3', 2],
      ],
    ],
    [
      'another satellite',
      [...rows(0, 3), ...rows(20, 4, { id: 4 })],
      [
        ['meteor-m2-3', 3],
        ['meteor-m2-4', 4],
      ],
    ],
    ['one wrong name', [...rows(0, 2), ...rows(2, 1, { id: 4 }), ...rows(3, 2)], [['meteor-m2-3', 5]]],
  ])('is cut or not by %s', (_, packets, passes) => expect(passesOf(packets)).toEqual(passes));

  it('is cut at a thousand rows', () => {
    const packets = [0, 150, 300, 450, 600, 750, 900, 1000].flatMap((row) => rows(row, 1));
    expect(passesOf(packets).map(([, count]) => count)).toEqual([901, 1]);
  });

  it('grows in the preview, and is delivered after a long silence', () => {
    const { stage, pictures } = harness(LrptStage);
    expect(stage.preview(700)).toBeNull();
    for (const frame of framesOf(rows(0, 4))) stage.push(frame, 1000);
    stage.advance(1190);
    expect(stage.preview(700)).toMatchObject({
      facts: { satellite: 'meteor-m2-3', width: 1568, height: 32 },
      raster: { width: 693, height: 8 },
    });
    expect([pictures.length, stage.status().rows]).toEqual([0, 4]);
    stage.advance(1210);
    expect([pictures.length, stage.preview(700)]).toEqual([2, null]);
  });

  it("runs on through Moscow's midnight when the satellite sends no day", () => {
    const data = new Uint8Array(8);
    new DataView(data.buffer).setUint32(2, 500);
    expect(readTimeMs(data, Date.parse('2020-05-01T20:59:59Z'))).toBe(Date.parse('2020-05-01T21:00:00.500Z'));
  });

  it('counts lost packets and encrypted frames', () => {
    const frames = framesOf(rows(0, 3).toSpliced(20, 2));
    const { status, channels } = receive(LrptStage, [...frames, frames[0].with(6, 255)]);
    expect(status).toMatchObject({ lostPackets: 2, encryptedFrames: 1 });
    expect(channels[0].facts.receivedRatio).toBe(40 / 42);
  });

  it('loses no more than a packet whose time or blocks are damaged', () => {
    const sent = rows(0, 3);
    const property = fc.property(fc.integer({ min: 2, max: 40 }), DAMAGE, (index, damage) => {
      // With another place, it would be a sound packet that covers its neighbour.
      const data = damaged(sent[index].data, damage).with(8, sent[index].data[8]);
      const { channels } = receive(LrptStage, framesOf(sent.with(index, { ...sent[index], data })));
      expect(channels.map(({ facts }) => facts.height)).toEqual([24]);
      const { pixels } = channels[0].raster;
      expect(pixels.reduce((wrong, level) => wrong + (level === 90 ? 0 : 1), 0)).toBeLessThanOrEqual(896);
    });
    fc.assert(property, { seed: 4, numRuns: 60 });
  });
});

describe('the composite', () => {
  const compositeOf = (packets) => receive(LrptStage, framesOf(packets)).composites[0];

  it('is thermal in the dark, with cold as white', () => {
    const night = (thermal) => ({ levels: { 1: 12, 2: 12, 4: thermal } });
    const { facts, raster } = compositeOf([...rows(0, 1, night(30)), ...rows(1, 1, night(120))]);
    expect(facts.title).toBe('Meteor-M2-3, thermal');
    expect(Math.min(...colourAt(raster, 99, 4))).toBeGreaterThan(200);
    expect(Math.max(...colourAt(raster, 99, 12))).toBeLessThan(80);
  });

  it('has green plants and blue water by day, and clouds beyond the terminator', () => {
    const scenes = [
      [40, 110, 150],
      [35, 22, 150],
      [200, 200, 40],
      [12, 12, 40],
    ];
    const { raster } = compositeOf(scenes.flatMap(([a, b, c], row) => rows(row, 1, { levels: { 1: a, 2: b, 5: c } })));
    const [plants, water, cloud, nightCloud] = scenes.map((_, row) => colourAt(raster, 99, 8 * row + 4));
    expect([plants, water].map((colour) => colour.indexOf(Math.max(...colour)))).toEqual([1, 2]);
    expect(Math.min(...cloud)).toBeGreaterThan(230);
    expect(Math.min(...nightCloud)).toBeGreaterThan(100);
  });

  it('takes the detail of a gap from another channel, bridges a small one, and leaves a long one', () => {
    const texture = (x, y) => 100 + Math.round(40 * Math.sin(x / 5) * Math.cos(y / 3));
    const isLostInBoth = (y) => (y >= 40 && y < 48) || (y >= 64 && y < 104);
    const guide = greyRaster(1568, 112, (x, y) => (isLostInBoth(y) ? 0 : texture(x, y)));
    const plane = greyRaster(1568, 112, (x, y) => (isLostInBoth(y) || y >> 3 === 2 ? 0 : texture(x, y) + 30));
    fillGaps([plane, guide]);
    const levelAt = (y) => plane.pixels[y * 1568 + 700];
    expect(levelAt(19)).toBe(texture(700, 19) + 30);
    expect(Math.abs(levelAt(44) - 130)).toBeLessThan(40);
    expect(levelAt(80)).toBe(0);
  });
});

describe('the transmitter', () => {
  it('sends any picture at the pace of a real pass, with red, green and blue as channels 3, 2 and 1', () => {
    const pixels = Uint8Array.from({ length: 3 * 784 * 40 }, (_, n) => [200, 120, Math.floor(n / 3 / 784) * 5][n % 3]);
    const frames = [
      ...lrptFrames({ pictures: [{ width: 784, height: 40, colours: 3, pixels }], startMs: NOW_MS, seed: 1 }),
    ];
    expect(Math.abs(frames.length - 8 - 10 * 1.231 * 8.789)).toBeLessThan(2);
    const { channels } = receive(LrptStage, frames);
    expect(channels.map(({ raster }) => raster.pixels[1568 * 60 + 9])).toEqual([150, 120, 200]);
    expect(channels[0].facts).toMatchObject({
      satellite: 'simulated',
      height: 80,
      receivedRatio: 1,
      time: '2026-03-01T12:00:00.000Z',
    });
  });

  it('makes a pass of each picture', () => {
    const pictures = [8, 16].map((height) => greyRaster(1568, height, (x) => x >> 3));
    const { composites } = receive(LrptStage, lrptFrames({ pictures, startMs: NOW_MS, seed: 1 }));
    expect(composites.map(({ facts }) => facts.height)).toEqual([8, 16]);
  });

  it('invents a scene from its seed, with a label in its first rows', () => {
    const [one, other] = [1, 2].map(
      (seed) =>
        receive(LrptStage, support.take(lrptFrames({ pictures: [], startMs: NOW_MS, seed }), 28)).channels[0].raster,
    );
    expect(sameBytes(one.pixels, other.pixels)).toBe(false);
    // The tops of the letters are the same white whatever the world, on a dark plate.
    const middle = (raster, y) => support.lineOf(raster, y).subarray(700, 868);
    const whiteInBoth = middle(one, 7).filter((level, x) => level > 220 && middle(other, 7)[x] > 220);
    expect(whiteInBoth.length).toBeGreaterThan(60);
    expect(Math.max(...middle(one, 2))).toBeLessThan(110);
  });
});
