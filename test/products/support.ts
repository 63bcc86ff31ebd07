import fc from 'fast-check';
import * as satellite from 'satellite.js';
import { PacketWriter } from '../../src/products/packet-writer.js';
import { PacketReader } from '../../src/products/space-packets.js';
import { capture } from '../support/fixtures.js';

export const NOW_MS = Date.UTC(2026, 2, 1, 12);

/** A stage, with everything that it delivers. */
export function harness(Stage, locate = () => null) {
  const got = { pictures: [], files: [], events: [] };
  const sink = {
    picture: (picture) => got.pictures.push(picture),
    file: (file) => got.files.push(file),
    event: (event) => got.events.push(event),
  };
  return { stage: new Stage({ sink, nowMs: () => NOW_MS, locate }), ...got };
}

/** Feeds a stage all of the frames, and flushes it. */
export function receive(Stage, frames, locate?) {
  const got = harness(Stage, locate);
  for (const frame of frames) got.stage.push(frame, 0);
  got.stage.flush();
  const ofKind = (kind) => got.pictures.filter(({ facts }) => facts.kind === kind);
  return { ...got, status: got.stage.status(), channels: ofKind('channel'), composites: ofKind('composite') };
}

export function capturedFrames(name) {
  const bytes = capture(`weather/${name}`);
  const [size, start] = name.endsWith('.cadu') ? [1024, 4] : [892, 0];
  return Array.from({ length: bytes.length / size }, (_, n) =>
    bytes.subarray(n * size + start, n * size + start + 892),
  );
}

/** An `OrbitLookup` from the lines of a TLE. */
export function orbitOf(tle) {
  const [first, second] = tle.trim().split('\n').slice(-2);
  const elements = satellite.twoline2satrec(first, second);
  const positionAt = (timeMs) => {
    const date = new Date(timeMs);
    const { x, y, z } = satellite.eciToEcf(satellite.propagate(elements, date).position, satellite.gstime(date));
    return [x, y, z];
  };
  return (_name, timeMs) => {
    const [before, after] = [positionAt(timeMs - 500), positionAt(timeMs + 500)];
    return { positionKm: positionAt(timeMs), velocityKmPerSecond: after.map((km, axis) => km - before[axis]) };
  };
}

export function greyRaster(width, height, levelAt) {
  const pixels = Uint8Array.from({ length: width * height }, (_, n) => levelAt(n % width, Math.floor(n / width)));
  return { width, height, colours: 1, pixels };
}

export function take(iterator, count) {
  return Array.from({ length: count }, () => iterator.next().value);
}

/** Every packet in some frames, with its virtual channel. */
export function packetsOf(frames, insertZoneBytes) {
  const packets = [];
  const reader = new PacketReader(insertZoneBytes, (packet, channel) =>
    packets.push({ ...packet, data: packet.data.slice(), channel }),
  );
  for (const frame of frames) reader.push(frame);
  return packets;
}

export function framesOf(packets, virtualChannel, insertZoneBytes) {
  const writer = new PacketWriter({ virtualChannel, insertZoneBytes, secondaryHeader: false });
  return [...packets.flatMap((packet) => [...writer.write(packet)]), ...writer.flush()];
}

export const sameBytes = (a, b) => Buffer.compare(a, b) === 0;

export const lineOf = ({ width, pixels }, y) => pixels.subarray(y * width, (y + 1) * width);

export const colourAt = ({ width, pixels }, x, y) => [...pixels.subarray(3 * (y * width + x), 3 * (y * width + x + 1))];

/** Whether a coastline, which is the only yellow in these pictures, passes within `reach` pixels. */
export function hasCoastNear(raster, x, y, reach) {
  for (let down = -reach; down <= reach; down++) {
    for (let across = -reach; across <= reach; across++) {
      const [red, , blue] = colourAt(raster, Math.round(x) + across, Math.round(y) + down);
      if (red > 170 && red > blue + 60) return true;
    }
  }
  return false;
}

/** For a property test: places, as any number, and the bytes to put there. */
export const DAMAGE = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 8 });

export function damaged(bytes, damage) {
  const copy = Uint8Array.from(bytes);
  for (const [place, value] of damage) copy[place % copy.length] = value;
  return copy;
}
