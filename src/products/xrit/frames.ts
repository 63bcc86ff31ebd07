// Pictures to frames, as GOES sends them.
import { UsageError } from '../../common/errors.js';
import type { Raster } from '../../common/pictures.js';
import { clamp } from '../../common/units.js';
import { isLand } from '../map/atlas.js';
import { labelAt } from '../simulated/label.js';
import { cloudCover } from '../simulated/noise.js';
import { fields, fileStart, FileWriter, plainParts, record, timeRecord } from './file-writer.js';
import { FixedGrid } from './fixed-grid.js';
import { FILE_TYPE, HEADER, PACKING } from './format.js';
import type { Navigation } from './headers.js';
import { MOST_PICTURE_PIXELS, MOST_PICTURE_SIDE } from './limits.js';
import { encodeRiceLine } from './rice.js';

/** At 927 ksym/s, two symbols for each bit of a frame with its marker and parity. */
const FRAMES_PER_SECOND = 927_000 / 2 / 8192;
const VIRTUAL_CHANNEL = 13;
const PICTURE_APID = 416;
const TEXT_APID = 417;
/** No product of NOAA's has this number. */
const SIMULATED_PRODUCT = 0xffff;
const SEGMENT_LINES = 339;
const BLOCK_PIXELS = 16;
/** In szip's terms: raw, nearest-neighbour prediction, most significant bit first, and a split of up to 13 bits. */
const RICE_FLAGS = 0xb1;
/** For a receiver to lock on, and to empty its decoder with. */
const EDGE_FILL_FRAMES = 8;

/** A quarter of a real full disk each way, sent once a minute with pauses between its lines. */
const DISK_PIXELS = 1356;
const DISK_SECONDS = 60;
const DISK_NAVIGATION: Navigation = {
  longitude: -75,
  columnsPerDegree: 77.9,
  linesPerDegree: 77.9,
  centreColumn: DISK_PIXELS / 2,
  centreLine: DISK_PIXELS / 2,
};
const DISK_KELVIN = [330, 180];
const BULLETIN =
  'SIMULATED\r\n\r\nThis bulletin and the pictures with it were made by phaselock. The weather is invented.\r\n';

interface Scene {
  width: number;
  height: number;
  timeMs: number;
  isDisk: boolean;
  lineAt(y: number): Uint8Array;
}

/**
 * Each picture is sent once, in grey, at its own size, in Rice-coded segments.
 * Without pictures, a disk of invented weather and a text follow each other for ever.
 */
export function xritFrames(options: { pictures: Raster[]; startMs: number; seed: number }): Generator<Uint8Array> {
  const { pictures, startMs, seed } = options;
  for (const { width, height } of pictures) {
    if (width * height <= MOST_PICTURE_PIXELS && Math.max(width, height) <= MOST_PICTURE_SIDE) continue;
    throw new UsageError(
      `A picture of ${width} × ${height} pixels is too large for HRIT, which takes ${MOST_PICTURE_SIDE} each way ` +
        `and ${MOST_PICTURE_PIXELS / 1e6} million in all. Scale it down.`,
    );
  }
  return pictures.length > 0 ? givenFrames(pictures, startMs) : simulatedFrames(startMs, seed);
}

function* givenFrames(pictures: Raster[], startMs: number): Generator<Uint8Array> {
  const writer = new FileWriter(VIRTUAL_CHANNEL);
  yield* writer.fill(EDGE_FILL_FRAMES);
  for (const [id, picture] of pictures.entries()) {
    const { width, height } = picture;
    const lineAt = (y: number): Uint8Array => greyLine(picture, y);
    yield* sendPicture(writer, id, { width, height, timeMs: startMs + 1000 * id, isDisk: false, lineAt });
  }
  yield* writer.flush();
  yield* writer.fill(EDGE_FILL_FRAMES);
}

function* simulatedFrames(startMs: number, seed: number): Generator<Uint8Array> {
  const writer = new FileWriter(VIRTUAL_CHANNEL);
  yield* writer.fill(EDGE_FILL_FRAMES);
  for (let id = 0; ; id++) {
    const timeMs = startMs + 1000 * DISK_SECONDS * id;
    const name = record(HEADER.name, `SIMULATED_${new Date(timeMs).toISOString().replace(/\D/g, '').slice(0, 14)}.TXT`);
    yield* writer.send(TEXT_APID, plainParts(FILE_TYPE.text, [name, timeRecord(timeMs)], Buffer.from(BULLETIN)));
    const disk = diskLines(seed, id);
    let framesDue = 0;
    const lineAt = (y: number): Uint8Array => {
      framesDue += (DISK_SECONDS * FRAMES_PER_SECOND) / DISK_PIXELS;
      return disk(y);
    };
    for (const frame of sendPicture(writer, id, {
      width: DISK_PIXELS,
      height: DISK_PIXELS,
      timeMs,
      isDisk: true,
      lineAt,
    })) {
      yield frame;
      for (framesDue--; framesDue >= 1; framesDue--) yield* writer.fill(1);
    }
    yield* writer.flush();
  }
}

function* sendPicture(writer: FileWriter, id: number, scene: Scene): Generator<Uint8Array> {
  const segments = Math.ceil(scene.height / SEGMENT_LINES);
  for (let number = 0; number < segments; number++) {
    yield* writer.send(PICTURE_APID, segmentParts(scene, id, number, segments));
  }
}

function* segmentParts(scene: Scene, id: number, number: number, segments: number): Generator<Uint8Array> {
  const { width, height, timeMs, isDisk } = scene;
  const firstLine = number * SEGMENT_LINES;
  const lines = Math.min(SEGMENT_LINES, height - firstLine);
  const words = (...values: number[]): Uint8Array => fields(...values.map((value): [number, number] => [value, 2]));
  const view = isDisk ? 'Channel = 13;Region = Full Disk' : 'Channel = 2;Region = Picture';
  yield fileStart(FILE_TYPE.picture, width * lines, [
    record(HEADER.structure, fields([8, 1], [width, 2], [lines, 2], [1, 1])),
    ...(isDisk ? diskRecords(firstLine) : []),
    record(HEADER.name, `SIMULATED_${id}_${number}.lrit`),
    timeRecord(timeMs),
    record(HEADER.ancillary, `Time of frame start = ${new Date(timeMs).toISOString()};Satellite = Simulated;${view}`),
    record(HEADER.segment, words(id, number, 0, firstLine, segments, width, height)),
    record(HEADER.noaa, 'NOAA', words(SIMULATED_PRODUCT, 0, 0), fields([PACKING.rice, 1])),
    record(HEADER.rice, fields([RICE_FLAGS, 2], [BLOCK_PIXELS, 1], [1, 1])),
  ]);
  for (let y = firstLine; y < firstLine + lines; y++) yield encodeRiceLine(scene.lineAt(y), BLOCK_PIXELS);
}

function diskRecords(firstLine: number): Uint8Array[] {
  const { longitude, columnsPerDegree, centreColumn, centreLine } = DISK_NAVIGATION;
  const factor = Math.round(columnsPerDegree * 2 ** 16);
  const numbers = fields([factor, 4], [factor, 4], [centreColumn, 4], [centreLine - firstLine, 4]);
  return [
    record(HEADER.navigation, `geos(${longitude.toFixed(1)})`.padEnd(32), numbers),
    record(HEADER.calibration, `_UNIT:=K\n0:=${DISK_KELVIN[0]}\n255:=${DISK_KELVIN[1]}\n`),
  ];
}

/** By the luma of ITU-R BT.601. */
function greyLine({ width, colours, pixels }: Raster, y: number): Uint8Array {
  const line = pixels.subarray(y * width * colours, (y + 1) * width * colours);
  if (colours === 1) return line;
  return new Uint8Array(width).map(
    (_, x) => 0.299 * line[3 * x] + 0.587 * line[3 * x + 1] + 0.114 * line[3 * x + 2] + 0.5,
  );
}

/** A thermal picture of the real continents under invented clouds, which drift from one disk to the next. */
function diskLines(seed: number, id: number): (y: number) => Uint8Array {
  const grid = new FixedGrid(DISK_NAVIGATION);
  return (y) => {
    return new Uint8Array(DISK_PIXELS).map((_, x) => {
      const place = grid.locate(x, y);
      if (!place) return 0;
      const { latitude, longitude } = place;
      const label = labelAt((x - DISK_PIXELS / 2) / 6, ((y + 440) % 520) / 6);
      if (label !== null) return label ? 255 : 0;
      const groundKelvin = (isLand(latitude, longitude) ? 303 : 299) - 30 * (latitude / 70) ** 2;
      const kelvin = groundKelvin - 75 * cloudCover((longitude - id) / 16, latitude / 16, seed, 7);
      return clamp((255 * (kelvin - DISK_KELVIN[0])) / (DISK_KELVIN[1] - DISK_KELVIN[0]), 1, 255);
    });
  };
}
