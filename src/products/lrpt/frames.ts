// Pictures to frames, as a Meteor sends them.
import type { Raster } from '../../common/pictures.js';
import { clamp } from '../../common/units.js';
import { PacketWriter } from '../packet-writer.js';
import type { Colour } from '../picture/raster.js';
import { landscapeAt } from '../simulated/landscape.js';
import { FIRST_PACKET, LAST_PACKET, PACKET_HEADER_BYTES, viewOf } from '../space-packets.js';
import * as format from './format.js';
import { LINE_PIXELS, PACKETS_PER_ROW, ROW_LINES, ROW_MS, STRIP_PIXELS } from './format.js';
import { groundKmOf, LINE_KM } from './geolocation.js';
import { encodeStrip, transformStrip } from './jpeg.js';

/** At 72 ksym/s, a symbol for each bit of a frame with its marker and parity. */
const FRAMES_PER_ROW = (72_000 / 8192) * (ROW_MS / 1000);
const PACKET_BYTES_PER_FRAME = 882;
const TELEMETRY_BYTES = 58;
/** The best that lets a row keep to its time is taken. */
const QUALITIES = [100, 98, 96, 93, 90, 85, 80, 70, 60, 50, 35, 25];
/** For a receiver to lock on, and to empty its decoder with. */
const EDGE_FILL_FRAMES = 4;
const SIMULATED_ROWS = 73;

interface Scene {
  lines: number;
  colourAt(pixel: number, line: number): Colour;
  startMs: number;
}

/**
 * Each picture is a pass, scaled to the scan's width, with its red, green and blue as channels 3, 2 and 1.
 * Without pictures, passes over an invented world follow each other for ever.
 */
export function* lrptFrames(options: { pictures: Raster[]; startMs: number; seed: number }): Generator<Uint8Array> {
  const { pictures, startMs, seed } = options;
  const writer = new PacketWriter({
    virtualChannel: format.PICTURE_VIRTUAL_CHANNEL,
    insertZoneBytes: format.INSERT_ZONE_BYTES,
    secondaryHeader: true,
  });
  let count = 0;
  let framesDue = 0;
  yield* writer.fill(EDGE_FILL_FRAMES);
  for (const scene of pictures.length > 0 ? givenScenes(pictures, startMs) : simulatedScenes(startMs, seed)) {
    for (let row = 0; row * ROW_LINES < scene.lines; row++) {
      framesDue += FRAMES_PER_ROW;
      for (const { apid, flags, data } of rowPackets(scene, row)) {
        format.writeTimeMs(data, scene.startMs + row * ROW_MS);
        for (const frame of writer.write({ apid, flags, count: count++, data })) {
          framesDue--;
          yield frame;
        }
      }
      for (; framesDue >= 1; framesDue--) yield* writer.fill(1);
    }
  }
  yield* writer.flush();
  yield* writer.fill(EDGE_FILL_FRAMES);
}

function* givenScenes(pictures: Raster[], startMs: number): Generator<Scene> {
  for (const picture of pictures) {
    const scale = picture.width / LINE_PIXELS;
    const lines = Math.max(1, Math.round(picture.height / scale));
    yield { lines, startMs, colourAt: (pixel, line) => meanColour(picture, pixel * scale, line * scale, scale) };
    // Ten minutes on, the next is a pass of its own.
    startMs += (lines / ROW_LINES) * ROW_MS + 600_000;
  }
}

/** Over a square, which takes in at least one pixel. */
function meanColour({ width, height, colours, pixels }: Raster, left: number, top: number, side: number): Colour {
  const sums: [number, number, number] = [0, 0, 0];
  const count = Math.max(1, Math.round(side));
  for (let down = 0; down < count; down++) {
    for (let across = 0; across < count; across++) {
      const at = Math.min(height - 1, Math.floor(top + down)) * width + Math.min(width - 1, Math.floor(left + across));
      for (let colour = 0; colour < 3; colour++) sums[colour] += pixels[colours * at + (colour % colours)] / count ** 2;
    }
  }
  return sums;
}

function* simulatedScenes(startMs: number, seed: number): Generator<Scene> {
  const acrossKm = Float64Array.from({ length: LINE_PIXELS }, (_, pixel) => groundKmOf(pixel));
  for (let pass = 0; ; pass++) {
    yield {
      lines: SIMULATED_ROWS * ROW_LINES,
      // A short step back ends the pass before. A step forward would have to be minutes, and would leave the calendar.
      startMs: startMs + pass * (SIMULATED_ROWS - 2) * ROW_MS,
      colourAt: (pixel, line) => landscapeAt(acrossKm[pixel], line * LINE_KM, seed + 1000 * pass),
    };
  }
}

/** The 43 packets of a row, without their times. */
function rowPackets(scene: Scene, row: number): { apid: number; flags: number; data: Uint8Array }[] {
  const strips = scanRow(scene, row).map(transformStrip);
  const overheadBytes = (strips.length + 1) * (PACKET_HEADER_BYTES + format.BLOCKS_AT) + TELEMETRY_BYTES;
  const roomBytes = FRAMES_PER_ROW * PACKET_BYTES_PER_FRAME - overheadBytes;
  let coded: Uint8Array[] = [];
  let quality = 0;
  for (quality of QUALITIES) {
    coded = strips.map((strip) => encodeStrip(strip, quality));
    if (coded.reduce((sum, bytes) => sum + bytes.length, 0) <= roomBytes) break;
  }
  const packets = coded.map((bytes, n) => {
    const place = n % PACKETS_PER_ROW;
    const data = new Uint8Array(format.BLOCKS_AT + bytes.length);
    data[format.FIRST_BLOCK_AT] = place * format.BLOCKS_PER_PACKET;
    viewOf(data).setUint16(format.MARKER_AT, format.MARKER);
    data[format.QUALITY_AT] = quality;
    data.set(bytes, format.BLOCKS_AT);
    const flags = place === 0 ? FIRST_PACKET : place === PACKETS_PER_ROW - 1 ? LAST_PACKET : 0;
    return { apid: format.APID_BEFORE_CHANNELS + 1 + Math.floor(n / PACKETS_PER_ROW), flags, data };
  });
  const telemetry = new Uint8Array(TELEMETRY_BYTES);
  telemetry[format.SATELLITE_AT] = format.SIMULATED_ID << 4;
  return [...packets, { apid: format.TELEMETRY_APID, flags: FIRST_PACKET | LAST_PACKET, data: telemetry }];
}

/** The strips of channel 1, then those of 2 and 3. */
function scanRow(scene: Scene, row: number): Uint8Array[] {
  const strips = Array.from({ length: 3 * PACKETS_PER_ROW }, () => new Uint8Array(ROW_LINES * STRIP_PIXELS));
  for (let line = 0; line < ROW_LINES; line++) {
    for (let pixel = 0; pixel < LINE_PIXELS; pixel++) {
      const colour = scene.colourAt(pixel, row * ROW_LINES + line);
      for (let channel = 0; channel < 3; channel++) {
        const strip = strips[channel * PACKETS_PER_ROW + Math.floor(pixel / STRIP_PIXELS)];
        strip[line * STRIP_PIXELS + (pixel % STRIP_PIXELS)] = clamp(Math.round(colour[2 - channel]), 0, 255);
      }
    }
  }
  return strips;
}
